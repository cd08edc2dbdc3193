//! The screen on which a shot is made ready for the set. The user chooses the shot, the devices and the shooting order,
//! edits and plays the X-sheet (the table of frames and their pieces), exports that or the take's photographs, and then
//! goes live, which starts a shooting session.

use std::sync::Arc;

use egui::{Align, Button, Label, Layout, Panel, Ui, UiBuilder};
use understudy_model::{PieceId, text::comma_list};

use super::{
    banners,
    devices::DevicePicker,
    order_controls::OrderControls,
    preview::{self, Preview},
    removed_pictures::RemovedPictures,
    sheet::{SheetEditor, SheetRequest, SheetView},
};
use crate::{
    app::{
        advice::{error_sentence, remedy_text},
        background_value::BackgroundValue,
        exporter::{ExportButton, Exporter},
        open_project::OpenProject,
        settings::Settings,
        theme, widgets,
    },
    project::{Project, ShotId},
    shoot::{Notice, NoticeLevel, SessionSetup},
    workflow::{
        export::{ExportKind, ExportRequest},
        schedule::{ScheduleRequest, schedule},
        sheet::{self, SheetEdit},
        status,
    },
};

/// The X-sheet takes this share of the width that the controls leave, up to a limit in points.
const SHEET_WIDTH_SHARE: f32 = 0.52;
const SHEET_MAX_WIDTH: f32 = 760.0;
const PLAY_BUTTON_SIZE: [f32; 2] = [64.0, 24.0];

pub enum PrepareOutcome {
    Stay,
    GoToPlan,
    /// Start a shooting session.
    GoLive(SessionSetup),
}

/// A shot as it was last read.
struct ReadShot {
    /// The shot's ID and the project's version.
    key: (ShotId, u64),
    /// It is `None` if some frame has no pieces yet. An error is a sentence.
    view: Result<Option<SheetView>, String>,
}

#[derive(Default)]
pub struct PrepareScreen {
    /// Why the last session or the last change of order failed.
    pub error: Option<String>,
    pub chosen_shot: Option<ShotId>,
    read_shot: Option<ReadShot>,
    /// The pieces that the shot needs and that are not on hand. Keyed by the shot and the project's version.
    missing_pieces: BackgroundValue<(ShotId, u64), Vec<PieceId>>,
    devices: DevicePicker,
    order: OrderControls,
    editor: SheetEditor,
    /// What the last edit did. It is dropped once the project has changed again, or another shot is chosen.
    notices: Vec<Notice>,
    /// The shot and the project's version just after that edit.
    notices_key: Option<(ShotId, u64)>,
    preview: Preview,
    exporter: Exporter,
    removed_pictures: RemovedPictures,
}

impl PrepareScreen {
    pub fn show(&mut self, ui: &mut Ui, open: &mut OpenProject, settings: &mut Settings) -> PrepareOutcome {
        let Some(read) = self.view_of_chosen_shot(open) else {
            return show_no_shots(ui, open);
        };
        let mut view = match read {
            Ok(Some(view)) => view,
            unready => return self.show_unready_shot(ui, open, &unready.err()),
        };
        view.playing = self.preview.advance(ui, &view);
        // There is no camera yet to want the keys.
        self.editor.set_keyboard(&view, true);
        self.editor.begin(ui, open, &view);

        let setup = widgets::side_panel(ui, Panel::left("prepare"), theme::SIDE_PANEL_WIDTH, |ui| {
            widgets::scrolling(ui, |ui| self.controls(ui, open, settings, &view))
        });
        widgets::bottom_panel(ui, "frames", |ui| self.editor.show_timeline(ui, &mut open.thumbnails, &view));
        let width = (SHEET_WIDTH_SHARE * ui.available_width()).min(SHEET_MAX_WIDTH);
        widgets::side_panel(ui, Panel::left("sheet"), width, |ui| {
            self.editor.show_sheet(ui, &mut open.thumbnails, &view);
        });
        widgets::central_panel(ui, |ui| self.show_preview(ui, open, &view));
        for request in self.editor.finish(ui.ctx(), open, &view) {
            match request {
                SheetRequest::Edit(edit) => self.edit(open, &view, &edit),
                SheetRequest::Show(frame) => self.preview.scrub(&open.project, &view, frame),
                SheetRequest::Play => self.play_or_pause(ui, open, &view),
            }
        }
        setup.map_or(PrepareOutcome::Stay, PrepareOutcome::GoLive)
    }

