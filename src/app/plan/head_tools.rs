//! The mouse's tools in the Plan workspace. They act on the source head, which shows the imported animation.
//!
//! A seed is a point on the head around which a part is grown. Saliency is a factor on each vertex that says how much
//! its error counts. The paint is a further factor on the saliency that is found automatically, and is 1 on unpainted
//! skin. Points are in head space, in millimetres.

use std::sync::Arc;

use egui::{Align2, Painter, PointerButton, Response, Stroke, Ui};
use understudy_model::{PinholeCamera, Point};
use understudy_pictures::{Surface, pick};
use understudy_plan::parts::DEFAULT_PART_COUNT;

use super::{analysis::Analysis, cut_handles::Viewport, draft::Draft};
use crate::{app::theme, workflow::plan::Saliency};

/// How many times as much the error of fully painted skin counts.
pub const MAX_PAINTED_SALIENCY: f32 = 10.0;
const DEFAULT_BRUSH_RADIUS_MM: f32 = 3.0;
/// The eraser caps saliency at 1 where it covers fully, and the cap rises by this much as its coverage falls to 0.
/// That is so far above any painted value that the eraser has a hard edge, and changes nothing outside it.
const ERASER_STEEPNESS: f32 = 1e3;
/// The radius, in points, of the numbered disc that marks a seed.
const SEED_MARKER_RADIUS: f32 = 9.0;

/// What the first mouse button does on the head.
#[derive(Clone, Copy, PartialEq)]
pub enum Tool {
    Turn,
    /// Drags the handles of the masks' back plane and curves.
    Cut,
    /// Places a seed in each part.
    Seeds,
    /// Paints saliency, or with Shift erases it.
    Paint,
}

pub struct HeadTools {
    pub active: Tool,
    /// The seeds placed so far. They move to the draft when there is one for each part.
    pub pending_seeds: Vec<[f32; 3]>,
    pub brush_radius_mm: f32,
    /// Whether each stroke is repeated on the other side of the face.
    pub mirrors_paint: bool,
}

impl Default for HeadTools {
    fn default() -> Self {
        Self {
            active: Tool::Turn,
            pending_seeds: Vec::new(),
            brush_radius_mm: DEFAULT_BRUSH_RADIUS_MM,
            mirrors_paint: true,
        }
    }
}

impl HeadTools {
    /// Places a seed or paints where the user is pressing on the source head, which is posed as in `film_frame`.
    pub fn apply(
        &mut self,
        ui: &Ui,
        response: &Response,
        source: &Viewport,
        analysis: &Analysis,
        film_frame: usize,
        draft: &mut Draft,
    ) {
        let is_in_use = match self.active {
            Tool::Paint => response.dragged_by(PointerButton::Primary) || response.clicked(),
            Tool::Seeds => response.clicked(),
            Tool::Turn | Tool::Cut => false,
        };
        if !is_in_use {
            return;
        }
        let Some(pointer) = response.interact_pointer_pos() else { return };
        let study = &analysis.study;
        let positions = study.source_space.shape(&study.film.coordinates[film_frame]);
        let head = Surface::new(&analysis.printed_mesh, &positions);
        let Some(point) = pick(&[head], source.lens, (pointer - source.rect.min).into()) else { return };
        if self.active == Tool::Seeds {
            self.place_seed(point, draft);
        } else {
            let erases = ui.input(|input| input.modifiers.shift);
            self.paint_saliency(point, erases, analysis, &positions, draft);
        }
    }

    fn place_seed(&mut self, point: Point, draft: &mut Draft) {
        let cut = &mut draft.recipe.cut;
        self.pending_seeds.push(point.into());
        if self.pending_seeds.len() >= cut.requested_part_count().unwrap_or(DEFAULT_PART_COUNT) {
            cut.seeds = std::mem::take(&mut self.pending_seeds);
        }
    }

    /// Applies one dab of the brush around `centre`, to the vertices at `positions`.
    fn paint_saliency(&self, centre: Point, erases: bool, analysis: &Analysis, positions: &[Point], draft: &mut Draft) {
        let mirrored_centre = Point::new(2.0 * analysis.bounds.centre().x - centre.x, centre.y, centre.z);
        let mut saliency = match &draft.painted_saliency {
            Some(painted) => painted.to_vec(),
            None => vec![1.0; analysis.study.character.mesh.vertex_count()],
        };
        for (factor, position) in saliency.iter_mut().zip(positions) {
            let mirrored_distance_mm = if self.mirrors_paint { (position - mirrored_centre).norm() } else { f32::MAX };
            let distance_mm = (position - centre).norm().min(mirrored_distance_mm);
            // Coverage is full out to half the radius, and falls linearly to nothing at the brush's edge.
            let coverage = (2.0 - 2.0 * distance_mm / self.brush_radius_mm).clamp(0.0, 1.0);
            *factor = if erases {
                factor.min(1.0 + (1.0 - coverage) * ERASER_STEEPNESS)
            } else {
                factor.max(1.0 + (MAX_PAINTED_SALIENCY - 1.0) * coverage)
            };
        }
        draft.painted_saliency = Some(Arc::new(saliency));
        // Paint applies only to automatic saliency.
        draft.recipe.saliency = Saliency::Automatic;
    }

    /// The seeds that are being placed, or if there are none, those of the draft.
    pub fn shown_seeds<'a>(&'a self, draft: &'a Draft) -> &'a [[f32; 3]] {
        if self.pending_seeds.is_empty() { &draft.recipe.cut.seeds } else { &self.pending_seeds }
    }

    /// Marks each seed with its number.
    pub fn draw_seeds(&self, painter: &Painter, source: &Viewport, draft: &Draft) {
        for (index, &seed) in self.shown_seeds(draft).iter().enumerate() {
            let centre = source.to_screen(seed.into());
            painter.circle(centre, SEED_MARKER_RADIUS, theme::BACKGROUND, Stroke::new(2.0, theme::TEXT));
            painter.text(centre, Align2::CENTER_CENTER, index + 1, theme::bold_font(theme::SMALL_SIZE), theme::TEXT);
        }
    }

    /// Outlines the brush around the pointer.
    pub fn draw_brush(&self, painter: &Painter, response: &Response, lens: &PinholeCamera) {
        if let Some(pointer) = response.hover_pos() {
            painter.circle_stroke(pointer, self.brush_radius_mm * lens.pixels_per_mm(), Stroke::new(1.5, theme::TEXT));
        }
    }
}
