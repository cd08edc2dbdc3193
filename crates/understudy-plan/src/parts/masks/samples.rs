//! Points spread evenly over all of a head that can be seen, each with what a seam there would spoil.

use rayon::prelude::*;
use understudy_model::{
    DepthMap, Point, Triangle, area_normal, corners, numeric::vector::max_or_zero, points, spiral_directions,
    spread_weights,
};

use super::{neck::Trim, surface::Surface};
use crate::parts::{Head, loose::Role};

/// On a head of 60 mm these lie about half a millimetre apart, which resolves an eyelid.
const SAMPLE_COUNT: usize = 60_000;
/// The depth maps are this many pixels across the head.
const PIXELS_ACROSS: f32 = 200.0;
/// A point is on the outside if it is seen from this many of the directions all round. A mouth's inside is seen from fewer.
const DIRECTIONS: usize = 40;
const MIN_OUTSIDE_VIEWS: usize = 4;
/// A camera is taken to stand within about 40° of straight ahead.
const CAMERA_DIRECTIONS: usize = 6;
const CAMERA_MIN_Z: f32 = 0.75;
/// A surface is seen only where its normal has this component toward the viewer, since depth maps blur outlines.
const MIN_FACING: f32 = 0.15;
/// A loose component smaller than this share of the head's size is an eye, a brow, a nose, a mouth or an ear.
const MAX_FEATURE_SIZE: f32 = 0.45;
/// Skin within this many radii of an eyeball's centre is a lid.
const LID_RADII: f32 = 1.03;

pub struct Sample {
    pub position: Point,
    pub normal: Point,
    pub area: f32,
    /// Its triangle in the [`Surface`], and its barycentric coordinates there.
    pub triangle: usize,
    weights: [f32; 3],
    pub component: usize,
    /// If not, it is seen only into a mouth, a nostril or a crease, or only in some frames.
    pub is_outside: bool,
    pub is_seen_from_ahead: bool,
    /// It belongs to an eye, a lid or a feature that is stuck on the skin, which no seam should cross.
    pub is_feature: bool,
    /// It is on hair or a hat that will be left out if a seam crosses it, so it has no say in the cut.
    pub is_worn: bool,
    /// How much it moves, from 0 to 1 for the liveliest.
    pub liveliness: f32,
    /// Its share of all the squared motion that a camera in front sees.
    pub acting: f32,
}

impl Sample {
    /// Its share of a displacement of the character's vertices. Lids are taken not to move.
    pub fn offset_in(&self, surface: &Surface, displacement: &[f32]) -> Point {
        let offsets = points(displacement);
        let corners =
            surface.triangles[self.triangle].map(|vertex| offsets.get(vertex as usize).copied().unwrap_or_default());
        corners.iter().zip(self.weights).map(|(offset, weight)| offset * weight).sum()
    }

    /// Its share of a value that each of the character's vertices has.
    pub fn interpolate(&self, surface: &Surface, values: &[f32]) -> f32 {
        let corners =
            surface.triangles[self.triangle].map(|vertex| values.get(vertex as usize).copied().unwrap_or(0.0));
        corners.iter().zip(self.weights).map(|(value, weight)| value * weight).sum()
    }
}

/// Depth maps of a head from several directions.
pub struct Views {
    maps: Vec<DepthMap>,
}

impl Views {
    fn new(positions: &[Point], triangles: &[Triangle], directions: Vec<Point>, pixel_mm: f32) -> Self {
        let look = |direction: Point| {
            let drawn = triangles.iter().map(|triangle| positions[triangle[0] as usize]);
            let mut map = DepthMap::new(direction, drawn, PIXELS_ACROSS / 8.0 * pixel_mm, pixel_mm);
            map.draw(positions, triangles);
            map
        };
        Self { maps: directions.into_par_iter().map(look).collect() }
    }

    fn count_seeing(&self, point: Point, normal: Point) -> usize {
        let sees = |map: &&DepthMap| map.axes.0[2].dot(&normal) > MIN_FACING && map.shows(point, map.pixel / 4.0);
        self.maps.iter().filter(sees).count()
    }

    pub fn is_outside(&self, point: Point, normal: Point) -> bool {
        self.count_seeing(point, normal) >= MIN_OUTSIDE_VIEWS
    }
}

