//! Shows the head that an import has read, playing its animation in a loop.
//!
//! Curves are played here by the form's latest mapping, so an edit shows at once, before the files are read again.

use std::sync::Arc;

use egui::{Button, Panel, Sense, Slider, Ui};
use understudy_import::{Mapping, drive_rig};
use understudy_model::{HeadPose, Performance, PinholeCamera, View};
use understudy_pictures::{Quality, Surface, render};

use super::{form::ImportForm, reading::Reading};
use crate::{
    app::{
        background_value::BackgroundValue,
        canvas::{Canvas, cache_key, hashable_view, orbit},
        widgets,
    },
    stage::bounds_at_rest,
};

/// The Play button is this wide whatever it says, so that the slider beside it stays still.
const PLAY_BUTTON_WIDTH: f32 = 64.0;
/// The width that the slider leaves for its number.
const FRAME_NUMBER_WIDTH: f32 = 64.0;

/// The animations of one reading, one after another.
struct Reel {
    reading: Arc<Reading>,
    performances: Vec<Performance>,
}

#[derive(Default)]
pub struct Player {
    /// Keyed by the reading's address and the mapping.
    reel: BackgroundValue<(usize, Mapping), Arc<Reel>>,
    is_paused: bool,
    /// How far the playing has come, in frames.
    position: f64,
    canvas: Canvas,
    view: View,
}

impl Player {
    /// If `lone_shape` names a shape of the rig, the head shows that alone, in full.
    pub fn show(&mut self, ui: &mut Ui, reading: &Arc<Reading>, form: &ImportForm, lone_shape: Option<&str>) {
        self.reel.update_when_idle(ui.ctx(), (Arc::as_ptr(reading).addr(), form.mapping_table()), || {
            let reading = reading.clone();
            let form = form.clone();
            move |_: &_| Ok(Arc::new(Reel::new(reading, &form)))
        });
        let Some(reel) = self.reel.value.clone() else { return };
        let frame_count = reel.performances.iter().map(Performance::frame_count).sum();
        let is_playing = frame_count > 1 && !self.is_paused && lone_shape.is_none();
        if is_playing {
            let fps = reading.prepared.report.fps;
            self.position += f64::from(ui.input(|input| input.stable_dt)) * fps;
            ui.ctx().request_repaint_after_secs((1.0 / fps) as f32);
        }
        self.position %= usize::max(frame_count, 1) as f64;
        if frame_count > 1 {
            let panel = Panel::bottom("import-player").frame(widgets::footer_frame()).show_separator_line(false);
            panel.show(ui, |ui| ui.horizontal(|ui| self.controls(ui, frame_count)));
        }

        let (rect, response) = ui.allocate_exact_size(ui.available_size(), Sense::click_and_drag());
        orbit(ui, &response, &mut self.view, View::default(), true);
        let view = self.view;
        let (coordinates, pose) = match lone_shape {
            Some(name) => (reel.shape_coordinates(name), HeadPose::identity()),
            None => reel.frame(self.position as usize),
        };
        let shown_frame = lone_shape.ok_or(self.position as usize);
        let key = cache_key((Arc::as_ptr(&reel), hashable_view(view), shown_frame, is_playing));
        let render_head = move |pixels| {
            let character = &reel.reading.prepared.character;
            let mut positions = character.space.shape(&coordinates);
            for position in &mut positions {
                *position = pose.transform_point(&(*position).into()).coords;
            }
            let lens = PinholeCamera::new(view, bounds_at_rest(character), pixels);
            let quality = if is_playing { Quality::Quick } else { Quality::Fine };
            render(&[Surface::new(&character.mesh, &positions)], &lens, quality)
        };
        self.canvas.show(ui, rect, key, || render_head);
    }

    fn controls(&mut self, ui: &mut Ui, frame_count: usize) {
        let button = Button::new(if self.is_paused { "Play" } else { "Pause" });
        if ui.add_sized([PLAY_BUTTON_WIDTH, ui.spacing().interact_size.y], button).clicked() {
            self.is_paused = !self.is_paused;
        }
        ui.spacing_mut().slider_width = (ui.available_width() - FRAME_NUMBER_WIDTH).max(FRAME_NUMBER_WIDTH);
        let mut frame = self.position as usize + 1;
        let slider = ui.add(Slider::new(&mut frame, 1..=frame_count));
        ui.ctx().accesskit_node_builder(slider.id, |node| node.set_label("Frame shown"));
        if slider.changed() || slider.is_pointer_button_down_on() {
            self.position = (frame - 1) as f64;
            self.is_paused = true;
        }
    }
}

impl Reel {
    fn new(reading: Arc<Reading>, form: &ImportForm) -> Self {
        let prepared = &reading.prepared;
        let mapping = form.mapping_table();
        let mut performances = Vec::new();
        for curves in &reading.recordings {
            // Curves that cannot be played leave the head at rest. The reading says why.
            let driven = drive_rig(&prepared.character, curves, &mapping, form.turns_head, &mut Vec::new());
            performances.extend(driven.map(|driven| driven.performance));
        }
        if reading.recordings.is_empty() {
            performances.extend(prepared.performances.iter().map(|(performance, _)| performance.clone()));
        }
        Self { reading, performances }
    }

    /// The face's coordinates and the head's pose in a frame. Past the end, the head is at rest.
    fn frame(&self, mut index: usize) -> (Vec<f32>, HeadPose) {
        for performance in &self.performances {
            if index < performance.frame_count() {
                let pose = performance.head_poses.get(index).copied().unwrap_or_else(HeadPose::identity);
                return (performance.coordinates[index].to_vec(), pose);
            }
            index -= performance.frame_count();
        }
        (Vec::new(), HeadPose::identity())
    }

    fn shape_coordinates(&self, name: &str) -> Vec<f32> {
        let character = &self.reading.prepared.character;
        let weights: Vec<f32> = character.rig.shapes.iter().map(|shape| f32::from(shape.name.trim() == name)).collect();
        character.rig.coordinates(&weights, character.space.rank())
    }
}
