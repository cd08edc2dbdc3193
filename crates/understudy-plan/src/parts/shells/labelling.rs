//! Gives each triangle of the skin its part, by graph cuts.
//!
//! The parts lower `Σ area · distance from the seed + γ Σ seam length · (0.05 + motion)`, with
//! lengths in head sizes and motion as a share of the greatest, by α-expansion (Boykov, Veksler
//! and Zabih 2001).

use understudy_model::{
    Cancelled, Point, Progress,
    numeric::{
        KdTree, MinCut,
        vector::{argmin, max_or_zero},
    },
};

use super::skin::Skin;

const GAMMA: f32 = 0.3;
const PINNED: f32 = 1e6;
/// Skin that never moves this far may be core. It is about what a printed piece is true to.
const STILL_MM: f32 = 0.2;
/// The price of printing still skin with every piece, against that of a longer seam.
const AREA_PRICE: f32 = 0.4;
/// A core, or the rest, that has less than this share of the skin is not worth a seam.
const MIN_SHARE: f32 = 0.05;

/// Which triangles are core, if there is one to be had.
pub fn core(skin: &Skin) -> Option<Vec<bool>> {
    let most = max_or_zero(skin.nearby_reach_mm.iter().copied());
    let still = STILL_MM.max(0.04 * most).min(0.2 * most);
    let moving: Vec<bool> = skin.nearby_reach_mm.iter().map(|&reach| reach > still).collect();
    let moving = skin.connected(&moving, 0.08 * skin.size_mm, |_| true);
    let mut cut = MinCut::new(skin.len());
    for (triangle, &moves) in moving.iter().enumerate() {
        cut.charge(triangle, if moves { PINNED } else { -AREA_PRICE * skin.areas[triangle] / skin.size_mm });
    }
    skin.links.iter().for_each(|&(a, b, cost)| cut.link(a, b, cost, cost));
    let core = skin.largest_patch(&cut.solve());
    let rest = skin.largest_patch(&core.iter().map(|core| !core).collect::<Vec<_>>());
    let share = skin.area(&rest) / skin.areas.iter().sum::<f32>();
    (MIN_SHARE..1.0 - MIN_SHARE).contains(&share).then(|| rest.iter().map(|rest| !rest).collect())
}

/// Each triangle's part. Those that are not `swapped` get `u8::MAX`.
pub fn parts(
    skin: &Skin,
    swapped: &[bool],
    seeds: &[Option<u8>],
    symmetric: bool,
    progress: &Progress,
) -> Result<Vec<u8>, Cancelled> {
    let count = seeds.iter().flatten().max().map_or(1, |last| last + 1);
    let mut seeds = seeds.to_vec();
    let mut costs = Vec::new();
    for part in 0..count {
        let own: Vec<bool> = seeds.iter().map(|&seed| seed == Some(part)).collect();
        let own = skin.connected(&own, 0.02 * skin.size_mm, |t| swapped[t] && seeds[t].is_none_or(|seed| seed == part));
        (0..skin.len()).filter(|&triangle| own[triangle]).for_each(|triangle| seeds[triangle] = Some(part));
        let distances = skin.graph.paths(&own, f32::INFINITY, |triangle| swapped[triangle]).distances;
        let cost = |(distance, area): (&f32, &f32)| area * (distance / skin.size_mm).min(10.0) / (GAMMA * skin.size_mm);
        costs.push(distances.iter().zip(&skin.areas).map(cost).collect::<Vec<_>>());
    }
    let nearest = |triangle: usize| seeds[triangle].or(argmin(0..count, |&part| costs[usize::from(part)][triangle]));
    let mut labels: Vec<u8> = (0..skin.len()).map(|t| nearest(t).filter(|_| swapped[t]).unwrap_or(u8::MAX)).collect();
    for _ in 0..if count > 2 { 3 } else { 1 } {
        let before = labels.clone();
        for part in 0..count {
            progress.check()?;
            expand(skin, &costs, &seeds, part, &mut labels);
        }
        if labels == before {
            break;
        }
    }
    if symmetric {
        mirror(skin, count, &mut labels);
    }
    Ok(labels)
}

/// Lets any triangles that gain by it join `part`.
fn expand(skin: &Skin, costs: &[Vec<f32>], seeds: &[Option<u8>], part: u8, labels: &mut [u8]) {
    let is_free = |triangle: usize| ![part, u8::MAX].contains(&labels[triangle]) && seeds[triangle].is_none();
    let mut cut = MinCut::new(skin.len());
    for triangle in (0..skin.len()).filter(|&triangle| is_free(triangle)) {
        cut.charge(triangle, costs[usize::from(part)][triangle] - costs[usize::from(labels[triangle])][triangle]);
    }
    for &(a, b, cost) in skin.links.iter().filter(|&&(a, b, _)| labels[a] != u8::MAX && labels[b] != u8::MAX) {
        let now = cost * f32::from(labels[a] != labels[b]);
        match (is_free(a), is_free(b)) {
            (true, true) => {
                cut.link(a, b, cost - now / 2.0, cost - now / 2.0);
                [a, b].into_iter().for_each(|triangle| cut.charge(triangle, -now / 2.0));
            }
            (true, false) => cut.charge(a, cost * f32::from(labels[b] != part) - now),
            (false, true) => cut.charge(b, cost * f32::from(labels[a] != part) - now),
            (false, false) => {}
        }
    }
    labels.iter_mut().zip(cut.solve()).filter(|(_, joins)| *joins).for_each(|(label, _)| *label = part);
}

/// Copies one side's seams to the other. A part that lies across the middle is its own mirror image.
fn mirror(skin: &Skin, count: u8, labels: &mut [u8]) {
    let swapped = (0..skin.len()).filter(|&triangle| labels[triangle] != u8::MAX);
    let (copied, model): (Vec<usize>, Vec<usize>) =
        swapped.partition(|&triangle| skin.centres[triangle].x < skin.middle_x);
    let tree = KdTree::new(model.iter().map(|&triangle| (labels[triangle].into(), skin.centres[triangle])));
    let opposite = |&triangle: &usize| {
        let centre = skin.centres[triangle];
        tree.nearest(Point::new(2.0 * skin.middle_x - centre.x, centre.y, centre.z)).map_or(0, |found| found.0)
    };
    let opposites: Vec<usize> = copied.iter().map(opposite).collect();
    let mut overlaps = vec![vec![0.0; count.into()]; count.into()];
    copied
        .iter()
        .zip(&opposites)
        .for_each(|(&t, &opposite)| overlaps[opposite][usize::from(labels[t])] += skin.areas[t]);
    for (&triangle, &opposite) in copied.iter().zip(&opposites) {
        labels[triangle] = argmin(0..count, |&part| -overlaps[opposite][usize::from(part)]).unwrap_or(0);
    }
}
