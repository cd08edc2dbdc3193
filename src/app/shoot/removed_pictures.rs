//! Lists the pictures of a take whose frames have been removed from the shot. They are in the bin, and their files stay
//! where they are.

use std::collections::HashSet;

use anyhow::Result;
use egui::{Label, RichText, Sense, Ui, Vec2, vec2};
use understudy_pictures::Flip;

use crate::{
    app::{background_value::BackgroundValue, open_project::OpenProject, theme, widgets},
    project::{Capture, CaptureId, CaptureState, Project, TakeId},
};

const TITLE: &str = "Pictures of removed frames";
const THUMBNAIL_SIZE: Vec2 = vec2(72.0, 48.0);
/// The list grows by this many pictures at a time, so that a long cut does not slow the window.
const PAGE_LENGTH: usize = 20;

#[derive(Default)]
pub struct RemovedPictures {
    /// The latest first. Keyed by the take and the project's version.
    captures: BackgroundValue<(TakeId, u64), (TakeId, Vec<Capture>)>,
    further_pages: usize,
}

impl RemovedPictures {
    /// Shows nothing if there are none.
    pub fn show(&mut self, ui: &mut Ui, open: &mut OpenProject, take: Option<TakeId>, flip: Flip) {
        let Some(take) = take else { return };
        self.captures.update_when_idle(ui.ctx(), (take, open.version), || {
            let folder = open.folder();
            move |_: &_| Ok((take, read(&Project::open(&folder)?, take)?))
        });
        if self.captures.error().is_some() {
            widgets::section(ui, TITLE);
            return self.captures.show_status(ui);
        }
        let Some((read_take, captures)) = &self.captures.value else { return };
        if *read_take != take || captures.is_empty() {
            return;
        }
        widgets::section(ui, TITLE);
        widgets::hint(ui, "Undo brings a frame back with its picture. The files stay in the project's folder.");
        let shown_count = PAGE_LENGTH * (self.further_pages + 1);
        for capture in captures.iter().take(shown_count) {
            ui.horizontal(|ui| {
                let (rect, _) = ui.allocate_exact_size(THUMBNAIL_SIZE, Sense::hover());
                open.thumbnails.paint_capture(ui, rect, capture, flip);
                let path = RichText::new(&capture.picture.path).size(theme::SMALL_SIZE);
                ui.add(Label::new(path).wrap().selectable(true));
            });
        }
        if captures.len() > shown_count && ui.button("Show more").clicked() {
            self.further_pages += 1;
        }
    }
}

/// A picture that also serves a frame which remains is not among them.
fn read(project: &Project, take: TakeId) -> Result<Vec<Capture>> {
    let mut captures = project.captures(take, None)?;
    let with_frames = captures.iter().filter(|capture| capture.frame.is_some());
    let mut listed: HashSet<CaptureId> = with_frames.map(|capture| capture.id).collect();
    captures.retain(|capture| capture.state == CaptureState::Binned && listed.insert(capture.id));
    captures.reverse();
    Ok(captures)
}
