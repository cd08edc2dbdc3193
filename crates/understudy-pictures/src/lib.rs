//! Draws heads with no display or graphics card: digital frames, thumbnails, previews, and what the
//! virtual camera sees.
//!
//! This crate is a part of the Understudy program. It promises nothing: any release may change any of it.

mod line_up;
mod photo;
mod picture;
mod raster;
mod shade;
mod text;

use image::RgbaImage;

pub use self::{
    line_up::line_up,
    photo::{Flip, Photo, brightness, luma, upright},
    picture::{BACKDROP, encode_jpeg, fitted, flatten, lay_over, resized},
    text::write,
};
use understudy_model::{Colour, Lens, Mesh, Point};

/// Where two surfaces meet, a seam is drawn.
#[derive(Clone, Copy)]
pub struct Surface<'a> {
    pub mesh: &'a Mesh,
    pub positions: &'a [Point],
    /// A colour for each vertex, in place of the mesh's own.
    pub paint: Option<&'a [Colour]>,
}

impl<'a> Surface<'a> {
    pub fn new(mesh: &'a Mesh, positions: &'a [Point]) -> Self {
        Self { mesh, positions, paint: None }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Quality {
    /// One sample a pixel, for playback.
    Quick,
    /// Four.
    Fine,
}

/// The background is transparent, and the colours are multiplied by alpha.
pub fn render(surfaces: &[Surface], lens: &Lens, quality: Quality) -> RgbaImage {
    let factor = if quality == Quality::Fine { 2 } else { 1 };
    let lens = lens.magnified(factor);
    shade::shade(surfaces, &lens, &raster::rasterise(surfaces, &lens), factor as usize)
}

/// The point of the surfaces that is seen at a pixel.
pub fn pick(surfaces: &[Surface], lens: &Lens, [x, y]: [f32; 2]) -> Option<Point> {
    let is_inside = x >= 0.0 && y >= 0.0 && x < lens.pixels[0] as f32;
    let raster = raster::rasterise(surfaces, lens);
    let sample = raster
        .samples
        .get(y as usize * lens.pixels[0] as usize + x as usize)
        .filter(|sample| is_inside && sample.is_hit())?;
    Some(lens.unproject(Point::new(x, y, 1.0 / sample.nearness)))
}

#[cfg(test)]
mod tests {
    use understudy_model::{Bounds, Material, View};

    use super::*;

    #[test]
    fn the_nearer_surface_is_drawn_and_picked() {
        let square = |z: f32, half: f32| {
            [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)].map(|(x, y)| Point::new(x * half, y * half, z))
        };
        let mesh = |colour| Mesh::plain(4, vec![[0, 1, 2], [0, 2, 3]], Material::new("", colour));
        let (red, blue, near, far) = (mesh([255, 0, 0]), mesh([0, 0, 255]), square(2.0, 3.0), square(0.0, 10.0));
        let surfaces = [Surface::new(&red, &near), Surface::new(&blue, &far)];
        let lens = Lens::new(View::default(), Bounds::of(far), [100, 100]);
        let picture = render(&surfaces, &lens, Quality::Fine);
        assert!(picture[(50, 50)][0] > 2 * picture[(50, 50)][2].min(100));
        assert!(picture[(15, 15)][2] > 2 * picture[(15, 15)][0].min(100));
        assert_eq!(picture[(2, 2)].0, [0; 4]);
        assert!((pick(&surfaces, &lens, [50.0, 50.0]).unwrap() - Point::new(0.0, 0.0, 2.0)).norm() < 0.01);
        assert_eq!(pick(&surfaces, &lens, [2.0, 2.0]), None);
    }
}
