//! The picture of one frame before going live, and playback with the shot's sound.
//!
//! A frame that is shot shows its photograph. Any other shows its pieces, on the digital head or on a kit's puppet.

use std::{ops::Range, sync::Arc};

use egui::{Color32, Rect, Role, Sense, TextureHandle, Ui, WidgetInfo};
use understudy_model::{Frame, FrameRange, text::comma_list};
use understudy_pictures::Flip;

use super::{poser::Poser, sheet::SheetView, sound_player::SoundPlayer};
use crate::{
    app::{
        background_value::BackgroundValue,
        canvas::{Canvas, cache_key, load_texture, paint_texture},
        open_project::OpenProject,
        widgets,
    },
    project::{Capture, CaptureId, Project, ShotId},
    shoot::load_proxy,
};

struct Playback {
    frame_indices: Range<usize>,
    /// In seconds on egui's clock.
    started_at: f64,
}

#[derive(Default)]
pub struct Preview {
    sound: SoundPlayer,
    playback: Option<Playback>,
    /// Keyed by the shot and the project's version.
    poser: BackgroundValue<(ShotId, u64), Arc<Poser>>,
    /// How many posers have been loaded, which tells their renderings apart.
    load_count: u64,
    canvas: Canvas,
    photograph: BackgroundValue<(CaptureId, Flip), TextureHandle>,
}

impl Preview {
    /// Plays the selected frames if there are several. Otherwise it plays on from the one, or from the start if that
    /// is the last.
    pub fn play(&mut self, ui: &Ui, open: &OpenProject, view: &SheetView, selected: FrameRange) {
        let frame_indices = match selected.indices() {
            indices if indices.len() > 1 => indices,
            indices if indices.end == view.frame_count() => 0..indices.end,
            indices => indices.start..view.frame_count(),
        };
        self.sound.play_from(open, &view.sheet.shot, frame_indices.start);
        self.playback = Some(Playback { frame_indices, started_at: ui.input(|input| input.time) });
    }

    pub fn stop(&mut self) {
        if self.playback.take().is_some() {
            self.sound.stop();
        }
    }

    /// Stops any playback, and plays the sound of one frame.
    pub fn scrub(&mut self, open: &OpenProject, view: &SheetView, frame: Frame) {
        self.stop();
        self.sound.play_frame(open, &view.sheet.shot, frame.index());
    }

    /// The frame that playback has reached, if it is still running.
    pub fn advance(&mut self, ui: &Ui, view: &SheetView) -> Option<Frame> {
        let Playback { frame_indices, started_at } = self.playback.as_ref()?;
        let seconds = ui.input(|input| input.time) - started_at;
        let index = frame_indices.start + (seconds * view.sheet.shot.fps) as usize;
        if index >= frame_indices.end.min(view.frame_count()) {
            self.stop();
            return None;
        }
        ui.ctx().request_repaint();
        Some(Frame::from_index(index))
    }

    /// Fills the available space.
    pub fn show(&mut self, ui: &mut Ui, open: &OpenProject, view: &SheetView, frame: Frame) {
        let rect = ui.available_rect_before_wrap();
        let response = ui.interact(rect, ui.make_persistent_id("preview"), Sense::hover());
        let subject = if view.picture(frame).is_some() { "Photograph" } else { "Preview" };
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, format!("{subject} of frame {frame}")));
        if let Some(capture) = view.picture(frame) {
            self.paint_photograph(ui, rect, open, capture, view.flip);
        } else if view.has_parts() {
            self.paint_pieces(ui, rect, open, view, frame);
        } else {
            widgets::empty_state(ui, "Not shot yet", "Go live to photograph it.", None);
        }
    }

    fn paint_photograph(&mut self, ui: &mut Ui, rect: Rect, open: &OpenProject, capture: &Capture, flip: Flip) {
        self.photograph.update_when_idle(ui.ctx(), (capture.id, flip), || {
            let folder = open.folder();
            let capture = capture.clone();
            let ctx = ui.ctx().clone();
            move |_: &_| Ok(load_texture(&ctx, &load_proxy(&Project::open(&folder)?, &capture, flip)?))
        });
        if self.photograph.error().is_some() {
            self.photograph.show_status(ui);
        } else if let Some(texture) = &self.photograph.value {
            let size = texture.size_vec2() * (rect.size() / texture.size_vec2()).min_elem();
            paint_texture(ui, texture, Rect::from_center_size(rect.center(), size), Color32::WHITE);
        }
    }

    fn paint_pieces(&mut self, ui: &mut Ui, rect: Rect, open: &OpenProject, view: &SheetView, frame: Frame) {
        let shot = view.sheet.shot.id;
        let earlier = self.poser.value.clone();
        let has_arrived = self.poser.update(ui.ctx(), (shot, open.version), || {
            let folder = open.folder();
            move |_: &_| Ok(Arc::new(Poser::load(Project::open(&folder)?, shot, earlier.as_deref())?))
        });
        self.load_count += u64::from(has_arrived);
        if self.poser.error().is_some() {
            return self.poser.show_status(ui);
        }
        let Some(poser) = self.poser.value.as_ref().filter(|poser| poser.shot() == shot) else {
            return widgets::hint(ui, "Getting the picture ready…");
        };
        self.canvas.show(ui, rect, cache_key((self.load_count, frame)), || {
            let poser = Arc::clone(poser);
            move |pixels| poser.render(frame, pixels)
        });
        widgets::error_if_any(ui, &poser.failure());
    }
}

/// A frame's number and its pieces, as in "Frame 3: rest, open".
pub fn caption(view: &SheetView, frame: Frame) -> String {
    let pieces = view.sheet.pieces(frame).iter().map(|&piece| view.sheet.piece_label(piece));
    if view.has_parts() { format!("Frame {frame}: {}", comma_list(pieces)) } else { format!("Frame {frame}") }
}
