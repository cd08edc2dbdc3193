//! Draws a surface to scale and in its own colours, for someone who will match them with paint.
//!
//! There is no perspective to speak of, and no highlight or shadow. What faces the viewer has exactly its own colour.
//! Slopes are a little darker and outlines are drawn, which is just enough to read the form.

use image::RgbaImage;
use nalgebra::Vector3;
use rayon::prelude::*;
use understudy_model::{
    Bounds, Colour, PinholeCamera, Point, View, area_normal, colour_from_linear, corners, vertex_normals,
};

use crate::{
    paint_picture::{Paint, PaintPicture},
    raster::{Raster, Sample, edge_functions, footprint, rasterise},
    surface::Surface,
};

/// Each pixel is the average of this many samples each way.
const SAMPLES_PER_SIDE: usize = 2;
const SAMPLE_COUNT: usize = SAMPLES_PER_SIDE * SAMPLES_PER_SIDE;
/// The camera is this many times the subject's size away. Its nearest point is then drawn half a percent too large.
/// From much farther, depths would be too coarse to tell close layers apart.
const CAMERA_DISTANCE: f32 = 100.0;
/// The blank border around the subject, in which its outline can be found.
const BORDER_PIXELS: f32 = 2.0;

/// The direction toward the light, with X right, Y up and Z toward the viewer. Its Z is 1, so that a face that looks at
/// the viewer is fully lit.
const LIGHT: [f32; 3] = [-0.2, 0.35, 1.0];
/// The share of the light that reaches a face which is turned right away from it.
const AMBIENT: f32 = 0.5;
/// If the cosine between a vertex's normal and its triangle's is not above this, the vertex lies on a crease.
const CREASE_COSINE: f32 = 0.7;
/// An outline is drawn where the depth jumps by more than this share of the subject's size, as at a lip or a nostril.
const OUTLINE_STEP: f32 = 0.012;
/// The share of the light that remains on an outline.
const OUTLINE_BRIGHTNESS: f32 = 0.2;

/// Red, green and blue, in proportion to the amount of light.
type LinearRgb = Vector3<f32>;

/// The width and the height of the picture of a surface, before it is cropped. Only the view's angles count.
pub fn unlit_size_mm(surface: Surface, view: View) -> [f32; 2] {
    let (_, bounds) = turned_bounds(surface, view);
    bounds.size().xy().into()
}

/// Draws a surface, cropped to what is seen of it. The `hiders` are not drawn, but hide what lies behind them.
/// Only the view's angles count.
pub fn render_unlit(surface: Surface, hiders: &[Surface], view: View, pixels_per_mm: f32) -> PaintPicture {
    let camera = camera_to_scale(surface, view, pixels_per_mm);
    let supersampled = camera.supersampled(SAMPLES_PER_SIDE as u32);
    let raster = rasterise(&[&[surface], hiders].concat(), &supersampled);
    let normals = vertex_normals(surface.positions, &surface.mesh.triangles);
    let shader = Shader { surface, camera: &supersampled, raster: &raster, normals };

    let [width, height] = camera.picture_size;
    let pixel_at = |index: usize| shader.pixel(index % width as usize, index / width as usize);
    let (pixels, paints): (Vec<[u8; 4]>, _) =
        (0..width as usize * height as usize).into_par_iter().map(pixel_at).unzip();
    let picture = RgbaImage::from_raw(width, height, pixels.into_flattened()).expect("there are four bytes a pixel");
    PaintPicture::cropped(&picture, paints, pixels_per_mm)
}

/// The centre of a surface as a viewer sees it, in head space, and its bounds along the viewer's axes.
fn turned_bounds(surface: Surface, view: View) -> (Point, Bounds) {
    let rotation = PinholeCamera::new(view, Bounds::of([]), [1, 1]).camera_from_head;
    let bounds = Bounds::of(surface.positions.iter().map(|position| rotation * position));
    (rotation.inverse() * bounds.centre(), bounds)
}

fn camera_to_scale(surface: Surface, view: View, pixels_per_mm: f32) -> PinholeCamera {
    let (centre, turned) = turned_bounds(surface, view);
    let largest_growth = CAMERA_DISTANCE / (CAMERA_DISTANCE - 0.5);
    let pixels_for = |length_mm: f32| (length_mm * largest_growth * pixels_per_mm + 2.0 * BORDER_PIXELS).ceil() as u32;
    let [width, height] = [turned.size().x, turned.size().y].map(pixels_for);
    let size_mm = turned.size().max().max(1.0 / pixels_per_mm);
    let view =
        View { x: 0.0, y: 0.0, size: size_mm * pixels_per_mm / height as f32, distance: CAMERA_DISTANCE, ..view };
    PinholeCamera::new(view, Bounds::of([centre]).grown(size_mm / 2.0), [width, height])
}

/// Coordinates are in samples, unless their names say otherwise. The drawn surface is the raster's first.
struct Shader<'a> {
    surface: Surface<'a>,
    camera: &'a PinholeCamera,
    raster: &'a Raster,
    normals: Vec<Point>,
}

/// The surface at one sample.
#[derive(Clone, Copy)]
struct Fragment {
    albedo: LinearRgb,
    /// The share of the full light that reaches it.
    light: f32,
    material: u32,
}

