//! Before going live: the shot's still ranges, its order, and the camera.

use std::sync::Arc;

use egui::{Align2, FontId, Panel, Ui};
use understudy_devices::camera::{Found, Spec, detect};
use understudy_model::{
    Frame, FrameRange, PieceId,
    text::{count, duration, file_name_for, list},
};
use understudy_pictures::Quality;
use understudy_plan::schedule::{OrderOptions, SwapCounts};

use crate::{
    app::{
        Go, Settings, Workspace,
        canvas::{Canvas, key},
        desk::Desk,
        exports::Exports,
        strip::{Strip, Zoom},
        task::{Derived, Task},
        theme, way_out, widgets,
    },
    project::{Project, ShotId, XSheet},
    shoot::Setup,
    stage::{Look, Stage},
    workflow::{
        demo,
        export::{ExportKind, ExportRequest},
        schedule, status,
    },
};

struct Loaded {
    key: (ShotId, u64),
    sheet: Arc<XSheet>,
    stage: Stage,
    still: Vec<FrameRange>,
    done: Vec<bool>,
    missing: Vec<PieceId>,
}

#[derive(Default)]
pub struct Prepare {
    pub error: Option<String>,
    shot: Option<ShotId>,
    loaded: Option<Loaded>,
    camera: Option<String>,
    found: Vec<Found>,
    looking: Task<Vec<Found>>,
    ports: Option<Vec<String>>,
    /// The frame at which a drag began, and whether it makes frames still.
    drag: Option<(usize, bool)>,
    frame: usize,
    zoom: Zoom,
    canvas: Canvas,
    tally: Derived<((ShotId, u64), Vec<FrameRange>), SwapCounts>,
    exports: Exports,
}

impl Loaded {
    fn read(project: &Project, key: (ShotId, u64)) -> Option<Self> {
        let sheet = project.planned_sheet(&project.shot(key.0).ok()?).ok()??;
        let missing = project
            .needs(&sheet)
            .ok()?
            .iter()
            .filter(|need| !need.copy.state.is_on_hand())
            .map(|need| need.copy.piece)
            .collect();
        let (still, done) = (project.still_ranges(&sheet.shot).ok()?, project.done(&sheet.shot).ok()?);
        Some(Self { key, stage: Stage::load(project, &sheet).ok()?, sheet: Arc::new(sheet), still, done, missing })
    }
}

/// The ranges with some frames made one range, or taken out.
fn redrawn(ranges: &[FrameRange], frames: std::ops::Range<usize>, is_still: bool) -> Vec<FrameRange> {
    let outside = ranges
        .iter()
        .map(|range| range.indices())
        .flat_map(|own| [own.start..own.end.min(frames.start), own.start.max(frames.end)..own.end]);
    let mut ranges: Vec<FrameRange> = outside
        .chain(is_still.then_some(frames.clone()))
        .filter(|range| range.len() > 1)
        .map(FrameRange::from_indices)
        .collect();
    ranges.sort();
    ranges
}

