//! The software renderer's entry points: draw surfaces through a camera, or find the point that a pixel shows.
//!
//! Rendering is deferred. A z-buffer first finds the nearest triangle at each sample, and only that one is shaded.

use image::RgbaImage;
use understudy_model::{PinholeCamera, Point};

use crate::{
    raster::{rasterise, sample_at},
    shade::shade,
    surface::Surface,
};

/// How much anti-aliasing is done.
#[derive(Clone, Copy, PartialEq)]
pub enum Quality {
    /// One sample for each pixel, which is fast enough for playback.
    Quick,
    /// Four samples for each pixel.
    Fine,
}

/// Draws the surfaces, lit, on a transparent background. The colours are premultiplied by alpha.
pub fn render(surfaces: &[Surface], camera: &PinholeCamera, quality: Quality) -> RgbaImage {
    let samples_per_side = match quality {
        Quality::Quick => 1,
        Quality::Fine => 2,
    };
    let supersampled = camera.supersampled(samples_per_side);
    let raster = rasterise(surfaces, &supersampled);
    shade(surfaces, &supersampled, &raster, samples_per_side as usize)
}

/// The point of the surfaces that is seen at a position in the picture, given in pixels right and down.
/// Returns `None` for the background, and outside the picture.
pub fn pick(surfaces: &[Surface], camera: &PinholeCamera, [x, y]: [f32; 2]) -> Option<Point> {
    let [width, height] = camera.picture_size;
    let is_inside = (0.0..width as f32).contains(&x) && (0.0..height as f32).contains(&y);
    if !is_inside {
        return None;
    }
    let sample = sample_at(surfaces, camera, x as usize, y as usize);
    sample.is_hit().then(|| camera.unproject(Point::new(x, y, 1.0 / sample.inverse_depth)))
}

#[cfg(test)]
mod tests {
    use understudy_model::{Bounds, Material, Mesh, View};

    use super::*;

    fn square(z: f32, half_side: f32) -> [Point; 4] {
        [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)].map(|(x, y)| Point::new(x * half_side, y * half_side, z))
    }

    #[test]
    fn the_nearer_surface_is_drawn_and_picked() {
        let mesh = |colour| Mesh::with_one_material(4, vec![[0, 1, 2], [0, 2, 3]], Material::new("", colour));
        let red = mesh([255, 0, 0]);
        let blue = mesh([0, 0, 255]);
        let near = square(2.0, 3.0);
        let far = square(0.0, 10.0);
        let surfaces = [Surface::new(&red, &near), Surface::new(&blue, &far)];
        let camera = PinholeCamera::new(View::default(), Bounds::of(far), [100, 100]);

        let picture = render(&surfaces, &camera, Quality::Fine);
        let [centre_red, _, centre_blue, _] = picture[(50, 50)].0;
        assert!(centre_red > 2 * centre_blue.min(100));
        let [outer_red, _, outer_blue, _] = picture[(15, 15)].0;
        assert!(outer_blue > 2 * outer_red.min(100));
        assert_eq!(picture[(2, 2)].0, [0; 4]);

        assert!((pick(&surfaces, &camera, [50.0, 50.0]).unwrap() - Point::new(0.0, 0.0, 2.0)).norm() < 0.01);
        assert_eq!(pick(&surfaces, &camera, [2.0, 2.0]), None);

        for (index, whole) in rasterise(&surfaces, &camera).samples.iter().enumerate() {
            assert_eq!(sample_at(&surfaces, &camera, index % 100, index / 100).inverse_depth, whole.inverse_depth);
        }
    }
}