    /// Stops playback, as this screen is hidden.
    pub fn stop_playing(&mut self) {
        self.preview.stop();
    }

    /// The chosen shot, which is read again if it may have changed. If no shot of the project is chosen, this chooses
    /// the first that is unfinished, or else the last. It returns `None` if there are no shots.
    fn view_of_chosen_shot(&mut self, open: &OpenProject) -> Option<Result<Option<SheetView>, String>> {
        if !open.shots.iter().any(|shot| Some(shot.id) == self.chosen_shot) {
            self.chosen_shot = status::shot_to_shoot(&open.project, None).ok().map(|shot| shot.id);
        }
        let shot = self.chosen_shot?;
        let key = (shot, open.version);
        self.read_shot.take_if(|read| read.key != key);
        if self.notices_key != Some(key) {
            self.notices.clear();
        }
        let read = || ReadShot { key, view: SheetView::read(&open.project, shot).map_err(error_sentence) };
        Some(self.read_shot.get_or_insert_with(read).view.clone())
    }

    /// Says that the chosen shot has no plan, or cannot be read. Another can still be chosen.
    fn show_unready_shot(&mut self, ui: &mut Ui, open: &OpenProject, failure: &Option<String>) -> PrepareOutcome {
        widgets::side_panel(ui, Panel::left("prepare"), theme::SIDE_PANEL_WIDTH, |ui| {
            self.shot_picker(ui, open);
            widgets::error_if_any(ui, failure);
        });
        if failure.is_some() {
            widgets::empty_screen(ui, "This shot cannot be read", "", None);
            return PrepareOutcome::Stay;
        }
        let text = "Every frame needs its pieces before it can be shot. Apply a plan first.";
        let wants_plan = widgets::empty_screen(ui, "This shot is not planned yet", text, Some("Go to Plan"));
        if wants_plan { PrepareOutcome::GoToPlan } else { PrepareOutcome::Stay }
    }

    fn shot_picker(&mut self, ui: &mut Ui, open: &OpenProject) {
        widgets::section(ui, "On set");
        let previous = self.chosen_shot;
        let shots = open.shots.iter().map(|shot| (Some(shot.id), shot.name.clone()));
        widgets::drop_down_row(ui, "Shot", &mut self.chosen_shot, shots);
        if self.chosen_shot != previous {
            self.preview.stop();
            self.error = None;
        }
    }

    /// The left panel. Returns the session's setup when the user clicks Go live.
    fn controls(
        &mut self,
        ui: &mut Ui,
        open: &mut OpenProject,
        settings: &mut Settings,
        view: &SheetView,
    ) -> Option<SessionSetup> {
        let shot = &view.sheet.shot;
        let setup = self.session_controls(ui, open, settings, view);
        if view.has_parts()
            && let Some(options) = self.order.show(ui, open, &view.sheet)
        {
            let request = ScheduleRequest { shot: Some(shot.name.clone()), options, ..ScheduleRequest::default() };
            open.change(&mut self.error, |project| schedule(project, &request));
        }
        self.export_controls(ui, open, &shot.name);
        self.removed_pictures.show(ui, open, shot.current_take, view.flip);
        setup
    }

