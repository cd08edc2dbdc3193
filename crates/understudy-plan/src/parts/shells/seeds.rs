//! Finds a seed for each part: skin that is sure to belong to it.
//!
//! Regions that move independently suggest themselves. The skin is halved again and again at the
//! height, or the side, that has the least normalised cut (Shi and Malik 2000), with the squared
//! covariance of two places' motion as their affinity, and that crosses the least motion. Each
//! region's liveliest skin is its seed.

use std::collections::BTreeSet;

use nalgebra::DMatrix;
use understudy_model::{
    Bounds, Point,
    numeric::vector::{argmin, dot, max_or_zero},
    points,
};

use super::skin::Skin;
use crate::parts::Motion;

const SLICES: usize = 48;
const MIN_MM: f32 = 10.0;
/// Modes fainter than this share of the strongest are noise, and are not raised further.
const FAINTEST: f32 = 0.02;
/// Of a region's liveliest motion, the share that a seed has at least.
const LIVELY: f32 = 0.6;

#[derive(Clone)]
struct Region {
    triangles: Vec<usize>,
    sided: bool,
}

struct Halving {
    axis: usize,
    at: f32,
    /// How much is gained: the lesser half's motion, less what ties it to the other and what a seam would damp.
    worth: f32,
    /// That tie, and how much the skin at the border moves.
    cost: f32,
}

/// For each triangle, the part that it seeds.
pub fn automatic(skin: &Skin, swapped: &[bool], motion: &Motion, count: usize, symmetric: bool) -> Vec<Option<u8>> {
    let mut regions = vec![Region { triangles: (0..skin.len()).filter(|&t| swapped[t]).collect(), sided: false }];
    while regions.len() < count {
        // A mirrored pair is never cut again, so enough whole bands must remain to reach the count.
        let bands_suffice = regions.iter().map(|region| if region.sided { 1 } else { 2 }).sum::<usize>() >= count;
        let mut offers = Vec::new();
        for (index, region) in regions.iter().enumerate().filter(|(_, region)| !(symmetric && region.sided)) {
            offers.push((index, halve(skin, motion, region, 1, regions.len() > 1)));
            if count > 2 && regions.len() > 1 && !region.sided && (bands_suffice || !symmetric) {
                offers.push((index, halve(skin, motion, region, 0, true)));
            }
        }
        let Some((index, best)) = argmin(offers, |offer| -offer.1.worth) else { break };
        let Region { triangles, sided } = regions.remove(index);
        let (above, below) = triangles.iter().partition(|&&triangle| skin.centres[triangle][best.axis] > best.at);
        regions.extend([above, below].map(|triangles| Region { triangles, sided: sided || best.axis == 0 }));
    }
    let mut owners = vec![usize::MAX; skin.len()];
    regions.iter().enumerate().for_each(|(part, region)| region.triangles.iter().for_each(|&t| owners[t] = part));
    if count > 2 {
        keep_eyes_whole(skin, &mut owners, regions.len());
    }
    let mut borders = vec![false; skin.len()];
    for &(a, b, _) in skin.links.iter().filter(|&&(a, b, _)| owners[a] != owners[b] && swapped[a] && swapped[b]) {
        (borders[a], borders[b]) = (true, true);
    }
    let depths = skin.graph.paths(&borders, f32::INFINITY, |_| true).distances;
    let mut seeds = vec![None; skin.len()];
    for part in 0..regions.len() {
        let own = (0..skin.len()).filter(|&triangle| owners[triangle] == part);
        // Seeds keep clear of the straight border, so that the seam can find its own way.
        let deepest = max_or_zero(own.clone().map(|triangle| depths[triangle]));
        let clear = (0.05 * skin.size_mm).min(0.5 * deepest);
        let inner = own.filter(|&triangle| depths[triangle] >= clear || (count > 2 && skin.eyes[triangle].is_some()));
        let most = max_or_zero(inner.clone().map(|triangle| skin.nearby_motion_mm[triangle]));
        // Among many parts, each also keeps its middle, or its neighbours would squeeze it to a sliver.
        inner
            .filter(|&t| {
                skin.nearby_motion_mm[t] >= LIVELY * most
                    || (count > 2 && (depths[t] >= 0.6 * deepest || skin.eyes[t].is_some()))
            })
            .for_each(|triangle| seeds[triangle] = Some(part as u8));
    }
    seeds
}

