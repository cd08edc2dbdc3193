//! The dialog that shows the manual: its pages down the left, with a search, and one of them on the right.
//!
//! The manual is inside the program, so it needs no browser and no network.

mod manual;
mod markdown;
mod page_view;

use egui::{Atom, Button, Context, Panel, Ui, Vec2, vec2};

pub use self::manual::Topic;
use self::{
    manual::{PAGES, Page},
    page_view::PageView,
};
use super::widgets;

/// Longer lines are hard to read.
const MAX_DIALOG_SIZE: Vec2 = vec2(1120.0, 900.0);
/// What the dialog's contents leave of the window's width and height.
const MARGIN: Vec2 = vec2(80.0, 80.0);
const LIST_WIDTH: f32 = 260.0;

#[derive(Default)]
pub struct Help {
    view: Option<PageView>,
    /// The links that were followed, of which the last is shown.
    trail: Vec<String>,
    search: String,
    /// The pages that have all the words of the search.
    found: Vec<&'static Page>,
}

impl Help {
    pub fn at(topic: Topic) -> Self {
        let mut help = Self { found: PAGES.iter().collect(), ..Self::default() };
        help.follow(topic.link());
        help
    }

    fn follow(&mut self, link: &str) {
        let (file_name, anchor) = link.split_once('#').unwrap_or((link, ""));
        let Some(page) = Page::named(file_name).or(self.view.as_ref().map(|view| view.page)) else { return };
        self.trail.push(format!("{}#{anchor}", page.file_name));
        self.view = Some(PageView::new(page, anchor));
    }

    /// Draws the dialog over the rest of the window. Returns whether it stays open.
    pub fn show(&mut self, ctx: &Context) -> bool {
        let size = (ctx.content_rect().size() - MARGIN).min(MAX_DIALOG_SIZE);
        let dialog = widgets::dialog(ctx, "manual", size.x, |ui| {
            ui.set_height(size.y);
            let is_done = widgets::side_panel(ui, Panel::left("manual-pages"), LIST_WIDTH, |ui| self.side(ui));
            if let Some(link) = widgets::central_panel(ui, |ui| self.view.as_mut()?.show(ui)) {
                self.follow(&link);
            }
            is_done
        });
        !(dialog.inner || dialog.should_close())
    }

    /// Returns whether the user has closed the manual.
    fn side(&mut self, ui: &mut Ui) -> bool {
        ui.heading("Manual");
        let label = "Search the manual";
        if widgets::text_field(ui, label, &mut self.search, label, ui.available_width()).changed() {
            let words = self.search.to_lowercase();
            let has_words = |text: String| words.split_whitespace().all(|word| text.contains(word));
            self.found = PAGES.iter().filter(|page| has_words(page.text.to_lowercase())).collect();
        }
        let footer = Panel::bottom("manual-buttons").frame(widgets::footer_frame());
        let is_done = footer.show(ui, |ui| ui.horizontal(|ui| self.buttons(ui)).inner).inner;
        widgets::scrolling(ui, |ui| self.page_list(ui));
        is_done
    }

    fn buttons(&mut self, ui: &mut Ui) -> bool {
        let is_done = widgets::primary_button(ui, "Close", true).clicked();
        if ui.add_enabled(self.trail.len() > 1, Button::new("← Back")).clicked() {
            self.trail.pop();
            let previous = self.trail.pop().unwrap_or_default();
            self.follow(&previous);
        }
        is_done
    }

    fn page_list(&mut self, ui: &mut Ui) {
        if self.found.is_empty() {
            widgets::hint(ui, "No page has all of those words.");
        }
        ui.spacing_mut().item_spacing.y = 0.0;
        for page in self.found.clone() {
            let is_shown = self.view.as_ref().is_some_and(|view| view.page.file_name == page.file_name);
            let row = Button::selectable(is_shown, (page.title, Atom::grow())).wrap();
            if ui.add(row.min_size(vec2(ui.available_width(), 0.0))).clicked() {
                self.follow(page.file_name);
            }
        }
    }
}
