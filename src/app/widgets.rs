//! Small pieces that every screen is made of.

use std::{ops::RangeInclusive, path::PathBuf};

use egui::{
    Align, Button, Color32, ComboBox, DragValue, Frame, Layout, Margin, Panel, Response, RichText, ScrollArea,
    TextEdit, Ui, emath::Numeric,
};

use super::{task::Task, theme};

pub fn sentence(text: &str) -> String {
    let mut letters = text.chars();
    // A path or a name keeps its case.
    let is_word = text.split(' ').next().is_some_and(|word| word.chars().all(char::is_lowercase));
    let first: String =
        letters.next().into_iter().map(|first| if is_word { first.to_ascii_uppercase() } else { first }).collect();
    format!("{first}{}{}", letters.as_str(), if text.ends_with(['.', '?']) { "" } else { "." })
}

pub fn section(ui: &mut Ui, title: &str) {
    ui.add_space(theme::GAP);
    ui.label(theme::bold(title, 13.0).color(theme::BLUE));
}

pub fn hint(ui: &mut Ui, text: impl Into<String>) {
    ui.add(egui::Label::new(RichText::new(text).size(12.0).color(theme::QUIET)).wrap());
}

fn marked(ui: &mut Ui, mark: &str, colour: Color32, text: &str) {
    ui.add(egui::Label::new(RichText::new(format!("{mark} {text}")).color(colour)).wrap());
}

pub fn error(ui: &mut Ui, text: &str) {
    marked(ui, "✖", theme::RED, text);
}

pub fn warning(ui: &mut Ui, text: &str) {
    marked(ui, "⚠", theme::AMBER, text);
}

pub fn success(ui: &mut Ui, text: &str) {
    marked(ui, "✔", theme::GREEN, text);
}

/// The one thing that a screen is for.
pub fn primary(ui: &mut Ui, text: &str, is_enabled: bool) -> Response {
    let text = (egui::Atom::grow(), theme::bold(text, 14.0).color(theme::WELL), egui::Atom::grow());
    let button = Button::new(text).fill(theme::BLUE).min_size([120.0, 32.0].into());
    ui.add_enabled(is_enabled, button)
}

pub fn card<R>(ui: &mut Ui, fill: Color32, contents: impl FnOnce(&mut Ui) -> R) -> R {
    let shown = Frame::new().fill(fill).corner_radius(6).inner_margin(10).show(ui, |ui| {
        ui.set_width(ui.available_width());
        contents(ui)
    });
    shown.inner
}

pub fn padded(fill: Color32) -> Frame {
    Frame::new().fill(fill).inner_margin(Margin::symmetric(12, 8))
}

/// A column of controls down one side.
pub fn side<R>(ui: &mut Ui, panel: Panel, width: f32, contents: impl FnOnce(&mut Ui) -> R) -> R {
    panel.resizable(false).exact_size(width).frame(padded(theme::PANEL)).show(ui, contents).inner
}

pub fn scrolled<R>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> R) -> R {
    ScrollArea::vertical().auto_shrink(false).show(ui, contents).inner
}

pub fn middle<R>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> R) -> R {
    egui::CentralPanel::default().frame(padded(theme::WELL)).show(ui, contents).inner
}

/// Says why there is nothing here, and offers the next step. Returns whether that was taken.
pub fn empty(ui: &mut Ui, title: &str, text: &str, action: Option<&str>) -> bool {
    let shown = ui.vertical_centered(|ui| {
        ui.add_space(0.3 * ui.available_height());
        ui.heading(title);
        ui.label(RichText::new(text).color(theme::QUIET));
        ui.add_space(theme::GAP);
        action.is_some_and(|action| primary(ui, action, true).clicked())
    });
    shown.inner
}

/// A label on the left, and its control on the right.
pub fn row(ui: &mut Ui, label: &str, control: impl FnOnce(&mut Ui) -> Response) -> Response {
    let shown = ui.horizontal(|ui| {
        let label = ui.label(label);
        ui.with_layout(Layout::right_to_left(Align::Center), control).inner.labelled_by(label.id)
    });
    shown.inner
}

pub fn number<N: Numeric>(
    ui: &mut Ui,
    label: &str,
    value: &mut N,
    range: RangeInclusive<N>,
    step: f64,
    unit: &str,
) -> Response {
    row(ui, label, |ui| {
        ui.add(
            DragValue::new(value)
                .range(range)
                // Merely showing a value must never change it.
                .clamp_existing_to_range(false)
                .speed(step)
                .suffix(unit)
                .max_decimals(if N::INTEGRAL { 0 } else { 2 })
                .update_while_editing(false),
        )
    })
}

