//! The space that a part's pieces may fill. Since it is the same for all, any piece sits beside any other.
//!
//! Near a seam the boundary stands square to the skin. Elsewhere it lies halfway to whatever the
//! other parts' pieces can look like.

use std::collections::HashMap;

use anyhow::{Result, ensure};
use rayon::prelude::*;
use understudy_model::{
    Bounds, CORE, DepthMap, Edges, Message, Point, Remedy, boundary_edges, numeric::KdTree, vertex_normals,
    view_directions,
};

use super::Jig;
use crate::{
    Detail,
    grid::Grid,
    shapes::{Rod, nearest_along},
};

/// The finest grid, in millimetres, and the most nodes: for a swapped piece, and for the core.
const FINEST: f32 = 0.2;
const NODES: [f32; 2] = [4e6, 12e6];
/// More than this would take gigabytes.
const MAX_NODES: usize = 120_000_000;

pub struct Territory {
    pub grid: Grid,
    /// The distance to the other parts' surfaces.
    pub others: Vec<f32>,
    /// How far beyond the nearest seam a node lies, along the skin; NaN away from the seams.
    pub beyond_seam: Vec<f32>,
    /// What the other parts hide from each direction, and along the pull.
    pub sights: Vec<DepthMap>,
    pub overhang: DepthMap,
    seams: Vec<[Point; 2]>,
    seam_marks: KdTree,
}

impl Territory {
    /// How far a piece may reach beyond the first ones and still share their grid.
    pub const SLACK_MM: f32 = 0.5;

    pub fn new(jig: &Jig, part: usize) -> Result<Self> {
        Self::covering(jig, part, &[])
    }

    pub fn covering(jig: &Jig, part: usize, more: &[Point]) -> Result<Self> {
        let (shell, wall) = (&jig.shells[part], jig.settings.wall_mm);
        let own_rods = jig.mounts.iter().filter(|mount| mount.part == part).flat_map(|mount| mount.bosses());
        let base_rods = jig
            .mounts
            .iter()
            .flat_map(|mount| mount.seats())
            .chain(jig.struts.iter().copied())
            .filter(|_| part == jig.base);
        let rods = own_rods.chain(base_rods).flat_map(|rod: Rod| [rod.bounds().low, rod.bounds().high]);
        let surface = Bounds::of(shell.cloud.iter().chain(more).copied()).grown(wall + Self::SLACK_MM);
        let bounds = Bounds::of(rods.chain([surface.low, surface.high])).grown(0.5);
        let step =
            (bounds.size().product() / NODES[usize::from(shell.name == CORE)]).cbrt().max(FINEST).min(wall / 3.0);
        let grid = Grid::over(bounds, if shell.detail == Detail::Draft { (2.0 * step).min(wall / 3.0) } else { step });
        ensure!(
            grid.len() < MAX_NODES,
            Message::with_remedy(
                format!("a wall of {wall} mm is too thin for a part {:.0} mm across", bounds.size().max()),
                Remedy::ThickerWall
            )
        );

        let mut is_other = vec![false; grid.len()];
        for other in jig.shells.iter().enumerate().filter(|entry| entry.0 != part) {
            other.1.cloud.iter().filter_map(|&point| grid.nearest(point)).for_each(|node| is_other[node] = true);
        }
        let seams = seams(jig, part);
        let (mut beyond_seam, reach) = (vec![f32::NAN; grid.len()], wall + 1.0);
        let mut nearest = vec![reach * reach; grid.len()];
        for &(ends, [from, to]) in &seams {
            grid.within(Bounds::of(ends).grown(reach), |node, point| {
                let along = nearest_along(ends, point);
                let offset = point - ends[0].lerp(&ends[1], along);
                if offset.norm_squared() < nearest[node] {
                    (nearest[node], beyond_seam[node]) = (offset.norm_squared(), offset.dot(&from.lerp(&to, along)));
                }
            });
        }
        let reach_out = more
            .iter()
            .map(|point| (point - point.sup(&shell.bounds.low).inf(&shell.bounds.high)).norm())
            .fold(0.0, f32::max);
        let margin = wall + 2.0 * Self::SLACK_MM + reach_out;
        let look = |direction: Point| {
            let mut sight = jig.others(part, direction, margin, grid.step);
            sight.draw(&jig.anchor, &jig.screens);
            sight
        };
        let seams: Vec<[Point; 2]> = seams.into_iter().map(|seam| seam.0).collect();
        let marks = seams.iter().enumerate().flat_map(|(index, &ends)| {
            Rod { ends, radius: 0.0, is_round: true }.axis().map(move |point| (index, point))
        });
        Ok(Self {
            others: grid.smoothed(grid.distances(wall + 1.0, |node| is_other[node])),
            sights: view_directions().into_par_iter().map(look).collect(),
            overhang: jig.others(part, shell.pull.direction, margin, grid.step),
            seam_marks: KdTree::new(marks),
            grid,
            beyond_seam,
            seams,
        })
    }

    /// Marching cubes takes the corner off an edge, which would show as a groove. This pulls a vertex that lies near a seam onto it.
    pub fn sharpen(&self, vertex: &mut Point) {
        let mut best = (0.75 * self.grid.step, *vertex);
        self.seam_marks.within(*vertex, best.0 + 0.3, |seam, _| {
            let ends = self.seams[seam];
            let on_seam = ends[0].lerp(&ends[1], nearest_along(ends, *vertex));
            if (on_seam - *vertex).norm() < best.0 {
                best = ((on_seam - *vertex).norm(), on_seam);
            }
        });
        // Stopping just short keeps the vertices apart.
        *vertex = vertex.lerp(&best.1, 0.93);
    }
}

/// Each edge that the part shares with another, and at both its ends the way out of the part along the skin.
fn seams(jig: &Jig, part: usize) -> Vec<([Point; 2], [Point; 2])> {
    let whole = |part: usize| {
        let shell = &jig.shells[part];
        shell.triangles[..shell.skin_count]
            .iter()
            .map(|triangle| triangle.map(|vertex| shell.vertex_ids[vertex as usize]))
            .collect::<Vec<_>>()
    };
    let (own, others): (_, Vec<_>) =
        (whole(part), (0..jig.shells.len()).filter(|&other| other != part).flat_map(whole).collect());
    let (normals, theirs) = (vertex_normals(&jig.anchor, &[own.as_slice(), &others].concat()), Edges::of(&others));
    let (mut edges, mut tangents) = (Vec::new(), HashMap::<usize, Point>::new());
    for edge in boundary_edges(&own).into_iter().filter(|edge| theirs.contains(edge.from, edge.to)) {
        let ends = [edge.from as usize, edge.to as usize];
        let tangent = (jig.anchor[ends[1]] - jig.anchor[ends[0]]).try_normalize(0.0).unwrap_or_default();
        ends.iter().for_each(|&end| *tangents.entry(end).or_default() += tangent);
        edges.push(ends);
    }
    let outward = |vertex: usize| tangents[&vertex].cross(&normals[vertex]).try_normalize(0.0).unwrap_or_default();
    edges.into_iter().map(|ends| (ends.map(|end| jig.anchor[end]), ends.map(outward))).collect()
}
