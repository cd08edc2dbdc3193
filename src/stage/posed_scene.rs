//! Heads that are posed and ready to be drawn.
//!
//! These values hold all their geometry and no reference to the project, so any thread can render them, and they are
//! cheap to clone. Positions are in millimetres, and `pixels` is always a picture's width and height.

use std::sync::Arc;

use image::RgbaImage;
use nalgebra::Point3;
use understudy_model::{Bounds, HeadPose, Mesh, PinholeCamera, Point, View};
use understudy_pictures::{Quality, Surface, composite_over, pick, render};

use super::stand_in::StandIn;

/// The share of the picture's width or height that a close-up fills, which leaves a margin for larger shapes.
const CLOSE_UP_FILL: f32 = 0.88;
/// A close-up's camera is this many times the subject's size away, so that there is hardly any perspective.
const CLOSE_UP_DISTANCE: f32 = 20.0;
/// Added to each side of a close-up's bounds, so that a flat subject causes no division by zero.
const SIZE_PADDING_MM: f32 = 1e-3;

/// A mesh's triangles and materials, and a position for each of its vertices.
pub type SharedSurface = (Arc<Mesh>, Arc<[Point]>);

/// One head, and how the camera sees it.
#[derive(Clone)]
pub struct PosedHead {
    /// What the head is made of, before its rigid pose is applied.
    pub surfaces: Vec<SharedSurface>,
    /// The bounds on which the view is centred and scaled.
    pub bounds: Bounds,
    /// The rigid motion of the whole head in this frame.
    pub pose: HeadPose,
    /// Where the head stands in the picture.
    pub view: View,
}

/// All the heads of one frame.
#[derive(Clone, Default)]
pub struct PosedScene {
    /// Each is drawn over those before it.
    pub heads: Vec<PosedHead>,
    /// For each head, what it wears that is in none of its pieces, before its rigid pose is applied.
    pub props: Vec<Vec<SharedSurface>>,
    /// Drawings of what has no mesh, which go over the heads.
    pub stand_ins: Vec<StandIn>,
}

/// A prop, such as hair, as the renderer takes it. No seam is drawn where it meets the head.
pub fn prop_surface<'a>(mesh: &'a Mesh, positions: &'a [Point]) -> Surface<'a> {
    Surface { has_seams: false, ..Surface::new(mesh, positions) }
}

impl PosedHead {
    /// One surface seen from the front, at the scale at which the points `framed` almost fill the picture.
    pub fn close_up(surface: SharedSurface, framed: &[Point], pixels: [u32; 2]) -> Self {
        let bounds = Bounds::of(framed.iter().copied());
        let size_mm = bounds.size().add_scalar(SIZE_PADDING_MM);
        let [width, height] = pixels;
        let aspect_ratio = width as f32 / height as f32;
        // A view measures sizes in picture heights. This is the largest scale at which both width and height fit.
        let heights_per_mm = (aspect_ratio / size_mm.x).min(1.0 / size_mm.y);
        let size = CLOSE_UP_FILL * heights_per_mm * size_mm.max();
        let view = View { size, distance: CLOSE_UP_DISTANCE, ..View::default() };
        Self { surfaces: vec![surface], bounds, pose: HeadPose::identity(), view }
    }

    /// Draws the head on a transparent background.
    pub fn render(&self, pixels: [u32; 2], quality: Quality) -> RgbaImage {
        self.render_wearing(&[], pixels, quality)
    }

    fn render_wearing(&self, props: &[SharedSurface], pixels: [u32; 2], quality: Quality) -> RgbaImage {
        self.with_posed_surfaces(props, pixels, |surfaces, lens| render(surfaces, lens, quality))
    }

    /// Applies the head's rigid pose to its surfaces and to some props, and lends them to `work` with the camera's
    /// projection.
    fn with_posed_surfaces<T>(
        &self,
        props: &[SharedSurface],
        pixels: [u32; 2],
        work: impl FnOnce(&[Surface], &PinholeCamera) -> T,
    ) -> T {
        let posed = |surfaces: &[SharedSurface]| -> Vec<Vec<Point>> {
            surfaces.iter().map(|(_, positions)| self.apply_pose(positions)).collect()
        };
        let own_positions = posed(&self.surfaces);
        let prop_positions = posed(props);
        let own = self.surfaces.iter().zip(&own_positions).map(|((mesh, _), positions)| Surface::new(mesh, positions));
        let worn = props.iter().zip(&prop_positions).map(|((mesh, _), positions)| prop_surface(mesh, positions));
        let surfaces: Vec<Surface> = own.chain(worn).collect();
        work(&surfaces, &PinholeCamera::new(self.view, self.bounds, pixels))
    }

    fn apply_pose(&self, positions: &[Point]) -> Vec<Point> {
        positions.iter().map(|&position| (self.pose * Point3::from(position)).coords).collect()
    }
}

impl PosedScene {
    /// Decodes the textures now, which otherwise happens during the first rendering.
    pub fn decode_textures(&self) {
        let surfaces = self.heads.iter().flat_map(|head| &head.surfaces).chain(self.props.iter().flatten());
        let materials = surfaces.flat_map(|(mesh, _)| &mesh.materials);
        for picture in materials.filter_map(|material| material.texture.as_ref()?.picture.as_ref()) {
            picture.pixels();
        }
    }

    /// Draws all the heads and stand-ins on a transparent background.
    pub fn render(&self, pixels: [u32; 2], quality: Quality) -> RgbaImage {
        let heads = self.heads.iter().enumerate();
        let mut layers = heads.map(|(index, head)| head.render_wearing(self.props_on(index), pixels, quality));
        let [width, height] = pixels;
        let mut picture = layers.next().unwrap_or_else(|| RgbaImage::new(width, height));
        for layer in layers {
            composite_over(&mut picture, &layer, [0, 0]);
        }
        for stand_in in &self.stand_ins {
            stand_in.draw(&mut picture);
        }
        picture
    }

    /// The point of one posed head, or of its props, that is seen at a pixel. It is `None` if the pixel shows neither.
    pub fn pick(&self, head_index: usize, pixels: [u32; 2], pixel: [f32; 2]) -> Option<Point> {
        let head = self.heads.get(head_index)?;
        head.with_posed_surfaces(self.props_on(head_index), pixels, |surfaces, lens| pick(surfaces, lens, pixel))
    }

    fn props_on(&self, head_index: usize) -> &[SharedSurface] {
        self.props.get(head_index).map_or(&[], Vec::as_slice)
    }
}