/// A drop-down list. `name` is for screen readers.
pub fn choose<T: PartialEq + Clone>(
    ui: &mut Ui,
    name: &str,
    value: &mut T,
    options: impl IntoIterator<Item = (T, impl Into<String>)>,
) -> Response {
    let options: Vec<(T, String)> = options.into_iter().map(|(option, text)| (option, text.into())).collect();
    let shown = options.iter().find(|option| option.0 == *value).map_or("", |option| &option.1).to_owned();
    let list = ComboBox::from_id_salt(name).selected_text(&shown).height(320.0).truncate().show_ui(ui, |ui| {
        options.into_iter().for_each(|(option, text)| drop(ui.selectable_value(value, option, text)));
    });
    ui.ctx().accesskit_node_builder(list.response.id, |node| node.set_label(name));
    list.response
}

pub fn pick<T: PartialEq + Clone>(
    ui: &mut Ui,
    label: &str,
    value: &mut T,
    options: impl IntoIterator<Item = (T, impl Into<String>)>,
) -> Response {
    row(ui, label, |ui| {
        ui.spacing_mut().combo_width = ui.available_width().min(170.0);
        choose(ui, label, value, options)
    })
}

pub fn tabs<T: PartialEq + Copy>(ui: &mut Ui, value: &mut T, options: &[(T, &str)]) {
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        options.iter().for_each(|&(option, text)| drop(ui.selectable_value(value, option, text)));
    });
}

pub fn text(ui: &mut Ui, name: &str, value: &mut String, hint: &str, width: f32) -> Response {
    let response =
        ui.add(TextEdit::singleline(value).hint_text(hint).desired_width(width).margin(Margin::symmetric(6, 4)));
    ui.ctx().accesskit_node_builder(response.id, |node| node.set_label(name));
    response
}

pub fn entered(response: &Response) -> bool {
    response.lost_focus() && response.ctx.input(|input| input.key_pressed(egui::Key::Enter))
}

/// A path that can be typed, or chosen in the system's dialogue.
#[derive(Default)]
pub struct PathField {
    pub text: String,
    dialogue: Task<Option<PathBuf>>,
}

impl PathField {
    pub fn path(&self) -> Option<PathBuf> {
        let text = self.text.trim();
        let at_home = text.strip_prefix("~/").zip(std::env::home_dir()).map(|(rest, home)| home.join(rest));
        at_home.or((!text.is_empty()).then(|| text.into()))
    }

    pub fn set(&mut self, path: &std::path::Path) {
        self.text = path.display().to_string();
    }

    /// Returns whether a path has just been chosen or entered.
    pub fn show(&mut self, ui: &mut Ui, name: &str, is_folder: bool) -> bool {
        let chosen = self.dialogue.poll().flatten().map(|path| self.set(&path)).is_some();
        let shown = ui.horizontal(|ui| {
            let mut field = text(ui, name, &mut self.text, name, ui.available_width() - 92.0);
            if !self.text.is_empty() && !field.has_focus() {
                show_ending(ui, field.rect, &self.text);
                field = field.on_hover_text(&self.text);
            }
            if ui.add_enabled(!self.dialogue.is_running(), Button::new("Browse…")).clicked() {
                let dialogue = rfd::FileDialog::new().set_title(name);
                self.dialogue.start(ui.ctx(), move |_| {
                    Ok(if is_folder { dialogue.pick_folder() } else { dialogue.pick_file() })
                });
            }
            entered(&field)
        });
        shown.inner || chosen
    }
}

/// Covers a field that is too short for its path with the path's end, which is what tells it from others.
fn show_ending(ui: &Ui, field: egui::Rect, path: &str) {
    let (inner, font) = (field.shrink2(egui::vec2(6.0, 2.0)), egui::TextStyle::Body.resolve(ui.style()));
    let (painter, laid) =
        (ui.painter_at(inner), ui.painter().layout_no_wrap(path.to_owned(), font.clone(), theme::TEXT));
    if laid.size().x > inner.width() {
        ui.painter().rect_filled(field.shrink(2.0), 2, theme::WELL);
        let dots = painter.text(inner.left_center(), egui::Align2::LEFT_CENTER, "…", font, theme::QUIET);
        let at = inner.right_center() - egui::vec2(laid.size().x, laid.size().y / 2.0);
        painter.with_clip_rect(inner.with_min_x(dots.right())).galley(at, laid, theme::TEXT);
    }
}
