//! Spreads samples evenly over all of a head that can ever be seen, and measures their visibility and motion.
//!
//! Samples are placed by systematic sampling of area, so the result is the same every time. A sample is kept if it is
//! seen in the average frame, or if a camera in front sees it in one of the film's extreme poses, as it sees teeth
//! when the mouth opens. Worn things, such as hair, get samples of their own but hide nothing, because they may be
//! left out of the prints. Cards, which are only colour, hide nothing either. They are sampled only if they move, so
//! that a brow which rises over still skin comes to lie on a mask.

use rayon::prelude::*;
use understudy_model::{
    Point, Triangle, area_normal, as_points, barycentric_sample, corners, numeric::vector::max_or_zero,
};

use super::{
    neck_trim::Trim,
    samples::Sample,
    surface::Surface,
    views::{Occluders, Views},
};
use crate::parts::{head::Head, loose::Role};

/// On a head of 60 mm this many samples lie about half a millimetre apart, which resolves an eyelid.
const SAMPLE_COUNT: usize = 60_000;
/// Worn things need fewer, since their samples only decide which part each goes with.
const WORN_SAMPLE_COUNT: usize = SAMPLE_COUNT / 10;
/// A component smaller than this share of the head's size is a feature: an eye, a brow, a nose, a mouth or an ear.
const MAX_FEATURE_SIZE: f32 = 0.45;
/// Skin within this many radii of an eyeball's centre is an eyelid, and counts as a feature too.
const EYELID_RADII: f32 = 1.03;

/// Returns the samples, and the views from all round that tell the head's outside from its inside. Nothing that `trim`
/// cuts off the neck is sampled, except the caps that close holes.
pub fn sample_head(head: &Head, surface: &Surface, trim: Option<&Trim>) -> (Vec<Sample>, Views) {
    let role_of = |triangle: usize| head.components.roles[surface.component_of_triangle[triangle]];
    let present = (0..surface.triangles.len()).filter(|&triangle| !role_of(triangle).is_left_out());
    let (worn, bare): (Vec<usize>, Vec<usize>) = present.partition(|&triangle| role_of(triangle) == Role::Worn);

    let mut samples = sample_bare_head(head, surface, &bare);
    samples.extend(scatter_evenly(head, surface, &worn, WORN_SAMPLE_COUNT));
    if let Some(trim) = trim {
        let is_trimmed = |sample: &Sample| {
            surface.has_marked_corner(sample.triangle, &trim.is_removed) && trim.height_above(sample.position) < 0.0
        };
        // The cap that closes the untrimmed neck is kept, to stand in for the underside that the trim will give.
        samples.retain(|sample| surface.is_cap(sample.triangle) || !is_trimmed(sample));
    }

    let solid = bare.iter().filter(|&&triangle| !head.components.is_card[surface.component_of_triangle[triangle]]);
    let bare_triangles: Vec<Triangle> = solid.map(|&triangle| surface.triangles[triangle]).collect();
    let occluders =
        Occluders { positions: &surface.positions, triangles: &bare_triangles, head_size_mm: surface.head_size_mm() };
    let all_round = Views::all_round(&occluders);
    let from_ahead = Views::from_ahead(&occluders);
    samples.par_iter_mut().for_each(|sample| {
        sample.is_outside = all_round.is_outside(sample.position, sample.normal);
        sample.is_seen_from_ahead = from_ahead.any_sees(sample.position, sample.normal);
    });

    let mut samples = discard_never_seen(samples, head, surface, &occluders);
    measure_motion(head, surface, &mut samples);
    (samples, all_round)
}

/// Samples some triangles that are not worn. Of a card, only what its texture shows is sampled.
fn sample_bare_head(head: &Head, surface: &Surface, triangles: &[usize]) -> Vec<Sample> {
    let components = &head.components;
    let is_still_card: Vec<bool> = (0..components.all.len())
        .map(|index| components.roles[index] == Role::Card && head.motion.is_still(&components.all[index].vertices))
        .collect();
    let mut sampled = triangles.to_vec();
    sampled.retain(|&triangle| !is_still_card[surface.component_of_triangle[triangle]]);

    let mut samples = scatter_evenly(head, surface, &sampled, SAMPLE_COUNT);
    let is_on_card = |sample: &Sample| components.is_card[sample.component];
    samples.retain(|sample| !(is_on_card(sample) && head.mesh.is_cut_out(sample.triangle, sample.barycentric, 0.0)));
    // A card is seen from both sides, so it may be wound either way.
    for sample in samples.iter_mut().filter(|sample| is_on_card(sample)) {
        sample.normal *= sample.normal.dot(&(sample.position - surface.skin_bounds.centre())).signum();
    }
    samples
}

