//! The picture of one frame before going live, and playback with the shot's sound.
//!
//! A frame that is shot shows its photograph. Any other shows its pieces, on the digital head or on a kit's puppet.

use std::ops::Range;

use egui::{Color32, Rect, Role, Sense, TextureHandle, Ui, WidgetInfo};
use understudy_model::{Frame, FrameRange, text::comma_list};
use understudy_pictures::{Flip, Quality};

use super::sheet::SheetView;
use crate::{
    app::{
        background_value::BackgroundValue,
        canvas::{Canvas, cache_key, load_texture, paint_texture},
        open_project::OpenProject,
        widgets,
    },
    project::{Capture, CaptureId, Project, ShotId},
    shoot::{Speaker, load_proxy},
    stage::{FaceVersion, Stage},
};

struct Playback {
    frame_indices: Range<usize>,
    /// In seconds on egui's clock.
    started_at: f64,
}

#[derive(Default)]
pub struct Preview {
    speaker: Speaker,
    playback: Option<Playback>,
    /// Keyed by the shot and the project's version.
    loading: BackgroundValue<(ShotId, u64), (ShotId, Stage)>,
    /// Poses the characters of a shot.
    stage: Option<(ShotId, Stage)>,
    /// How many stages have been loaded, which tells their renderings apart.
    load_count: u64,
    canvas: Canvas,
    photograph: BackgroundValue<(CaptureId, Flip), TextureHandle>,
}

impl Preview {
    /// Plays the selected frames if there are several. Otherwise it plays on from the one, or from the start if that
    /// is the last.
    pub fn play(&mut self, ui: &Ui, project: &Project, view: &SheetView, selected: FrameRange) {
        let frame_indices = match selected.indices() {
            indices if indices.len() > 1 => indices,
            indices if indices.end == view.frame_count() => 0..indices.end,
            indices => indices.start..view.frame_count(),
        };
        self.speaker.play(project, &view.sheet.shot, frame_indices.start);
        self.playback = Some(Playback { frame_indices, started_at: ui.input(|input| input.time) });
    }

    pub fn stop(&mut self) {
        if self.playback.take().is_some() {
            self.speaker.stop();
        }
    }

    /// Stops any playback, and plays the sound of one frame.
    pub fn scrub(&mut self, project: &Project, view: &SheetView, frame: Frame) {
        self.stop();
        self.speaker.scrub(project, &view.sheet.shot, frame.index());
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
        if let Some(error) = self.photograph.error() {
            widgets::warning(ui, error);
        } else if let Some(texture) = &self.photograph.value {
            let size = texture.size_vec2() * (rect.size() / texture.size_vec2()).min_elem();
            paint_texture(ui, texture, Rect::from_center_size(rect.center(), size), Color32::WHITE);
        }
    }

    /// Nothing is shown if the frame cannot be posed.
    fn paint_pieces(&mut self, ui: &mut Ui, rect: Rect, open: &OpenProject, view: &SheetView, frame: Frame) {
        self.update_stage(ui, open, view);
        let shot = view.sheet.shot.id;
        let Some((_, stage)) = self.stage.as_mut().filter(|(staged, _)| *staged == shot) else { return };
        self.canvas.show(ui, rect, cache_key((shot, open.version, self.load_count, frame)), || {
            let scene =
                stage.pose_whole_cast(&open.project, &view.sheet, frame, FaceVersion::Planned).unwrap_or_default();
            move |pixels| scene.render(pixels, Quality::Fine)
        });
    }

    /// Reads the shot's animation again in the background after any change. The cached meshes are kept, since pieces
    /// never change.
    fn update_stage(&mut self, ui: &Ui, open: &OpenProject, view: &SheetView) {
        let shot = view.sheet.shot.id;
        self.loading.update_when_idle(ui.ctx(), (shot, open.version), || {
            let folder = open.folder();
            let sheet = view.sheet.clone();
            move |_: &_| Ok((shot, Stage::load(&Project::open(&folder)?, &sheet)?))
        });
        if let Some((loaded_shot, mut loaded)) = self.loading.value.take() {
            if let Some((_, old)) = self.stage.take().filter(|(old_shot, _)| *old_shot == loaded_shot) {
                loaded.meshes = old.meshes;
            }
            self.stage = Some((loaded_shot, loaded));
            self.load_count += 1;
        }
    }
}

/// A frame's number and its pieces, as in "Frame 3: rest, open".
pub fn caption(view: &SheetView, frame: Frame) -> String {
    let pieces = view.sheet.pieces(frame).iter().map(|&piece| view.sheet.piece_label(piece));
    if view.has_parts() { format!("Frame {frame}: {}", comma_list(pieces)) } else { format!("Frame {frame}") }
}