/// Returns the samples, and the views from all round that tell the outside from the inside.
pub fn sample(head: &Head, surface: &Surface, trim: Option<&Trim>) -> (Vec<Sample>, Views) {
    let role = |triangle: usize| head.components.roles[surface.components[triangle]];
    let present: Vec<usize> = (0..surface.triangles.len()).filter(|&triangle| !role(triangle).is_left_out()).collect();
    let (worn, bare): (Vec<usize>, Vec<usize>) =
        present.into_iter().partition(|&triangle| role(triangle) == Role::Worn);
    let occluders: Vec<Triangle> = bare.iter().map(|&triangle| surface.triangles[triangle]).collect();
    let pixel_mm = surface.size_mm() / PIXELS_ACROSS;
    let view = |positions: &[Point], directions| Views::new(positions, &occluders, directions, pixel_mm);

    let mut samples = scatter_evenly(head, surface, &bare, SAMPLE_COUNT);
    samples.extend(scatter_evenly(head, surface, &worn, SAMPLE_COUNT / 10));
    if let Some(trim) = trim {
        // The old lid stands in for the underside that the trim will give.
        let is_lid = |sample: &Sample| sample.triangle >= surface.first_lid;
        let is_trimmed =
            |sample: &Sample| surface.touches(sample.triangle, &trim.removed) && trim.height_of(sample.position) < 0.0;
        samples.retain(|sample| is_lid(sample) || !is_trimmed(sample));
    }

    let all_round = view(&surface.positions, spiral_directions(DIRECTIONS, -1.0).collect());
    let ahead = view(&surface.positions, vec![Point::z()]);
    samples.par_iter_mut().for_each(|sample| {
        sample.is_outside = all_round.is_outside(sample.position, sample.normal);
        sample.is_seen_from_ahead = ahead.count_seeing(sample.position, sample.normal) > 0;
    });
    let mut is_seen: Vec<bool> = samples.iter().map(|sample| sample.is_outside || sample.is_seen_from_ahead).collect();
    for displacement in head.motion.extremes.iter() {
        let mut posed = surface.positions.clone();
        posed.iter_mut().zip(points(displacement)).for_each(|(position, offset)| *position += offset);
        let cameras = view(&posed, spiral_directions(CAMERA_DIRECTIONS, CAMERA_MIN_Z).collect());
        for (sample, is_seen) in samples.iter().zip(&mut is_seen).filter(|(_, is_seen)| !**is_seen) {
            *is_seen =
                cameras.count_seeing(sample.position + sample.offset_in(surface, displacement), sample.normal) > 0;
        }
    }
    let mut samples: Vec<Sample> =
        samples.into_iter().zip(is_seen).filter(|(_, is_seen)| *is_seen).map(|(sample, _)| sample).collect();
    measure_motion(head, surface, &mut samples);
    (samples, all_round)
}

/// One sample for each equal share of the triangles' area.
fn scatter_evenly(head: &Head, surface: &Surface, triangles: &[usize], count: usize) -> Vec<Sample> {
    let loose = &head.components;
    let is_small: Vec<bool> = loose
        .all
        .iter()
        .map(|component| component.bounds(&head.positions).size().max() < MAX_FEATURE_SIZE * surface.size_mm())
        .collect();
    let normal_of = |triangle: usize| area_normal(&surface.positions, surface.triangles[triangle]);
    let area = triangles.iter().map(|&triangle| normal_of(triangle).norm()).sum::<f32>() / count as f32;
    let mut samples = Vec::new();
    let mut unsampled_area = 0.0;
    for &triangle in triangles {
        let component = surface.components[triangle];
        unsampled_area += normal_of(triangle).norm();
        while area > 0.0 && unsampled_area >= area {
            unsampled_area -= area;
            let weights = spread_weights(samples.len());
            let corners = corners(&surface.positions, surface.triangles[triangle]);
            let position = corners.iter().zip(weights).map(|(corner, weight)| corner * weight).sum();
            samples.push(Sample {
                position,
                normal: normal_of(triangle).try_normalize(0.0).unwrap_or_default(),
                area,
                triangle,
                weights,
                component,
                is_outside: false,
                is_seen_from_ahead: false,
                is_feature: is_small[component] || loose.eye_near(position, LID_RADII).is_some(),
                is_worn: loose.roles[component] == Role::Worn,
                liveliness: 0.0,
                acting: 0.0,
            });
        }
    }
    samples
}

fn measure_motion(head: &Head, surface: &Surface, samples: &mut [Sample]) {
    let moves = |sample: &Sample| !matches!(head.components.roles[sample.component], Role::Held | Role::Opening);
    let typical_mm = |sample: &Sample| f32::from(moves(sample)) * sample.interpolate(surface, &head.motion.typical_mm);
    let most_mm = max_or_zero(samples.iter().map(typical_mm)).max(f32::MIN_POSITIVE);
    for sample in samples.iter_mut() {
        sample.liveliness = typical_mm(sample) / most_mm;
        let projected_area = f32::from(sample.is_seen_from_ahead) * sample.area * sample.normal.z;
        sample.acting = projected_area * sample.liveliness.powi(2);
    }
    let all_acting = samples.iter().map(|sample| sample.acting).sum::<f32>().max(f32::MIN_POSITIVE);
    for sample in samples {
        sample.acting /= all_acting;
    }
}
