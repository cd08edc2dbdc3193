//! Photographs a kit's pieces with the camera, one after another. Each picture is cropped and stored as it arrives, and
//! the next piece is then due.

use anyhow::Result;
use egui::{Button, Context, Event, Key, Panel, TextureHandle, Ui};
use image::RgbaImage;
use understudy_devices::camera::CameraSpec;
use understudy_model::PieceId;

use super::{crop_view, piece_tile};
use crate::{
    app::{
        advice::{error_sentence, remedy_text},
        canvas::load_texture,
        open_project::OpenProject,
        settings::Settings,
        shoot::DevicePicker,
        theme, widgets,
    },
    shoot::{PieceCamera, PieceCameraEvent, Preferences, SessionSetup, Still},
    workflow::kit::{self, CataloguedPiece, Crop},
};

const CONTROLS_WIDTH: f32 = 320.0;
const DUE_TEXT_SIZE: f32 = 26.0;

struct Connection {
    camera: PieceCamera,
    /// The camera's name, or why there is none. It is `None` until the camera has answered.
    status: Option<Result<String, String>>,
    /// Another program fires the camera, and saves its pictures in a watched folder.
    is_fired_elsewhere: bool,
    /// The piece for which the shutter has been fired, as an index, until its picture comes.
    awaited: Option<usize>,
    live: Option<TextureHandle>,
}

/// The latest photograph. Where there is no live view it is shown instead, and can be cropped again.
struct LatestStill {
    piece: PieceId,
    picture: RgbaImage,
    texture: TextureHandle,
}

pub struct Photographing {
    pieces: Vec<CataloguedPiece>,
    /// The index of the piece to photograph next. It is past the end once the last is done.
    due: usize,
    devices: DevicePicker,
    connection: Option<Connection>,
    latest: Option<LatestStill>,
    crop: Crop,
    error: Option<String>,
}

impl Photographing {
    pub fn new(pieces: Vec<CataloguedPiece>, due: usize) -> Self {
        let devices = DevicePicker::default();
        Self { pieces, due, devices, connection: None, latest: None, crop: Crop::default(), error: None }
    }

    /// Returns whether the screen stays open.
    pub fn show(&mut self, ui: &mut Ui, open: &mut OpenProject, settings: &mut Settings) -> bool {
        self.take_events(ui.ctx(), open);
        ui.heading("Photograph the pieces");
        let goes_back = widgets::side_panel(ui, Panel::left("kit-camera"), CONTROLS_WIDTH, |ui| {
            let footer = Panel::bottom("kit-back").frame(widgets::footer_frame());
            let goes_back = footer.show(ui, |ui| ui.button("Back to the kit").clicked()).inner;
            if self.connection.is_some() {
                self.capture_controls(ui);
            } else {
                self.camera_controls(ui, open, settings);
            }
            widgets::error_if_any(ui, &self.error);
            ui.add_space(theme::GAP);
            widgets::scrolling(ui, |ui| ui.horizontal_wrapped(|ui| self.tiles(ui, open)));
            goes_back
        });
        widgets::central_panel(ui, |ui| self.picture(ui, open));
        !goes_back
    }

    fn camera_controls(&mut self, ui: &mut Ui, open: &OpenProject, settings: &mut Settings) {
        let camera = self.devices.show(ui, &open.project, settings);
        if widgets::primary_button(ui, "Start the camera", camera.is_some()).clicked()
            && let Some(camera) = camera
        {
            self.devices.remember(&open.project, settings);
            self.error = self.connect(ui.ctx(), open, settings, camera).err().map(error_sentence);
        }
    }

    fn connect(&mut self, ctx: &Context, open: &OpenProject, settings: &Settings, camera: CameraSpec) -> Result<()> {
        let is_fired_elsewhere = matches!(camera, CameraSpec::Folder(_));
        let setup = SessionSetup {
            advisor: remedy_text,
            shot: None,
            camera,
            video: self.devices.video_options(),
            serial_port: (!settings.serial_port.is_empty()).then(|| settings.serial_port.clone()),
            launch: settings.launch.clone(),
            shows_pictures: true,
            plays_sounds: false,
        };
        let ctx = ctx.clone();
        let camera = PieceCamera::open(setup, &Preferences::load(&open.project)?, move || ctx.request_repaint())?;
        self.connection = Some(Connection { camera, status: None, is_fired_elsewhere, awaited: None, live: None });
        self.make_due(self.due);
        Ok(())
    }

    fn capture_controls(&mut self, ui: &mut Ui) {
        let Some(connection) = &self.connection else { return };
        match self.pieces.get(self.due) {
            Some(piece) => {
                widgets::hint(ui, format!("Piece {} of {}. Put before the camera:", self.due + 1, self.pieces.len()));
                ui.label(theme::bold(&piece.name, DUE_TEXT_SIZE).color(theme::AMBER));
            }
            None => widgets::success(ui, "That was the last. Click a piece to photograph it again."),
        }
        match &connection.status {
            None => widgets::hint(ui, "Looking for the camera…"),
            Some(Err(why)) => widgets::warning(ui, &format!("No camera: {why}")),
            Some(Ok(_)) if connection.is_fired_elsewhere => widgets::hint(ui, "Take the picture in the other program."),
            Some(Ok(name)) => widgets::hint(ui, format!("{name}. Enter, Space or the pedal also takes the picture.")),
        }
        // The keys are taken before any button is drawn, so that they do not also press the one that has the focus.
        let is_uppermost = ui.memory(|memory| memory.top_modal_layer()) == Some(ui.layer_id());
        let is_key_pressed = is_uppermost && take_shutter_key(ui);
        ui.horizontal(|ui| {
            if widgets::primary_button(ui, "Photograph", self.can_fire()).clicked() || is_key_pressed {
                self.fire();
            }
            if ui.button("Another camera").clicked() {
                self.connection = None;
                self.error = None;
            }
        });
    }

