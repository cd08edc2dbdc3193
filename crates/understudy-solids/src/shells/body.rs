//! One piece as a field that is negative in its material.

use anyhow::Result;
use rayon::prelude::*;
use understudy_model::{
    Point, Progress, Triangle,
    numeric::{KdTree, vector::argmin},
};

use super::{Jig, territory::Territory};
use crate::{
    Detail, Solid,
    carve::{Block, Space, carve},
    contour::contour,
    distance::{Surfaces, signed_distances},
    shapes::Rod,
    solid::bodies,
};

/// A sheet with nothing behind it is made this thick, and this much under the skin is never trimmed away.
const MIN_MM: f32 = 0.5;
/// Air is taken to reach this far round corners, for the directions that lie between those tried.
const PENUMBRA_MM: f32 = 1.0;
/// Between two parts' hidden faces, on each side. At the skin they meet exactly.
const CLEARANCE_MM: f32 = 0.06;
/// The distances to a part's own surface and to the others' are this uncertain. Within that, the seam decides.
const DOUBT_MM: f32 = 0.45;
const SIMPLIFY_MM: f32 = 0.012;
/// A loose island larger than this is tied to the body, and a smaller one dropped.
const ISLAND_MM3: f64 = 0.8;

pub struct Body<'a> {
    territory: &'a Territory,
    field: Vec<f32>,
    error_mm: f32,
}

/// Which nodes can be seen past the piece and the other parts. None that lies just behind a surface can.
fn survey(
    jig: &Jig,
    part: usize,
    territory: &Territory,
    positions: &[Point],
    near: &[f32],
    progress: &Progress,
) -> Result<Vec<Space>> {
    let (grid, mut space) = (&territory.grid, vec![Space::Unseen; near.len()]);
    let mut blocks = Block::all(grid, |node| near[node] >= 0.0);
    for sight in &territory.sights {
        progress.check()?;
        let mut sight = sight.clone();
        sight.draw(positions, &jig.shells[part].triangles);
        carve(grid, &sight, &mut blocks, &mut space);
    }
    let is_free = |space: &[Space], node: usize| space[node] == Space::Unseen && near[node] >= 0.0;
    let touches_air =
        |&node: &usize| is_free(&space, node) && grid.neighbours(node).any(|other| space[other] != Space::Unseen);
    let mut front: Vec<usize> = (0..space.len()).into_par_iter().filter(touches_air).collect();
    for _ in 0..(PENUMBRA_MM / grid.step).ceil() as usize {
        let is_open = |node: usize| grid.neighbours(node).any(|other| space[other] == Space::Open);
        let reached: Vec<_> =
            front.iter().map(|&node| (node, if is_open(node) { Space::Open } else { Space::Cavity })).collect();
        reached.iter().for_each(|&(node, kind)| space[node] = kind);
        // Beyond the piece's own band nothing says where a neighbour's skin is, and air must not creep under it.
        let may_enter = |node: usize| near[node].is_finite() || territory.others[node] > 2.0 * MIN_MM;
        front = front
            .iter()
            .flat_map(|&node| grid.neighbours(node))
            .filter(|&node| is_free(&space, node) && may_enter(node))
            .collect();
        front.sort_unstable();
        front.dedup();
    }
    Ok(space)
}