impl Prepare {
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk, settings: &mut Settings) -> (Option<Go>, Option<Setup>) {
        self.shot = self
            .shot
            .filter(|&id| desk.shots.iter().any(|shot| shot.id == id))
            .or_else(|| status::shot_to_shoot(&desk.project, None).ok().map(|shot| shot.id));
        let wanted = self.shot.map(|shot| (shot, desk.version));
        let Some(mut loaded) = self
            .loaded
            .take()
            .filter(|loaded| Some(loaded.key) == wanted)
            .or_else(|| Loaded::read(&desk.project, wanted?))
        else {
            self.shot = None;
            let text = "Every frame needs its pieces before it can be shot. Apply a plan first.";
            return (
                widgets::middle(ui, |ui| widgets::empty(ui, "Nothing to shoot yet", text, Some("Go to Plan")))
                    .then_some(Go::To(Workspace::Plan)),
                None,
            );
        };
        let mut options = loaded.sheet.shot.scheduling;
        let setup = widgets::side(ui, Panel::left("prepare"), theme::SIDE, |ui| {
            widgets::scrolled(ui, |ui| self.controls(ui, desk, settings, &loaded, &mut options))
        });
        let still = Panel::bottom("ranges")
            .frame(widgets::padded(theme::PANEL))
            .show(ui, |ui| self.ranges(ui, desk, &loaded))
            .inner;
        if options != loaded.sheet.shot.scheduling || still.is_some() {
            let request = schedule::ScheduleRequest {
                shot: Some(loaded.sheet.shot.name.clone()),
                still,
                options,
                swap_seconds: Vec::new(),
            };
            desk.change(&mut self.error, |project| schedule::schedule(project, &request));
        }
        widgets::middle(ui, |ui| {
            let frame = Frame::from_index(self.frame.min(loaded.done.len() - 1));
            if let Ok(tableau) = loaded.stage.pose(&desk.project, &loaded.sheet, frame, Look::Planned) {
                ui.label(format!("Frame {frame}: {}", list(loaded.sheet.pieces(frame))));
                self.canvas.show(ui, ui.available_rect_before_wrap(), key((loaded.key, frame)), || {
                    move |pixels| tableau.render(pixels, Quality::Fine)
                });
            }
        });
        self.loaded = Some(loaded);
        (None, setup)
    }

    fn controls(
        &mut self,
        ui: &mut Ui,
        desk: &Desk,
        settings: &mut Settings,
        loaded: &Loaded,
        options: &mut OrderOptions,
    ) -> Option<Setup> {
        let shot = &loaded.sheet.shot;
        widgets::section(ui, "On set");
        widgets::pick(ui, "Shot", &mut self.shot, desk.shots.iter().map(|shot| (Some(shot.id), shot.name.clone())));
        let is_demo = || demo::is_demo(&desk.project).unwrap_or(false);
        let camera =
            self.camera.get_or_insert_with(|| if is_demo() { "virtual".to_owned() } else { settings.camera.clone() });
        self.found = self.looking.poll().unwrap_or(std::mem::take(&mut self.found));
        let folder = if camera.starts_with("folder:") { camera.clone() } else { "folder:".to_owned() };
        let kinds =
            [("auto".to_owned(), "Tethered, any"), ("virtual".to_owned(), "Virtual"), (folder, "A watched folder")]
                .map(|(spec, name)| (spec, name.to_owned()));
        widgets::pick(
            ui,
            "Camera",
            camera,
            kinds.into_iter().chain(self.found.iter().map(|found| (found.port.clone(), found.model.clone()))),
        );
        if let Some(mut path) = camera.strip_prefix("folder:").map(str::to_owned) {
            widgets::text(ui, "Watched folder", &mut path, "Where the pictures arrive", ui.available_width());
            *camera = format!("folder:{path}");
        }
        let ports = self
            .ports
            .get_or_insert_with(understudy_devices::serial::ports)
            .iter()
            .chain([&settings.serial])
            .filter(|port| !port.is_empty());
        let ports: std::collections::BTreeMap<String, String> =
            ports.map(|port| (port.clone(), port.clone())).chain([(String::new(), "None".to_owned())]).collect();
        widgets::pick(ui, "Pedal or tray", &mut settings.serial, ports);
        if ui.add_enabled(!self.looking.is_running(), egui::Button::new("Look for devices")).clicked() {
            let launch = settings.launch.clone();
            self.ports = None;
            self.looking.start(ui.ctx(), move |_| {
                Ok(Some(detect(&launch)?)
                    .filter(|found| !found.is_empty())
                    .ok_or(understudy_devices::camera::CameraError::NoneFound)?)
            });
        }
        self.looking.show(ui);
        if !loaded.missing.is_empty() {
            widgets::warning(ui, &format!("Not on hand: {}.", list(&loaded.missing)));
        }
        let spec: Option<Spec> = camera.parse().ok();
        let goes_live = widgets::primary(ui, "Go live", spec.is_some()).clicked();
        if goes_live {
            (settings.camera, self.error) = (if is_demo() { settings.camera.clone() } else { camera.clone() }, None);
            settings.save();
        }
        self.error.iter().for_each(|error| widgets::error(ui, error));
        widgets::section(ui, "Order");
        ui.checkbox(&mut options.in_order, "Keep story order");
        ui.checkbox(&mut options.share_photographs, "One photograph for identical frames");
        let limits = [None, Some(12), Some(24), Some(48), Some(120), Some(480)]
            .map(|limit| (limit, limit.map_or("No limit".to_owned(), |steps| count(steps, "step"))));
        widgets::pick(ui, "May stray", &mut options.max_stray, limits)
            .on_hover_text("How far from its neighbours a frame may be shot. Limit it if the light drifts.");
        widgets::section(ui, "Export");
        self.exports.folder(ui, desk);
        let [sheet, movie] = ["xsheet.pdf", "take.mp4"].map(|name| format!("{}-{name}", file_name_for(&shot.name)));
        let offers = [
            ("X-sheet", ExportKind::Xsheet, sheet.as_str()),
            ("Frames", ExportKind::Frames, "frames"),
            ("Movie", ExportKind::Movie, &movie),
        ];
        self.exports.buttons(
            ui,
            desk,
            &ExportRequest { shot: Some(shot.name.clone()), partial: true, ..ExportRequest::default() },
            &offers,
        );
        self.exports.status(ui);
        let serial = Some(settings.serial.clone()).filter(|port| !port.is_empty());
        spec.filter(|_| goes_live).map(|camera| Setup {
            advisor: way_out,
            shot: Some(shot.name.clone()),
            camera,
            serial,
            launch: settings.launch.clone(),
            shows: true,
            sounds: true,
        })
    }

    /// Returns new still ranges when an edit of them ends.
    fn ranges(&mut self, ui: &mut Ui, desk: &Desk, loaded: &Loaded) -> Option<Vec<FrameRange>> {
        let (sheet, mut edited) = (&loaded.sheet, None);
        ui.horizontal(|ui| {
            if let Some(tally) = &self.tally.value {
                ui.label(theme::bold(count(tally.swaps, "swap"), 18.0));
                ui.label(format!(
                    "against {} in story order, saving {}. No order takes fewer than {}.",
                    tally.story_order_swaps,
                    duration(tally.seconds_saved),
                    tally.lower_bound
                ));
            }
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                edited = ui
                    .button("None still")
                    .clicked()
                    .then(Vec::new)
                    .or(ui.button("All still").clicked().then(|| redrawn(&[], 0..loaded.done.len(), true)));
            });
        });
        widgets::hint(
            ui,
            "Frames are reordered only where nothing but the face moves. Drag over the timeline to switch frames between still and moving.",
        );
        let height = if sheet.parts.len() > 3 { 12.0 } else { 20.0 };
        let mut strip =
            Strip::new(ui, "Still ranges", &mut self.zoom, loaded.done.len(), 40.0 + height * sheet.parts.len() as f32);
        self.frame = strip.response.hover_pos().map_or(self.frame, |pointer| strip.frame_at(pointer.x));
        if let Some(origin) = ui
            .input(|input| input.pointer.press_origin())
            .filter(|_| strip.response.drag_started_by(egui::PointerButton::Primary))
        {
            let frame = strip.frame_at(origin.x);
            self.drag = Some((frame, !loaded.still.iter().any(|range| range.indices().contains(&frame))));
        }
        let still = self.drag.map_or(loaded.still.clone(), |(from, is_still)| {
            redrawn(&loaded.still, from.min(self.frame)..from.max(self.frame) + 1, is_still)
        });
        if self.drag.take_if(|_| !strip.response.dragged()).is_some() {
            edited = Some(still.clone());
        }
        let band = strip.row("Still", 28.0);
        for range in &still {
            let rect = strip.rect(range.indices(), band).shrink2([0.5, 0.0].into());
            strip.painter.rect_filled(rect, 4, theme::GREEN.gamma_multiply(0.45));
            if rect.width() > 90.0 {
                strip.painter.text(
                    rect.center(),
                    Align2::CENTER_CENTER,
                    format!("still {range}"),
                    FontId::proportional(12.0),
                    theme::TEXT,
                );
            }
        }
        for (column, part) in sheet.parts.iter().enumerate() {
            strip.pieces(
                &part.title,
                column,
                height,
                |frame| sheet.pieces(Frame::from_index(frame))[column],
                |piece| piece.to_string(),
            );
        }
        let band = strip.row("Shot", 12.0);
        for frames in strip.groups(2.0).filter(|frames| loaded.done[frames.start]) {
            strip.painter.rect_filled(strip.rect(frames, band), 0, theme::QUIET);
        }
        strip.cursor(self.frame, theme::TEXT);
        let (folder, sheet) = (desk.folder(), Arc::clone(sheet));
        self.tally.chase(ui.ctx(), (loaded.key, still.clone()), || {
            move |_: &_| Ok(schedule::order(&Project::open(&folder)?, &sheet, &still, sheet.shot.scheduling)?.1)
        });
        edited
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dragging_splits_and_adds_ranges() {
        let split = redrawn(&["1-20".parse().unwrap()], 4..9, false);
        assert_eq!(list(&split), "1-4, 10-20");
        assert_eq!(list(redrawn(&split, 6..12, true)), "1-4, 7-12, 13-20");
    }
}
