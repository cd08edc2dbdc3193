//! The screen on which a shot is made ready for the set. The user chooses the shot, the devices and the shooting order,
//! edits and plays the X-sheet (the table of frames and their pieces), and then goes live, which starts a shooting
//! session.

use egui::{Button, Context, Label, Panel, Ui};
use understudy_devices::camera::CameraSpec;
use understudy_model::{PieceId, Progress, text::comma_list};

use super::{
    devices::DevicePicker,
    exports::Exports,
    footer, messages,
    order_controls::OrderControls,
    preview::{self, Preview},
    removed_pictures::RemovedPictures,
    sheet::{SheetEditor, SheetRequest, SheetView},
    stored_shot::{Change, StoredShot},
};
use crate::{
    app::{
        advice::remedy_text, background_value::BackgroundValue, navigation::Workspace, open_project::OpenProject,
        settings::Settings, theme, widgets,
    },
    project::{Project, ShotId},
    shoot::{Notice, SessionSetup},
};

/// The X-sheet takes this share of the width that the controls leave, up to a limit in points.
const SHEET_WIDTH_SHARE: f32 = 0.52;
const SHEET_MAX_WIDTH: f32 = 760.0;
/// Only the first so many missing pieces are named, so that the controls below stay in view.
const MAX_NAMED_PIECES: usize = 12;
const PLAY_BUTTON_SIZE: [f32; 2] = [64.0, 24.0];

pub enum PrepareOutcome {
    Stay,
    GoTo(Workspace),
    /// Show this shot's takes.
    Review(ShotId),
    /// Start a shooting session.
    GoLive(SessionSetup),
}

/// Why the last session would not start.
struct Failure {
    text: String,
    /// The shot and the devices that were chosen when it was first shown. It goes once any of them is changed.
    choices: Option<(ShotId, Option<CameraSpec>, String)>,
}

pub struct PrepareScreen {
    pub chosen_shot: Option<ShotId>,
    failure: Option<Failure>,
    stored: StoredShot,
    /// The pieces that the shot needs and that are not on hand. Keyed by the shot and the project's version.
    missing_pieces: BackgroundValue<(ShotId, u64), Vec<PieceId>>,
    devices: DevicePicker,
    order: OrderControls,
    editor: SheetEditor,
    preview: Preview,
    removed_pictures: RemovedPictures,
}

impl PrepareScreen {
    pub fn new(ctx: &Context, open: &OpenProject) -> Self {
        Self {
            chosen_shot: None,
            failure: None,
            stored: StoredShot::start(ctx, open.folder()),
            missing_pieces: BackgroundValue::default(),
            devices: DevicePicker::default(),
            order: OrderControls::default(),
            editor: SheetEditor::default(),
            preview: Preview::default(),
            removed_pictures: RemovedPictures::default(),
        }
    }

    /// Shows why a session would not start.
    pub fn report_failure(&mut self, text: String) {
        self.failure = Some(Failure { text, choices: None });
    }

    /// Stops playback, as this screen is hidden.
    pub fn stop_playing(&mut self) {
        self.preview.stop();
    }

