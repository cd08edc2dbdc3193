//! Measures heads of known size, which are turned on a lathe.

use std::f32::consts::{PI, TAU};

use understudy_model::Material;

use super::*;

/// The skull is a ball of this radius about the origin.
const RADIUS: f32 = 10.0;
const SEGMENTS: u32 = 32;

#[derive(Default)]
struct Figure {
    mesh: Mesh,
    rest: Vec<Point>,
    motion: Vec<f32>,
}

/// Part of a circle as radii and heights, between two angles in degrees from its top.
fn arc(radius: f32, degrees: Range<u32>) -> Vec<[f32; 2]> {
    let angles = (degrees.start..=degrees.end).step_by(5).map(|angle| angle as f32 * PI / 180.0);
    angles.map(|angle| [radius * angle.sin(), radius * angle.cos()]).collect()
}

impl Figure {
    /// Adds the surface that an outline of radii and heights sweeps about a vertical axis through `centre`.
    fn with(mut self, name: &str, centre: [f32; 3], outline: &[[f32; 2]]) -> Self {
        let mut triangles = Vec::new();
        for (ring, &[radius, height]) in (0..).zip(outline) {
            for segment in 0..SEGMENTS {
                let angle = TAU * segment as f32 / SEGMENTS as f32;
                self.rest.push(Point::from(centre) + Point::new(radius * angle.sin(), height, radius * angle.cos()));
                let [here, next] = [segment, (segment + 1) % SEGMENTS].map(|column| ring * SEGMENTS + column);
                if ring > 0 {
                    triangles.extend([[here - SEGMENTS, here, next], [here - SEGMENTS, next, next - SEGMENTS]]);
                }
            }
        }
        let vertex_count = outline.len() * SEGMENTS as usize;
        self.mesh.append(&Mesh::with_one_material(vertex_count, triangles, Material::new(name, Material::RESIN)));
        self.motion.resize(self.rest.len(), 0.0);
        self
    }

    /// Makes the vertices so far move, where they are at the front and between two heights.
    fn moving(mut self, heights: Range<f32>) -> Self {
        for (motion, point) in self.motion.iter_mut().zip(&self.rest) {
            *motion = f32::from(point.z > 0.6 * RADIUS && heights.contains(&point.y));
        }
        self
    }

    #[track_caller]
    fn assert_span(&self, chin: f32, crown: f32) {
        for scale in [1e-3, 1.0, 250.0] {
            let rest: Vec<Point> = self.rest.iter().map(|point| point * scale).collect();
            let span = head_span(&self.mesh, &rest, &self.motion);
            let errors = [span.start / scale - chin, span.end / scale - crown];
            assert!(errors.iter().all(|error| error.abs() < 0.06 * RADIUS), "{span:?} at a scale of {scale}");
        }
    }
}

fn head(outline: &[[f32; 2]]) -> Figure {
    Figure::default().with("", [0.0; 3], outline).moving(-6.0..4.0)
}

#[test]
fn a_head_with_no_neck_ends_at_its_bottom() {
    head(&arc(RADIUS, 0..180)).assert_span(-RADIUS, RADIUS);
}

#[test]
fn a_neck_and_shoulders_do_not_count() {
    let jaw_and_neck = [[8.0, -9.0], [4.0, -9.5], [4.0, -16.0]];
    head(&[&arc(RADIUS, 0..120)[..], &jaw_and_neck].concat()).assert_span(-9.0, RADIUS);
    let shoulders = [[20.0, -19.0], [20.0, -50.0], [0.0, -50.0]];
    head(&[&arc(RADIUS, 0..120)[..], &jaw_and_neck, &shoulders].concat()).assert_span(-9.0, RADIUS);
}

#[test]
fn an_open_mouth_is_no_throat() {
    let mut figure = head(&arc(RADIUS, 0..180)).moving(0.0..4.0);
    for point in figure.rest.iter_mut().filter(|point| point.z > 0.0 && point.y < -3.0) {
        let is_in_mouth = point.y > -6.0 && point.x.abs() < 6.0;
        point.z *= if is_in_mouth { 0.1 } else { 0.7 };
    }
    figure.assert_span(-RADIUS, RADIUS);
}

#[test]
fn a_horn_that_grows_from_the_skin_does_not_count() {
    head(&[&[[0.0, 22.0]], &arc(RADIUS, 10..180)[..]].concat()).assert_span(-RADIUS, RADIUS);
}

#[test]
fn hair_and_hats_do_not_count_whatever_they_are_called() {
    let long_hair = [&arc(12.0, 0..90)[..], &[[12.0, -30.0]]].concat();
    let top_hat = [[0.0, 30.0], [9.0, 30.0], [9.0, 6.0], [18.0, 6.0]];
    let figure = head(&arc(RADIUS, 0..180)).with("a", [0.0, 0.0, -6.0], &long_hair).with("b", [0.0; 3], &top_hat);
    figure.assert_span(-RADIUS, RADIUS);
}

#[test]
fn a_scalp_that_is_missing_under_the_hair_is_estimated() {
    head(&arc(RADIUS, 50..180)).with("Hair", [0.0; 3], &arc(13.0, 0..60)).assert_span(-RADIUS, RADIUS);
}

#[test]
fn a_still_head_is_found_behind_a_mouth_that_is_stuck_on_it() {
    let mouth = Figure::default().with("", [0.0, -3.0, RADIUS], &arc(2.0, 0..180)).moving(-RADIUS..RADIUS);
    let figure = mouth.with("", [0.0; 3], &arc(RADIUS, 0..180)).with("", [0.0, 20.0, 0.0], &arc(12.0, 0..180));
    figure.assert_span(-RADIUS, RADIUS);
}

#[test]
fn a_jaw_that_is_a_mesh_of_its_own_counts() {
    let jaw = [[0.0, -4.5], [8.0, -4.5], [8.0, -9.0], [0.0, -9.0]];
    let skull = [&arc(RADIUS, 0..110)[..], &[[0.0, -4.0]]].concat();
    head(&skull).with("", [0.0; 3], &jaw).moving(-RADIUS..6.0).assert_span(-9.0, RADIUS);
}

#[test]
fn what_is_no_head_is_measured_whole() {
    assert_eq!(PrintedSize::of(&Character::default()), PrintedSize::default());
    let edge_on = [Point::zeros(), Point::y(), Point::z()];
    let mesh = Mesh::with_one_material(3, vec![[0, 1, 2]], Material::new("", Material::RESIN));
    assert_eq!(head_span(&mesh, &edge_on, &[0.0; 3]), 0.0..1.0);
}