impl<'a> Body<'a> {
    pub fn new(
        jig: &Jig,
        part: usize,
        territory: &'a Territory,
        positions: &[Point],
        name: &str,
        progress: &Progress,
    ) -> Result<Self> {
        let (shell, grid, wall) = (&jig.shells[part], &territory.grid, jig.settings.wall_mm);
        let reach = MIN_MM.min(wall).max(1.8 * grid.step);
        let components: Vec<_> = std::iter::once(0..shell.skin_count).chain(shell.loose.iter().cloned()).collect();
        let surfaces = Surfaces { triangles: &shell.triangles, open_sides: &shell.rims, components: &components };
        let near = signed_distances(grid, &surfaces, positions, reach);
        let space = survey(jig, part, territory, positions, &near, progress)?;
        let is_air = |node: usize| space[node] != Space::Unseen;
        let is_on_skin = |node: usize| is_air(node) && near[node] < grid.step;
        let to_skin = grid.smoothed(grid.distances(wall + 1.0, is_on_skin));
        // The nearest node of air lies about a third of a step beyond the surface.
        let depths = grid.smoothed(grid.distances(wall + 1.0, |node| is_on_skin(node) || space[node] == Space::Cavity));
        let (label, lead) = (jig.labels[part].engraving(name), 0.33 * grid.step);
        progress.check()?;
        // Where no surface bounds the air, as deep in a mouth, the share of air nearby does.
        let airiness =
            grid.smoothed(space.par_iter().map(|&space| if space == Space::Unseen { -reach } else { reach }).collect());
        let solid = |node: usize| match is_air(node) {
            true if near[node].is_finite() => near[node].max(1e-4),
            true => airiness[node].max(1e-2),
            false if near[node] < 0.0 => near[node],
            false => airiness[node].min(-1e-2),
        };
        let value = |node: usize| {
            let outside = solid(node);
            let depth = depths[node] - lead;
            if outside >= 0.99 * reach || depth > wall + 2.0 * grid.step {
                return reach;
            }
            let (point, nearer) = (grid.point(node), to_skin[node] - territory.others[node]);
            let under = ((to_skin[node] - lead - MIN_MM) / grid.step).clamp(0.0, 1.0);
            let beyond = match territory.beyond_seam[node] {
                seam if seam.is_nan() => nearer.min(if under == 0.0 { -reach } else { reach }),
                seam => seam.clamp(nearer - DOUBT_MM, nearer + DOUBT_MM),
            };
            let hollow = (depth - wall).max(label.cut(point, depth, wall));
            // Hidden material that a neighbour overhangs would hold the piece in.
            let place = territory.overhang.place(point);
            let hidden =
                territory.overhang.around(place).iter().filter(|&&height| height > place.z).count() as f32 / 4.0;
            let overhung = if part == jig.base { -reach } else { (hidden - 0.5).min(under - 0.5) * 2.0 * grid.step };
            outside.max(hollow).max(beyond + CLEARANCE_MM * under).max(if hidden > 0.0 { overhung } else { -reach })
        };
        let mut field: Vec<f32> = (0..grid.len()).into_par_iter().map(value).collect();

        let mut blend = |rod: Rod, mix: &dyn Fn(usize, f32, f32) -> f32| {
            grid.within(rod.bounds().grown(reach), |node, point| {
                field[node] = mix(node, field[node], rod.distance(point))
            });
        };
        let make_room = |node: usize, field: f32, distance: f32| {
            field.max((2.0 * CLEARANCE_MM - distance).min(to_skin[node] - lead - MIN_MM))
        };
        let fittings = || jig.mounts.iter().flat_map(|mount| mount.seats()).chain(jig.struts.iter().copied());
        jig.mounts
            .iter()
            .filter(|mount| mount.part != part)
            .flat_map(|mount| mount.bosses())
            .for_each(|rod| blend(rod, &make_room));
        if part == jig.base && jig.shells.len() > 1 {
            fittings().for_each(|rod| blend(rod, &|_, field, distance| field.min(distance)));
        } else {
            fittings().for_each(|rod| blend(rod, &make_room));
        }
        for rod in jig.mounts.iter().filter(|mount| mount.part == part).flat_map(|mount| mount.bosses()) {
            blend(rod, &|node, field, distance| field.min(distance.max(solid(node) + grid.step)));
        }
        jig.sockets.iter().for_each(|&rod| blend(rod, &|_, field, distance| field.max(-distance)));

        Ok(Self {
            territory,
            field,
            error_mm: if jig.detail == Detail::Print { SIMPLIFY_MM } else { 3.0 * SIMPLIFY_MM },
        })
    }

    pub fn solid(mut self) -> Result<Solid> {
        let grid = &self.territory.grid;
        let (mut vertices, mut triangles) = contour(grid, &self.field);
        let ties = ties(&vertices, &triangles, (0.5_f32).max(1.3 * grid.step));
        for rod in &ties {
            grid.within(rod.bounds().grown(grid.step), |node, point| {
                self.field[node] = self.field[node].min(rod.distance(point))
            });
        }
        if !ties.is_empty() {
            (vertices, triangles) = contour(grid, &self.field);
        }
        vertices.par_iter_mut().for_each(|vertex| self.territory.sharpen(vertex));
        Ok(Solid::new(&vertices, &triangles)?.simplified(self.error_mm))
    }
}

/// Short rods that join each island to the nearest larger body.
fn ties(vertices: &[Point], triangles: &[Triangle], radius: f32) -> Vec<Rod> {
    let bodies: Vec<_> = bodies(vertices, triangles).into_iter().take_while(|body| body.0 > ISLAND_MM3).collect();
    let marks = |body: &(f64, Vec<Triangle>)| {
        body.1
            .iter()
            .step_by(4)
            .map(|triangle| (triangle[0] as usize, vertices[triangle[0] as usize]))
            .collect::<Vec<_>>()
    };
    let trees: Vec<KdTree> =
        bodies[..bodies.len().saturating_sub(1)].iter().map(|body| KdTree::new(marks(body))).collect();
    let tie = |island: usize| {
        let pairs = marks(&bodies[island])
            .into_iter()
            .step_by(4)
            .flat_map(|(_, from)| trees[..island].iter().filter_map(move |tree| Some((from, tree.nearest(from)?))));
        argmin(pairs, |pair| pair.1.1).map(|(from, (to, _))| Rod { ends: [from, vertices[to]], radius, is_round: true })
    };
    (1..bodies.len()).filter_map(tie).collect()
}