    /// The choice of shot and devices. Returns the session's setup when the user clicks Go live.
    fn session_controls(
        &mut self,
        ui: &mut Ui,
        open: &OpenProject,
        settings: &mut Settings,
        view: &SheetView,
    ) -> Option<SessionSetup> {
        self.shot_picker(ui, open);
        let camera = self.devices.show(ui, &open.project, settings);
        self.warn_of_missing_pieces(ui, open, view);
        let goes_live = widgets::primary_button(ui, "Go live", camera.is_some()).clicked();
        if goes_live {
            self.devices.remember(&open.project, settings);
            self.error = None;
            self.preview.stop();
        }
        widgets::error_if_any(ui, &self.error);
        if !goes_live {
            return None;
        }
        Some(SessionSetup {
            advisor: remedy_text,
            shot: Some(view.sheet.shot.name.clone()),
            camera: camera?,
            video: self.devices.video_options(),
            serial_port: (!settings.serial_port.is_empty()).then(|| settings.serial_port.clone()),
            launch: settings.launch.clone(),
            shows_pictures: true,
            plays_sounds: true,
        })
    }

    fn warn_of_missing_pieces(&mut self, ui: &mut Ui, open: &OpenProject, view: &SheetView) {
        self.missing_pieces.update_when_idle(ui.ctx(), (view.sheet.shot.id, open.version), || {
            let folder = open.folder();
            let sheet = Arc::clone(&view.sheet);
            move |_: &_| {
                let needs = Project::open(&folder)?.pull_list(&sheet)?;
                Ok(needs.iter().filter(|need| !need.copy.state.is_on_hand()).map(|need| need.copy.piece).collect())
            }
        });
        if let Some(pieces) = self.missing_pieces.value.as_ref().filter(|pieces| !pieces.is_empty()) {
            let labels = pieces.iter().map(|&piece| view.sheet.piece_label(piece));
            widgets::warning(ui, &format!("Not on hand: {}.", comma_list(labels)));
        }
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

    /// The frame that is selected or playing, under what the last edit did.
    fn show_preview(&mut self, ui: &mut Ui, open: &OpenProject, view: &SheetView) {
        let frame = view.playing.unwrap_or(self.editor.cursor(view));
        ui.horizontal(|ui| {
            let button = Button::new(if view.playing.is_some() { "Pause" } else { "Play" });
            if ui.add_sized(PLAY_BUTTON_SIZE, button).on_hover_text("Key: Space").clicked() {
                self.play_or_pause(ui, open, view);
            }
            ui.add(Label::new(preview::caption(view, frame)).truncate());
        });
        let area = ui.available_rect_before_wrap();
        self.preview.show(ui, open, view, frame);
        let mut overlay = ui.new_child(UiBuilder::new().max_rect(area).layout(Layout::bottom_up(Align::LEFT)));
        banners::show_notices(&mut overlay, &self.notices);
    }

    /// A pause leaves the selection at the frame that was reached.
    fn play_or_pause(&mut self, ui: &Ui, open: &OpenProject, view: &SheetView) {
        if let Some(frame) = view.playing {
            self.preview.stop();
            self.editor.follow(view, frame);
        } else {
            self.preview.play(ui, &open.project, view, self.editor.selected_frames(view));
        }
        ui.ctx().request_repaint();
    }

    fn edit(&mut self, open: &mut OpenProject, view: &SheetView, edit: &SheetEdit) {
        self.preview.stop();
        let shot = view.sheet.shot.id;
        let mut error = None;
        self.notices.clear();
        if let Some(report) = open.change(&mut error, |project| sheet::edit(project, shot, edit)) {
            self.notices
                .push(Notice { level: NoticeLevel::Done, text: report.to_string().trim_end().replace('\n', " ") });
            self.notices.extend(report.warnings.into_iter().map(|text| Notice { level: NoticeLevel::Warning, text }));
        }
        self.notices.extend(error.map(|text| Notice { level: NoticeLevel::Error, text }));
        self.notices_key = Some((shot, open.version));
    }
}

fn show_no_shots(ui: &mut Ui, open: &OpenProject) -> PrepareOutcome {
    let text = if open.has_any_mesh() {
        "Import a performance, or add a shot with Shots… in the bar above."
    } else {
        "Add a shot with Shots… in the bar above."
    };
    widgets::empty_screen(ui, "Nothing to shoot yet", text, None);
    PrepareOutcome::Stay
}
