//! Renders one frame of a previewed plan as two heads side by side: the source animation on the left, and the pieces
//! that stand for it on the right. An overlay may colour their vertices by part, or as a heat map.

use std::sync::Arc;

use image::RgbaImage;
use understudy_model::{CORE, Colour, PinholeCamera, Point, View, numeric::vector::max_or_zero};
use understudy_pictures::{Quality, Surface, composite_over, render};

use super::{head_tools::MAX_PAINTED_SALIENCY, preview::Preview};
use crate::{
    app::{
        canvas::{cache_key, hashable_view},
        theme,
    },
    stage::prop_surface,
};

/// The error at the top of the scale of [`Overlay::Error`]. It is fixed, so that frames and plans can be compared.
pub const ERROR_SCALE_MM: f32 = 1.0;
/// The top of a heat map's scale is at least this, so that a map of zeros does not divide by zero.
const MIN_HEAT_SCALE: f32 = 1e-6;
/// The grey of the core, the part that is never swapped, in the Parts overlay.
const CORE_COLOUR: Colour = [170; 3];

/// What the colour of the heads shows.
#[derive(Clone, Copy, Default, PartialEq, Hash)]
pub enum Overlay {
    /// The character's own colours, and its props: the hair, hats and glasses that are in no piece.
    #[default]
    Plain,
    /// A colour for each part, on the pieces only.
    Parts,
    /// Each vertex's mean motion in the source.
    Motion,
    /// The most that each vertex's motion was changed to keep the seams still.
    SeamDamping,
    /// Each vertex's distance from its place in this frame of the animation, after the seams have been held still. It
    /// colours the pieces only.
    Error,
    /// How much each vertex's error counts, on a logarithmic scale.
    Saliency,
}

/// Everything that the picture depends on, so that it can be rendered on another thread.
pub struct HeadPicture {
    pub preview: Arc<Preview>,
    /// Counts from 0 through all the shots, end to end.
    pub film_frame: usize,
    pub overlay: Overlay,
    /// While the user paints, the heat map shows the paint alone, without the saliency that is found automatically.
    pub is_painting: bool,
    /// The painted factor on each of the character's vertices. `None` means 1 everywhere.
    pub painted_saliency: Option<Arc<Vec<f32>>>,
    pub view: View,
    pub quality: Quality,
}

/// The vertices of the piece that one part shows in the frame.
struct PosedPiece {
    positions: Vec<Point>,
    /// `None` for the character's own colours.
    colours: Option<Vec<Colour>>,
}

impl HeadPicture {
    pub fn cache_key(&self) -> u64 {
        cache_key((
            self.preview.id,
            self.film_frame,
            hashable_view(self.view),
            self.overlay,
            self.is_painting,
            self.painted_saliency.as_ref().map(Arc::as_ptr),
            self.quality == Quality::Fine,
        ))
    }

    /// The width and height are in pixels, for the two heads together.
    pub fn render(&self, [width, height]: [u32; 2]) -> RgbaImage {
        let analysis = &self.preview.analysis;
        let study = &analysis.study;
        let heat_map = self.whole_head_heat_map();

        let pieces: Vec<PosedPiece> =
            (0..study.parts.len()).map(|part| self.pose_piece(part, heat_map.as_deref())).collect();
        let mut piece_surfaces = Vec::new();
        for (part, piece) in study.parts.iter().zip(&pieces) {
            let paint = piece.colours.as_deref();
            piece_surfaces.push(Surface { colour_override: paint, ..Surface::new(&part.mesh, &piece.positions) });
        }
        let source_positions = study.source_space.shape(&study.film.coordinates[self.film_frame]);
        let source = Surface::new(&analysis.printed_mesh, &source_positions);
        let mut source_surfaces = vec![Surface { colour_override: heat_map.as_deref(), ..source }];

        // Props would hide what an overlay shows, and the seams that are edited under it.
        let props = if self.overlay == Overlay::Plain { analysis.props.as_slice() } else { &[] };
        for prop in props.iter() {
            source_surfaces.push(prop_surface(&prop.mesh, &prop.positions));
            piece_surfaces.push(prop_surface(&prop.mesh, &prop.positions));
        }

        let lens = PinholeCamera::new(self.view, analysis.bounds, [width / 2, height]);
        let mut picture = RgbaImage::new(width, height);
        composite_over(&mut picture, &render(&source_surfaces, &lens, self.quality), [0, 0]);
        composite_over(&mut picture, &render(&piece_surfaces, &lens, self.quality), [width / 2, 0]);
        picture
    }

    /// A colour for each vertex of the cut mesh, for the overlays that are the same on both heads.
    fn whole_head_heat_map(&self) -> Option<Vec<Colour>> {
        let study = self.preview.study();
        if self.is_painting {
            let painted = match &self.painted_saliency {
                Some(painted) => painted.to_vec(),
                None => vec![1.0; study.character.mesh.vertex_count()],
            };
            let saliency = study.layout.interpolate_numbers(&painted);
            return Some(logarithmic_heat_colours(&saliency, MAX_PAINTED_SALIENCY));
        }
        let largest = |values: &[f32]| max_or_zero(values.iter().copied());
        let damping = &study.damping;
        match self.overlay {
            Overlay::Motion => Some(heat_colours(&damping.motion_before_mm, largest(&damping.motion_before_mm))),
            Overlay::SeamDamping => Some(heat_colours(&damping.moved_mm, largest(&damping.moved_mm))),
            Overlay::Saliency => Some(logarithmic_heat_colours(&study.saliency, largest(&study.saliency))),
            Overlay::Plain | Overlay::Parts | Overlay::Error => None,
        }
    }

    fn pose_piece(&self, part_index: usize, whole_head_heat_map: Option<&[Colour]>) -> PosedPiece {
        let study = self.preview.study();
        let part = &study.parts[part_index];
        let solution = &self.preview.solutions()[part_index];
        let piece_index = solution.labels[self.film_frame] as usize;
        let positions = part.space.shape(&solution.pieces[piece_index]);
        let colours = match self.overlay {
            Overlay::Parts => {
                let colour = if part.name == CORE { CORE_COLOUR } else { theme::part_colour(part_index) };
                Some(vec![colour; positions.len()])
            }
            Overlay::Error => {
                let targets = part.space.shape(&study.film.coordinates[self.film_frame]);
                let errors_mm: Vec<f32> =
                    targets.iter().zip(&positions).map(|(target, position)| (target - position).norm()).collect();
                Some(heat_colours(&errors_mm, ERROR_SCALE_MM))
            }
            _ => whole_head_heat_map
                .map(|colours| part.vertex_ids.iter().map(|&vertex| colours[vertex as usize]).collect()),
        };
        PosedPiece { positions, colours }
    }
}

/// Colours values on a linear scale from 0 to `top`.
fn heat_colours(values: &[f32], top: f32) -> Vec<Colour> {
    values.iter().map(|value| theme::heat_colour(value / top.max(MIN_HEAT_SCALE))).collect()
}

/// Colours factors on a logarithmic scale from 1 to `top`.
fn logarithmic_heat_colours(factors: &[f32], top: f32) -> Vec<Colour> {
    let logarithms: Vec<f32> = factors.iter().map(|factor| factor.max(1.0).ln()).collect();
    heat_colours(&logarithms, top.ln())
}