    /// If no shot of the project is chosen, this chooses the first that is unfinished, or else the last.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        open: &mut OpenProject,
        settings: &mut Settings,
        exports: &mut Exports,
    ) -> PrepareOutcome {
        if open.shots.is_empty() {
            return show_no_shots(ui, open);
        }
        self.chosen_shot.take_if(|chosen| open.shots.iter().all(|shot| shot.id != *chosen));
        let Some(reading) = self.stored.read(open, self.chosen_shot) else {
            widgets::side_panel(ui, Panel::left("prepare"), theme::SIDE_PANEL_WIDTH, |_| {});
            widgets::empty_screen(ui, "Reading the shot", "", None);
            return PrepareOutcome::Stay;
        };
        self.chosen_shot = reading.shot;
        let outcome = match reading.view {
            Ok(Some(view)) => self.show_shot(ui, open, settings, exports, view, &reading.notices),
            unready => self.show_unready_shot(ui, open, exports, unready.err()),
        };
        if !matches!(outcome, PrepareOutcome::Stay) {
            self.preview.stop();
        }
        outcome
    }

    fn show_shot(
        &mut self,
        ui: &mut Ui,
        open: &mut OpenProject,
        settings: &mut Settings,
        exports: &mut Exports,
        mut view: SheetView,
        notices: &[Notice],
    ) -> PrepareOutcome {
        view.playing = self.preview.advance(ui, &view);
        // There is no camera yet to want the keys.
        self.editor.set_keyboard(&view, true);
        self.editor.begin(ui, open, &view);

        let shot = &view.sheet.shot;
        let outcome = widgets::side_panel(ui, Panel::left("prepare"), theme::SIDE_PANEL_WIDTH, |ui| {
            let reviews = footer::show(ui, open, exports, shot, |ui, exports| exports.sheet_button(ui, shot));
            let outcome = widgets::scrolling(ui, |ui| self.controls(ui, open, settings, &view));
            if reviews { PrepareOutcome::Review(shot.id) } else { outcome }
        });
        widgets::bottom_panel(ui, "frames", |ui| self.editor.show_timeline(ui, &mut open.thumbnails, &view));
        let width = (SHEET_WIDTH_SHARE * ui.available_width()).min(SHEET_MAX_WIDTH);
        widgets::side_panel(ui, Panel::left("sheet"), width, |ui| {
            self.editor.show_sheet(ui, &mut open.thumbnails, &view);
        });
        widgets::central_panel(ui, |ui| self.show_preview(ui, open, &view, notices));
        for request in self.editor.finish(ui.ctx(), open, &view) {
            match request {
                SheetRequest::Edit(edit) => {
                    self.preview.stop();
                    self.stored.change(shot.id, Change::Edit(edit));
                }
                SheetRequest::Show(frame) => self.preview.scrub(open, &view, frame),
                SheetRequest::Play => self.play_or_pause(ui, open, &view),
            }
        }
        outcome
    }

    /// Says that the chosen shot has no plan, or cannot be read. Another can still be chosen, and its takes reviewed.
    fn show_unready_shot(
        &mut self,
        ui: &mut Ui,
        open: &OpenProject,
        exports: &mut Exports,
        failure: Option<String>,
    ) -> PrepareOutcome {
        let shot = open.shots.iter().find(|shot| Some(shot.id) == self.chosen_shot);
        let shot_to_review = widgets::side_panel(ui, Panel::left("prepare"), theme::SIDE_PANEL_WIDTH, |ui| {
            let reviewed = shot.filter(|shot| footer::show(ui, open, exports, shot, |_, _| {}));
            self.shot_picker(ui, open);
            reviewed
        });
        if let Some(reason) = failure {
            widgets::central_panel(ui, |ui| {
                if widgets::empty_state(ui, "This shot cannot be read", "", Some("Try again")) {
                    self.stored.read_again();
                }
                ui.vertical_centered(|ui| widgets::error(ui, &reason));
            });
        } else {
            let text = "Every frame needs its pieces before it can be shot. Apply a plan first.";
            if widgets::empty_screen(ui, "This shot is not planned yet", text, Some("Go to Plan")) {
                return PrepareOutcome::GoTo(Workspace::Plan);
            }
        }
        shot_to_review.map_or(PrepareOutcome::Stay, |shot| PrepareOutcome::Review(shot.id))
    }

    fn shot_picker(&mut self, ui: &mut Ui, open: &OpenProject) {
        widgets::section(ui, "On set");
        let previous = self.chosen_shot;
        let shots = open.shots.iter().map(|shot| (Some(shot.id), shot.name.clone()));
        widgets::drop_down_row(ui, ("Shot", "The shot to make ready and photograph."), &mut self.chosen_shot, shots);
        if self.chosen_shot != previous {
            self.preview.stop();
        }
    }

    /// The left panel.
    fn controls(
        &mut self,
        ui: &mut Ui,
        open: &mut OpenProject,
        settings: &mut Settings,
        view: &SheetView,
    ) -> PrepareOutcome {
        let shot = &view.sheet.shot;
        let setup = self.session_controls(ui, open, settings, view);
        let wants_inventory = self.warn_of_missing_pieces(ui, open, view);
        if view.has_parts()
            && let Some(options) = self.order.show(ui, open, &view.sheet)
        {
            self.stored.change(shot.id, Change::Order(options));
        }
        self.removed_pictures.show(ui, open, shot.current_take, view.flip);
        match setup {
            Some(setup) => PrepareOutcome::GoLive(setup),
            None if wants_inventory => PrepareOutcome::GoTo(Workspace::Inventory),
            None => PrepareOutcome::Stay,
        }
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
        let choices = (view.sheet.shot.id, camera.clone(), settings.serial_port.clone());
        self.failure.take_if(|failure| *failure.choices.get_or_insert_with(|| choices.clone()) != choices);
        let button = widgets::primary_button(ui, "Go live", camera.is_some());
        let goes_live = button.on_hover_text("Connects the camera, and goes on with the current take.").clicked();
        if goes_live {
            self.devices.remember(&open.project, settings);
            self.failure = None;
        }
        widgets::error_if_any(ui, &self.failure.as_ref().map(|failure| failure.text.clone()));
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

    /// Returns whether the user wants to go to the inventory.
    fn warn_of_missing_pieces(&mut self, ui: &mut Ui, open: &OpenProject, view: &SheetView) -> bool {
        self.missing_pieces.update_when_idle(ui.ctx(), (view.sheet.shot.id, open.version), || {
            let folder = open.folder();
            let shot = view.sheet.shot.id;
            move |progress: &Progress| {
                progress.begin_stage("Looking for missing pieces")?;
                let project = Project::open(&folder)?;
                let needs = project.pull_list(&project.xsheet(&project.shot(shot)?)?)?;
                Ok(needs.iter().filter(|need| !need.copy.state.is_on_hand()).map(|need| need.copy.piece).collect())
            }
        });
        if self.missing_pieces.error().is_some() {
            self.missing_pieces.show_status(ui);
            return false;
        }
        let Some(pieces) = self.missing_pieces.value.as_ref().filter(|pieces| !pieces.is_empty()) else { return false };
        let labels = pieces.iter().take(MAX_NAMED_PIECES).map(|&piece| view.sheet.piece_label(piece));
        let unnamed_count = pieces.len().saturating_sub(MAX_NAMED_PIECES);
        let more = if unnamed_count > 0 { format!(" and {unnamed_count} more") } else { String::new() };
        widgets::warning(ui, &format!("Not on hand: {}{more}.", comma_list(labels)));
        ui.button("Go to Inventory").on_hover_text("Pieces are marked as printed there.").clicked()
    }

    /// The frame that is selected or playing, above what the last edit did.
    fn show_preview(&mut self, ui: &mut Ui, open: &OpenProject, view: &SheetView, notices: &[Notice]) {
        let frame = view.playing.unwrap_or(self.editor.cursor(view));
        ui.horizontal(|ui| {
            let button = Button::new(if view.playing.is_some() { "Pause" } else { "Play" });
            if ui.add_sized(PLAY_BUTTON_SIZE, button).on_hover_text("Key: Space").clicked() {
                self.play_or_pause(ui, open, view);
            }
            ui.add(Label::new(preview::caption(view, frame)).truncate());
            if self.stored.is_saving() {
                ui.weak("Saving…");
            }
        });
        messages::show_notices(ui, notices);
        self.preview.show(ui, open, view, frame);
    }

    /// A pause leaves the selection at the frame that was reached.
    fn play_or_pause(&mut self, ui: &Ui, open: &OpenProject, view: &SheetView) {
        if let Some(frame) = view.playing {
            self.preview.stop();
            self.editor.follow(view, frame);
        } else {
            self.preview.play(ui, open, view, self.editor.selected_frames(view));
        }
        ui.ctx().request_repaint();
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