impl Shader<'_> {
    /// A pixel as sRGB that is premultiplied by alpha, and its unshaded colour if the surface fills it.
    fn pixel(&self, column: usize, row: usize) -> ([u8; 4], Option<Paint>) {
        let mut lit = LinearRgb::zeros();
        let mut count = 0;
        let mut last: Option<Fragment> = None;
        for y in row * SAMPLES_PER_SIDE..(row + 1) * SAMPLES_PER_SIDE {
            for x in column * SAMPLES_PER_SIDE..(column + 1) * SAMPLES_PER_SIDE {
                let Some(sample) = self.drawn_sample(x, y) else { continue };
                // Shading is slow, and textures are filtered anyway, so a pixel's samples of one material share it.
                let material = self.surface.mesh.triangle_materials[sample.triangle as usize];
                let shared = last.filter(|fragment| fragment.material == material);
                let fragment = shared.unwrap_or_else(|| self.fragment(x, y, sample));
                lit += fragment.albedo
                    * if self.is_on_outline(x, y, sample) { OUTLINE_BRIGHTNESS } else { fragment.light };
                count += 1;
                last = Some(fragment);
            }
        }
        let Some(Fragment { albedo, material, .. }) = last else { return ([0; 4], None) };
        let colour: Colour = colour_from_linear((lit / count as f32).into());
        let covered = |channel: u8| (usize::from(channel) * count / SAMPLE_COUNT) as u8;
        let [red, green, blue] = colour.map(covered);
        let paint = (count == SAMPLE_COUNT).then(|| Paint { colour: colour_from_linear(albedo.into()), material });
        ([red, green, blue, covered(u8::MAX)], paint)
    }

    fn fragment(&self, x: usize, y: usize, sample: &Sample) -> Fragment {
        let Surface { mesh, positions, .. } = self.surface;
        let index = sample.triangle as usize;
        let triangle = mesh.triangles[index];
        let areas = edge_functions(&corners(&self.raster.projected[0], triangle), x as f32 + 0.5, y as f32 + 0.5);
        let total_area: f32 = areas.iter().sum();
        let weights = areas.map(|area| area / total_area);

        let face_normal = area_normal(positions, triangle).try_normalize(0.0).unwrap_or_default();
        let mut normal = Point::zeros();
        for (vertex, weight) in triangle.into_iter().zip(weights) {
            let smooth = self.normals[vertex as usize];
            normal += weight * if smooth.dot(&face_normal) > CREASE_COSINE { smooth } else { face_normal };
        }
        // The picture's Y runs down, so a triangle that faces the camera has a negative area.
        let seen_normal = self.camera.camera_from_head * normal * -total_area.signum();
        let light = AMBIENT + (1.0 - AMBIENT) * seen_normal.dot(&Point::from(LIGHT)).clamp(0.0, 1.0);
        let albedo = mesh.albedo(index, weights, SAMPLE_COUNT as f32 * footprint(total_area)).into();
        Fragment { albedo, light, material: mesh.triangle_materials[index] }
    }

    /// Whether the sample is at the edge of what is drawn, or of something that stands well in front of the rest.
    fn is_on_outline(&self, x: usize, y: usize, sample: &Sample) -> bool {
        // A card is flat colour on the print, however far it hovers.
        let may_stand_out = || !self.surface.mesh.material(sample.triangle as usize).is_card;
        let step_mm = OUTLINE_STEP * self.camera.head_size_mm;
        let is_edge_between = |before: Option<&Sample>, after: Option<&Sample>| {
            let (Some(before), Some(after)) = (before, after) else { return true };
            // On an even slope, however steep, the two differences cancel.
            let farther_mm = |other: &Sample| other.inverse_depth.recip() - sample.inverse_depth.recip();
            farther_mm(before) + farther_mm(after) > step_mm && may_stand_out()
        };
        is_edge_between(self.drawn_sample(x.wrapping_sub(1), y), self.drawn_sample(x + 1, y))
            || is_edge_between(self.drawn_sample(x, y.wrapping_sub(1)), self.drawn_sample(x, y + 1))
    }

    /// The sample at a position, if it shows the drawn surface.
    #[inline]
    fn drawn_sample(&self, x: usize, y: usize) -> Option<&Sample> {
        let [width, height] = self.camera.picture_size.map(|samples| samples as usize);
        let sample = (x < width && y < height).then(|| &self.raster.samples[y * width + x])?;
        (sample.is_hit() && sample.surface == 0).then_some(sample)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_surfaces::{BLUE, RED, SKIN, Squares, plain};

    #[test]
    fn what_faces_the_viewer_has_its_own_colour_and_its_true_size() {
        let face = Squares::default().with([7.0, 3.0, 0.0], 20.0, plain(SKIN)).with([7.0, 3.0, 5.0], 4.0, plain(RED));
        let drawn = render_unlit(face.surface(), &[], View::default(), 10.0);
        assert!(drawn.size_mm().iter().all(|side| (side - 20.0).abs() < 0.25), "{:?}", drawn.size_mm());
        assert_eq!(drawn.picture[(30, 30)].0[..3], SKIN);
        assert_eq!(drawn.picture[(100, 100)].0[..3], RED);
        let areas = drawn.areas();
        assert_eq!(areas.iter().map(|area| area.paint.colour).collect::<Vec<_>>(), [RED, SKIN]);
        assert!((areas[0].area_mm2 - 16.0).abs() < 1.0, "{areas:?}");
    }

    #[test]
    fn a_hider_takes_away_what_is_behind_it() {
        let face = Squares::default().with([0.0; 3], 20.0, plain(SKIN));
        let hider = Squares::default().with([15.0, 0.0, 1.0], 30.0, plain(BLUE));
        let drawn = render_unlit(face.surface(), &[hider.surface()], View::default(), 10.0);
        assert!((drawn.size_mm()[0] - 10.0).abs() < 0.25);
        assert!(drawn.areas().iter().all(|area| area.paint.colour == SKIN));

        let from_the_edge = render_unlit(face.surface(), &[], View::turned(90.0, 0.0), 10.0);
        assert!(from_the_edge.areas().is_empty());
    }
}