/// Gives all the skin around each eye to the region that has most of it.
fn keep_eyes_whole(skin: &Skin, owners: &mut [usize], count: usize) {
    for eye in skin.eyes.iter().flatten().copied().collect::<BTreeSet<usize>>() {
        let around: Vec<usize> = (0..skin.len()).filter(|&t| skin.eyes[t] == Some(eye) && owners[t] < count).collect();
        let mut areas = vec![0.0; count];
        around.iter().for_each(|&triangle| areas[owners[triangle]] += skin.areas[triangle]);
        let owner = argmin(0..count, |&region| -areas[region]).unwrap_or(0);
        around.into_iter().for_each(|triangle| owners[triangle] = owner);
    }
}

/// After the first, a halving must leave both halves room for a mount, and should not cross an eye.
fn halve(skin: &Skin, motion: &Motion, region: &Region, axis: usize, is_later: bool) -> Halving {
    let bounds = Bounds::of(region.triangles.iter().map(|&triangle| skin.centres[triangle]));
    let (low, step) = (bounds.low[axis], bounds.size()[axis].max(1e-6) / SLICES as f32);
    let modes = motion.modes.rows();
    let mut slices = vec![DMatrix::<f32>::zeros(modes, modes); SLICES];
    let (mut offsets, mut liveliest) = (DMatrix::zeros(modes, 3), [0.0_f32; SLICES]);
    let (most, room) =
        (max_or_zero(skin.motion_mm.iter().copied()).max(1e-6), f32::from(is_later) * MIN_MM.min(0.2 * skin.size_mm));
    // Every mode counts alike, or a jaw that travels far would drown out lids that do not.
    let sizes: Vec<f32> = motion.modes.iter().map(|mode| dot(mode, mode).sqrt()).collect();
    let floor = FAINTEST * max_or_zero(sizes.iter().copied()) + 1e-9;
    for &triangle in &region.triangles {
        for (mode, row) in motion.modes.iter().enumerate() {
            offsets
                .set_row(mode, &(points(row)[skin.corners[triangle][0] as usize].transpose() / sizes[mode].max(floor)));
        }
        let weight = skin.areas[triangle] / (offsets.norm() + 1e-5);
        let index = (((skin.centres[triangle][axis] - low) / step) as usize).min(SLICES - 1);
        let is_eye = is_later && skin.eyes[triangle].is_some();
        liveliest[index] = liveliest[index].max(if is_eye { most } else { skin.motion_mm[triangle] });
        let slice = &mut slices[index];
        (0..3).for_each(|axis| slice.ger(weight, &offsets.column(axis), &offsets.column(axis), 1.0));
    }
    let whole = slices.iter().fold(DMatrix::zeros(modes, modes), |sum, slice| sum + slice);
    let mut below = DMatrix::zeros(modes, modes);
    let offers = slices[..SLICES - 1].iter().enumerate().filter_map(|(index, slice)| {
        below += slice;
        let (above, at) = (&whole - &below, low + (index + 1) as f32 * step);
        let shared = above.dot(&below);
        let tie = shared / above.dot(&whole) + shared / below.dot(&whole);
        let lesser = above.trace().min(below.trace());
        let allowed = if axis == 0 {
            (at - skin.middle_x).abs() <= step / 2.0
        } else {
            lesser > 0.03 * whole.trace() && (at - low).min(bounds.high[axis] - at) >= room
        };
        let crossed = liveliest[index].max(liveliest[index + 1]);
        (allowed && tie.is_finite()).then_some(Halving {
            axis,
            at: if axis == 0 { skin.middle_x } else { at },
            worth: lesser * (1.05 - tie).max(0.01) * (1.01 - crossed / most).powi(2),
            cost: tie + crossed / max_or_zero(liveliest).max(1e-6),
        })
    });
    let fallback = Halving { axis, at: bounds.centre()[axis], worth: 1e-9 * bounds.size()[axis], cost: 1.0 };
    argmin(offers, |offer| offer.cost).unwrap_or(fallback)
}

/// Small seeds around the user's points.
pub fn at_points(skin: &Skin, swapped: &[bool], places: &[Point]) -> Vec<Option<u8>> {
    let mut seeds = vec![None; skin.len()];
    let mut claims = vec![f32::INFINITY; skin.len()];
    for (part, place) in places.iter().enumerate() {
        let nearest =
            argmin((0..skin.len()).filter(|&t| swapped[t]), |&triangle| (skin.centres[triangle] - place).norm());
        let start: Vec<bool> = (0..skin.len()).map(|triangle| Some(triangle) == nearest).collect();
        for (triangle, distance) in
            skin.graph.paths(&start, 0.04 * skin.size_mm, |t| swapped[t]).distances.into_iter().enumerate()
        {
            if distance < claims[triangle] {
                (claims[triangle], seeds[triangle]) = (distance, Some(part as u8));
            }
        }
    }
    seeds
}
