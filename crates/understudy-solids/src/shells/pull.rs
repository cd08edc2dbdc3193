//! The direction in which a part comes off.

use rayon::prelude::*;
use understudy_model::{
    Axes, Bounds, DepthMap, Layout, Point, Triangle, area_normal, corners, numeric::vector::argmin,
};

/// Skin that a neighbour overhangs by less than this slips past it.
const PLAY_MM: f32 = 0.6;

#[derive(Clone, Copy, Debug)]
pub struct Pull {
    pub direction: Point,
    /// The share of the part's outer skin that would run into another part.
    pub blocked: f32,
}

impl Pull {
    pub fn is_free(&self) -> bool {
        self.blocked < 0.02
    }
}

/// `positions` are those of the whole cut mesh. Of the directions around the part's mean normal, the least blocked is taken.
pub fn pull(layout: &Layout, positions: &[Point], part: usize) -> Pull {
    let skin = |is_own: bool| -> Vec<Triangle> {
        let all = layout.mesh.triangles.iter().zip(&layout.triangle_parts).zip(&layout.skin);
        all.filter(|((_, owner), skin)| **skin && **owner < Layout::OPENING && (usize::from(**owner) == part) == is_own)
            .map(|entry| *entry.0.0)
            .collect()
    };
    let (own, others) = (skin(true), skin(false));
    let used = || own.iter().flatten().map(|&vertex| positions[vertex as usize]);
    let (bounds, whole) = (Bounds::of(used()), Bounds::of(positions.iter().copied()));
    let normal: Point = own.iter().map(|&triangle| area_normal(positions, triangle)).sum();
    // A mesh that is inside out has its normals toward the middle.
    let outward = if normal.dot(&(bounds.centre() - whole.centre())) < 0.0 && volume(layout, positions) < 0.0 {
        -normal
    } else {
        normal
    };
    let area: f32 = own.iter().map(|&triangle| area_normal(positions, triangle).norm()).sum();
    let axes = Axes::facing(outward.try_normalize(0.01 * area).unwrap_or(Point::z()));
    let sight = |direction: Point, triangles: &[Triangle]| {
        let mut sight = DepthMap::new(direction, used(), 0.0, bounds.size().max().max(1.0) / 120.0);
        sight.draw(positions, triangles);
        sight
    };
    // Skin inside the mouth and behind the eyes is not printed, so it blocks nothing.
    let all = [own.as_slice(), &others].concat();
    let around = [[0.0, 0.0], [1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0]];
    let outside: Vec<DepthMap> =
        around.par_iter().map(|&[x, y]| sight(axes.global(Point::new(x, y, 0.6)).normalize(), &all)).collect();
    let samples = own.iter().map(|&triangle| {
        (corners(positions, triangle).iter().sum::<Point>() / 3.0, area_normal(positions, triangle).norm())
    });
    let samples: Vec<(Point, f32)> =
        samples.filter(|sample| outside.iter().any(|sight| sight.shows(sample.0, 0.1))).collect();
    let judge = |&[x, y]: &[f32; 2]| {
        let direction = axes.global(Point::new(x, y, 1.0)).normalize();
        let (sight, total) = (sight(direction, &others), samples.iter().map(|sample| sample.1).sum::<f32>());
        let blocked =
            samples.iter().filter(|sample| !sight.shows(sample.0, PLAY_MM)).map(|sample| sample.1).sum::<f32>()
                / total.max(1e-6);
        (Pull { direction, blocked }, blocked + 0.01 * x.hypot(y))
    };
    let tilts: Vec<[f32; 2]> = [0.25, 0.55]
        .into_iter()
        .flat_map(|tilt| around[1..].iter().map(move |way| way.map(|along| along * tilt)))
        .chain([[0.0; 2]])
        .collect();
    argmin(tilts.par_iter().map(judge).collect::<Vec<_>>(), |judged| judged.1)
        .map_or(Pull { direction: axes.0[2], blocked: 0.0 }, |judged| judged.0)
}

fn volume(layout: &Layout, positions: &[Point]) -> f32 {
    layout
        .mesh
        .triangles
        .iter()
        .map(|&triangle| area_normal(positions, triangle).dot(&positions[triangle[0] as usize]))
        .sum()
}