/// Places one sample for each of `count` equal shares of the triangles' area. Visibility and motion are not yet set.
fn scatter_evenly(head: &Head, surface: &Surface, triangles: &[usize], count: usize) -> Vec<Sample> {
    let components = &head.components;
    let is_small: Vec<bool> = components
        .all
        .iter()
        .map(|component| component.bounds(&head.positions).size().max() < MAX_FEATURE_SIZE * surface.head_size_mm())
        .collect();
    let area_normal_of = |triangle: usize| area_normal(&surface.positions, surface.triangles[triangle]);
    let total_area_mm2: f32 = triangles.iter().map(|&triangle| area_normal_of(triangle).norm()).sum();
    let sample_area_mm2 = total_area_mm2 / count as f32;

    let mut samples = Vec::new();
    // What is too little for a sample carries over to the next triangle, so small triangles get their share too.
    let mut unsampled_area_mm2 = 0.0;
    for &triangle in triangles {
        let component = surface.component_of_triangle[triangle];
        unsampled_area_mm2 += area_normal_of(triangle).norm();
        while sample_area_mm2 > 0.0 && unsampled_area_mm2 >= sample_area_mm2 {
            unsampled_area_mm2 -= sample_area_mm2;
            let barycentric = barycentric_sample(samples.len());
            let corners = corners(&surface.positions, surface.triangles[triangle]);
            let position = corners.iter().zip(barycentric).map(|(corner, weight)| corner * weight).sum();
            samples.push(Sample {
                position,
                normal: area_normal_of(triangle).try_normalize(0.0).unwrap_or_default(),
                area_mm2: sample_area_mm2,
                triangle,
                barycentric,
                component,
                is_outside: false,
                is_seen_from_ahead: false,
                is_feature: is_small[component] || components.eyeball_near(position, EYELID_RADII).is_some(),
                is_worn: components.roles[component] == Role::Worn,
                relative_motion: 0.0,
                visible_motion_share: 0.0,
            });
        }
    }
    samples
}

/// Drops the samples that are hidden in the average frame and from the cameras in every extreme pose.
fn discard_never_seen(samples: Vec<Sample>, head: &Head, surface: &Surface, occluders: &Occluders) -> Vec<Sample> {
    let mut is_seen: Vec<bool> = samples.iter().map(|sample| sample.is_outside || sample.is_seen_from_ahead).collect();
    for displacement in head.motion.extreme_poses.iter() {
        let mut posed: Vec<Point> = surface.positions.clone();
        for (position, offset) in posed.iter_mut().zip(as_points(displacement)) {
            *position += offset;
        }
        let cameras = Views::from_cameras(&Occluders { positions: &posed, ..*occluders });
        for (sample, is_seen) in samples.iter().zip(&mut is_seen) {
            if !*is_seen {
                let posed_position = sample.position + sample.offset_in(surface, displacement);
                *is_seen = cameras.any_sees(posed_position, sample.normal);
            }
        }
    }
    samples.into_iter().zip(is_seen).filter(|(_, is_seen)| *is_seen).map(|(sample, _)| sample).collect()
}

/// Sets each sample's relative motion and its share of the visible motion. Eyeballs that are kept at rest have none.
fn measure_motion(head: &Head, surface: &Surface, samples: &mut [Sample]) {
    let rms_motion_mm = |sample: &Sample| {
        let keeps_motion = !matches!(head.components.roles[sample.component], Role::FixedEye | Role::EyeOpening);
        f32::from(keeps_motion) * sample.interpolate(surface, &head.motion.rms_mm)
    };
    let max_motion_mm = max_or_zero(samples.iter().map(rms_motion_mm)).max(f32::MIN_POSITIVE);
    for sample in samples.iter_mut() {
        sample.relative_motion = rms_motion_mm(sample) / max_motion_mm;
        let area_seen_from_ahead = f32::from(sample.is_seen_from_ahead) * sample.area_mm2 * sample.normal.z;
        sample.visible_motion_share = area_seen_from_ahead * sample.relative_motion.powi(2);
    }
    let total = samples.iter().map(|sample| sample.visible_motion_share).sum::<f32>().max(f32::MIN_POSITIVE);
    for sample in samples {
        sample.visible_motion_share /= total;
    }
}
