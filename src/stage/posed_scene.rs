//! Posed heads, ready to be drawn on any thread.

use std::sync::Arc;

use image::RgbaImage;
use nalgebra::Point3;
use understudy_model::{Bounds, HeadPose, Lens, Mesh, Point, View};
use understudy_pictures::{Quality, Surface, lay_over, pick, render};

#[derive(Clone)]
pub struct PosedHead {
    pub surfaces: Vec<(Arc<Mesh>, Arc<[Point]>)>,
    pub bounds: Bounds,
    pub head: HeadPose,
    pub view: View,
}

#[derive(Clone)]
pub struct PosedScene {
    pub figures: Vec<PosedHead>,
}

impl PosedHead {
    fn with_surfaces<T>(&self, pixels: [u32; 2], work: impl FnOnce(&[Surface], &Lens) -> T) -> T {
        let posed = |positions: &[Point]| -> Vec<Point> {
            positions.iter().map(|&point| (self.head * Point3::from(point)).coords).collect()
        };
        let positions: Vec<Vec<Point>> = self.surfaces.iter().map(|surface| posed(&surface.1)).collect();
        let surfaces: Vec<Surface> = self
            .surfaces
            .iter()
            .zip(&positions)
            .map(|(surface, positions)| Surface::new(&surface.0, positions))
            .collect();
        work(&surfaces, &Lens::new(self.view, self.bounds, pixels))
    }

    pub fn render(&self, pixels: [u32; 2], quality: Quality) -> RgbaImage {
        self.with_surfaces(pixels, |surfaces, lens| render(surfaces, lens, quality))
    }

    /// The posed point that is seen at a pixel.
    pub fn pick(&self, pixels: [u32; 2], at: [f32; 2]) -> Option<Point> {
        self.with_surfaces(pixels, |surfaces, lens| pick(surfaces, lens, at))
    }
}

impl PosedScene {
    /// With a transparent background.
    pub fn render(&self, pixels: [u32; 2], quality: Quality) -> RgbaImage {
        let stack = |mut base: RgbaImage, top: RgbaImage| {
            lay_over(&mut base, &top, [0, 0]);
            base
        };
        self.figures
            .iter()
            .map(|figure| figure.render(pixels, quality))
            .reduce(stack)
            .unwrap_or_else(|| RgbaImage::new(pixels[0], pixels[1]))
    }
}