    fn can_fire(&self) -> bool {
        let is_ready = |connection: &Connection| {
            matches!(connection.status, Some(Ok(_))) && connection.awaited.is_none() && !connection.is_fired_elsewhere
        };
        self.due < self.pieces.len() && self.connection.as_ref().is_some_and(is_ready)
    }

    fn fire(&mut self) {
        if self.can_fire()
            && let Some(connection) = &mut self.connection
        {
            connection.awaited = Some(self.due);
            connection.camera.fire();
        }
    }

    fn make_due(&mut self, index: usize) {
        self.due = index;
        if let Some(connection) = &self.connection
            && let Some(piece) = self.pieces.get(index)
        {
            connection.camera.expect_piece(&piece.name);
        }
    }

    fn take_events(&mut self, ctx: &Context, open: &mut OpenProject) {
        while let Some(connection) = &mut self.connection
            && let Ok(event) = connection.camera.events.try_recv()
        {
            match event {
                PieceCameraEvent::Status(status) => {
                    connection.status = Some(status);
                    connection.live = None;
                }
                PieceCameraEvent::Live(picture) => connection.live = Some(load_texture(ctx, &picture)),
                PieceCameraEvent::Still(still) => {
                    let index = connection.awaited.take().unwrap_or(self.due);
                    self.store(ctx, open, index, still);
                }
                PieceCameraEvent::LiveViewFault(fault) => self.error = fault,
                PieceCameraEvent::Failed(why) => {
                    connection.awaited = None;
                    self.error = Some(widgets::as_sentence(&why));
                }
                PieceCameraEvent::PedalPressed => self.fire(),
            }
        }
    }

    /// Gives a still to the piece with this index. The next is then due, unless the user has chosen another meanwhile.
    fn store(&mut self, ctx: &Context, open: &mut OpenProject, index: usize, still: Still) {
        let Some(piece) = self.pieces.get(index).map(|listed| listed.piece) else { return };
        let crop = self.crop;
        if open.change(&mut self.error, |project| kit::set_photograph(project, piece, &still.picture, crop)).is_none() {
            return;
        }
        if let Some(connection) = &self.connection {
            connection.camera.delete_from_camera(still.camera_files);
        }
        self.latest = Some(LatestStill { piece, picture: still.picture, texture: load_texture(ctx, &still.proxy) });
        if self.due == index {
            self.make_due(index + 1);
        }
    }

    fn tiles(&mut self, ui: &mut Ui, open: &mut OpenProject) {
        let mut clicked = None;
        for (index, piece) in self.pieces.iter().enumerate() {
            if piece_tile::show(ui, &mut open.thumbnails, piece, index == self.due).clicked() {
                clicked = Some(index);
            }
        }
        if let Some(index) = clicked {
            self.make_due(index);
        }
    }

    fn picture(&mut self, ui: &mut Ui, open: &mut OpenProject) {
        let live = self.connection.as_ref().and_then(|connection| connection.live.as_ref());
        let Some(texture) = live.or(self.latest.as_ref().map(|latest| &latest.texture)) else {
            let text = "Live view appears here. If the camera has none, the latest photograph does.";
            widgets::empty_state(ui, "No picture yet", text, None);
            return;
        };
        let mut has_new_crop = false;
        ui.horizontal(|ui| {
            if ui.add_enabled(self.crop != Crop::default(), Button::new("Whole picture")).clicked() {
                self.crop = Crop::default();
                has_new_crop = true;
            }
            let cropped = if live.is_some() { "the photographs that follow" } else { "this one and those that follow" };
            widgets::hint(ui, format!("Drag a box round the piece to crop {cropped}."));
        });
        has_new_crop |= crop_view::show(ui, ui.available_rect_before_wrap(), texture, &mut self.crop);
        if has_new_crop
            && live.is_none()
            && let Some(latest) = &self.latest
        {
            open.change(&mut self.error, |project| {
                kit::set_photograph(project, latest.piece, &latest.picture, self.crop)
            });
        }
    }
}

/// Takes Enter and Space out of the input, and returns whether either was newly pressed. A key that is held down does
/// not count again, since that would give one piece's picture to those that follow.
fn take_shutter_key(ui: &Ui) -> bool {
    let is_shutter_key = |event: &mut Event| matches!(event, Event::Key { key: Key::Enter | Key::Space, .. });
    let taken: Vec<Event> = ui.input_mut(|input| input.events.extract_if(.., is_shutter_key).collect());
    taken.iter().any(|event| matches!(event, Event::Key { pressed: true, repeat: false, .. }))
}
