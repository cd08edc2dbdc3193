//! The screen on which a shot is made ready for the set. The user chooses the shot, the devices and the shooting order,
//! previews the planned frames, exports the X-sheet (the table of frames and their pieces) or the take's photographs,
//! and then goes live, which starts a shooting session.

use std::sync::Arc;

use egui::{Panel, Ui};
use understudy_devices::camera::CameraSpec;
use understudy_model::{
    Frame, PieceId,
    text::{comma_list, count_noun},
};
use understudy_pictures::Quality;
use understudy_plan::schedule::OrderOptions;

use super::{
    devices::{DevicePicker, is_demo},
    still_ranges::{StillRangeEditor, StoredShot},
};
use crate::{
    app::{
        advice::remedy_text,
        canvas::{Canvas, cache_key},
        exporter::{ExportButton, Exporter},
        open_project::OpenProject,
        settings::Settings,
        theme, widgets,
    },
    project::{Project, ShotId},
    shoot::SessionSetup,
    stage::{FaceVersion, Stage},
    workflow::{
        export::{ExportKind, ExportRequest},
        schedule::{ScheduleRequest, schedule},
        status,
    },
};

/// The limits that are offered on how many steps of the shooting order may lie between two frames that are neighbours
/// in the story. `None` is no limit.
const STRAY_LIMITS: [Option<usize>; 6] = [None, Some(12), Some(24), Some(48), Some(120), Some(480)];

pub enum PrepareOutcome {
    Stay,
    GoToPlan,
    /// Start a shooting session.
    GoLive(SessionSetup),
}

/// What this screen reads about a shot whose frames all have their pieces.
struct PlannedShot {
    stored: StoredShot,
    /// Poses the shot's characters for the preview.
    stage: Stage,
    /// The pieces that the shot needs and that are not on hand.
    missing_pieces: Vec<PieceId>,
}

impl PlannedShot {
    /// Returns `None` if the shot is not fully planned, or cannot be read.
    fn read(project: &Project, shot: ShotId, version: u64) -> Option<Self> {
        let sheet = project.xsheet_if_planned(&project.shot(shot).ok()?).ok().flatten()?;
        let needs = project.pull_list(&sheet).ok()?;
        let missing_pieces =
            needs.iter().filter(|need| !need.copy.state.is_on_hand()).map(|need| need.copy.piece).collect();
        let still_ranges = sheet.still_ranges();
        let is_captured = project.captured_frames(&sheet.shot).ok()?;
        let stage = Stage::load(project, &sheet).ok()?;
        let stored = StoredShot { key: (shot, version), sheet: Arc::new(sheet), still_ranges, is_captured };
        Some(Self { stored, stage, missing_pieces })
    }
}

#[derive(Default)]
pub struct PrepareScreen {
    /// Why the last session or the last change of order failed.
    pub error: Option<String>,
    chosen_shot: Option<ShotId>,
    planned: Option<PlannedShot>,
    devices: DevicePicker,
    range_editor: StillRangeEditor,
    canvas: Canvas,
    exporter: Exporter,
}

impl PrepareScreen {
    pub fn show(&mut self, ui: &mut Ui, open: &mut OpenProject, settings: &mut Settings) -> PrepareOutcome {
        let Some(mut planned) = self.take_or_read_shot(open) else {
            self.chosen_shot = None;
            let text = "Every frame needs its pieces before it can be shot. Apply a plan first.";
            let wants_plan = widgets::empty_screen(ui, "Nothing to shoot yet", text, Some("Go to Plan"));
            return if wants_plan { PrepareOutcome::GoToPlan } else { PrepareOutcome::Stay };
        };
        let shot = &planned.stored.sheet.shot;
        let mut options = shot.order_options;
        let setup = widgets::side_panel(ui, Panel::left("prepare"), theme::SIDE_PANEL_WIDTH, |ui| {
            widgets::scrolling(ui, |ui| {
                let setup = self.session_controls(ui, open, settings, &planned);
                order_controls(ui, &mut options);
                self.export_controls(ui, open, &shot.name);
                setup
            })
        });
        let new_ranges = widgets::bottom_panel(ui, "ranges", |ui| self.range_editor.show(ui, open, &planned.stored));
        if options != shot.order_options || new_ranges.is_some() {
            let request = ScheduleRequest {
                shot: Some(shot.name.clone()),
                still_ranges: new_ranges,
                options,
                swap_seconds: Vec::new(),
            };
            open.change(&mut self.error, |project| schedule(project, &request));
        }
        widgets::central_panel(ui, |ui| self.preview_hovered_frame(ui, &open.project, &mut planned));
        self.planned = Some(planned);
        setup.map_or(PrepareOutcome::Stay, PrepareOutcome::GoLive)
    }

