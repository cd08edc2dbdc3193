//! Heads that are posed and ready to be drawn.
//!
//! These values hold all their geometry and no reference to the project, so any thread can render them, and they are
//! cheap to clone. Positions are in millimetres, and `pixels` is always a picture's width and height.

use std::sync::Arc;

use image::RgbaImage;
use nalgebra::Point3;
use understudy_model::{Bounds, HeadPose, Mesh, PinholeCamera, Point, View};
use understudy_pictures::{Quality, Surface, composite_over, pick, render};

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
#[derive(Clone)]
pub struct PosedScene {
    /// Each is drawn over those before it.
    pub heads: Vec<PosedHead>,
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
        self.with_posed_surfaces(pixels, |surfaces, lens| render(surfaces, lens, quality))
    }

    /// The point of the posed head that is seen at a pixel, or `None` if the pixel shows the background.
    pub fn pick(&self, pixels: [u32; 2], pixel: [f32; 2]) -> Option<Point> {
        self.with_posed_surfaces(pixels, |surfaces, lens| pick(surfaces, lens, pixel))
    }

    /// Applies the head's rigid pose to its surfaces, and lends them to `work` with the camera's projection.
    fn with_posed_surfaces<T>(&self, pixels: [u32; 2], work: impl FnOnce(&[Surface], &PinholeCamera) -> T) -> T {
        let posed_positions: Vec<Vec<Point>> =
            self.surfaces.iter().map(|(_, positions)| self.apply_pose(positions)).collect();
        let meshes = self.surfaces.iter().map(|(mesh, _)| mesh);
        let surfaces: Vec<Surface> =
            meshes.zip(&posed_positions).map(|(mesh, positions)| Surface::new(mesh, positions)).collect();
        work(&surfaces, &PinholeCamera::new(self.view, self.bounds, pixels))
    }

    fn apply_pose(&self, positions: &[Point]) -> Vec<Point> {
        positions.iter().map(|&position| (self.pose * Point3::from(position)).coords).collect()
    }
}

impl PosedScene {
    /// Draws all the heads on a transparent background.
    pub fn render(&self, pixels: [u32; 2], quality: Quality) -> RgbaImage {
        let Some((first_head, later_heads)) = self.heads.split_first() else {
            let [width, height] = pixels;
            return RgbaImage::new(width, height);
        };
        let mut picture = first_head.render(pixels, quality);
        for head in later_heads {
            composite_over(&mut picture, &head.render(pixels, quality), [0, 0]);
        }
        picture
    }
}