    /// Takes the chosen shot as it was last read, or reads it again if that is out of date. If no shot of the project
    /// is chosen, this chooses the first that is unfinished, or else the last.
    fn take_or_read_shot(&mut self, open: &OpenProject) -> Option<PlannedShot> {
        if !open.shots.iter().any(|shot| Some(shot.id) == self.chosen_shot) {
            self.chosen_shot = status::shot_to_shoot(&open.project, None).ok().map(|shot| shot.id);
        }
        let cached = self.planned.take();
        let shot = self.chosen_shot?;
        let up_to_date = cached.filter(|planned| planned.stored.key == (shot, open.version));
        up_to_date.or_else(|| PlannedShot::read(&open.project, shot, open.version))
    }

    /// The choice of shot and devices. Returns the session's setup when the user clicks Go live.
    fn session_controls(
        &mut self,
        ui: &mut Ui,
        open: &OpenProject,
        settings: &mut Settings,
        planned: &PlannedShot,
    ) -> Option<SessionSetup> {
        widgets::section(ui, "On set");
        let shots = open.shots.iter().map(|shot| (Some(shot.id), shot.name.clone()));
        widgets::drop_down_row(ui, "Shot", &mut self.chosen_shot, shots);
        let camera_text = self.devices.show(ui, &open.project, settings);
        if !planned.missing_pieces.is_empty() {
            widgets::warning(ui, &format!("Not on hand: {}.", comma_list(&planned.missing_pieces)));
        }
        let camera: Option<CameraSpec> = camera_text.parse().ok();
        let goes_live = widgets::primary_button(ui, "Go live", camera.is_some()).clicked();
        if goes_live {
            // Trying the demo must not change the camera that real projects start with.
            if !is_demo(&open.project) {
                settings.camera = camera_text;
            }
            self.error = None;
            settings.save();
        }
        widgets::error_if_any(ui, &self.error);
        if !goes_live {
            return None;
        }
        Some(SessionSetup {
            advisor: remedy_text,
            shot: Some(planned.stored.sheet.shot.name.clone()),
            camera: camera?,
            serial_port: (!settings.serial_port.is_empty()).then(|| settings.serial_port.clone()),
            launch: settings.launch.clone(),
            shows_pictures: true,
            plays_sounds: true,
        })
    }

    fn export_controls(&mut self, ui: &mut Ui, open: &OpenProject, shot_name: &str) {
        widgets::section(ui, "Export");
        self.exporter.folder_field(ui, open);
        let buttons = [
            ExportButton { label: "X-sheet", kind: ExportKind::Xsheet, file_name: "xsheet.pdf" },
            ExportButton { label: "Frames", kind: ExportKind::Frames, file_name: "frames" },
            ExportButton { label: "Movie", kind: ExportKind::Movie, file_name: "movie.mp4" },
        ];
        let request = ExportRequest { shot: Some(shot_name.to_owned()), partial: true, ..ExportRequest::default() };
        self.exporter.buttons(ui, open, &request, &buttons);
        self.exporter.show_status(ui);
    }

    /// Renders the frame that the pointer was last over in the timeline. Nothing is shown if it cannot be posed.
    fn preview_hovered_frame(&mut self, ui: &mut Ui, project: &Project, planned: &mut PlannedShot) {
        let shot = &planned.stored;
        let frame = Frame::from_index(self.range_editor.hovered_frame.min(shot.is_captured.len() - 1));
        let Ok(scene) = planned.stage.pose(project, &shot.sheet, frame, FaceVersion::Planned) else { return };
        ui.label(format!("Frame {frame}: {}", comma_list(shot.sheet.pieces(frame))));
        let render = move |pixels| scene.render(pixels, Quality::Fine);
        self.canvas.show(ui, ui.available_rect_before_wrap(), cache_key((shot.key, frame)), || render);
    }
}

fn order_controls(ui: &mut Ui, options: &mut OrderOptions) {
    widgets::section(ui, "Order");
    ui.checkbox(&mut options.in_order, "Keep story order");
    ui.checkbox(&mut options.share_photographs, "One photograph for identical frames");
    let mut offered = STRAY_LIMITS.to_vec();
    // The command line can set any limit.
    if !offered.contains(&options.max_stray) {
        offered.push(options.max_stray);
    }
    let limits = offered
        .into_iter()
        .map(|limit| (limit, limit.map_or("No limit".to_owned(), |steps| count_noun(steps, "step"))));
    widgets::drop_down_row(ui, "May stray", &mut options.max_stray, limits)
        .on_hover_text("How far from its neighbours a frame may be shot. Limit it if the light drifts.");
}
