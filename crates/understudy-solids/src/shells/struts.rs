//! Ties each seat to the wall of the base, through space that no piece needs.

use understudy_model::{
    Point,
    numeric::{KdTree, vector::argmin},
    vertex_normals,
};

use super::{Jig, mounts::Mount};
use crate::shapes::Rod;

const RADIUS_MM: f32 = 1.3;
/// Skin of the base that moves more than this is no footing.
const STILL_MM: f32 = 0.25;
/// The cosine of the least angle between one seat's struts.
const SPREAD: f32 = 0.6;

pub fn brace(jig: &Jig) -> Vec<Rod> {
    if jig.shells.len() < 2 {
        return Vec::new();
    }
    let (base, wall) = (&jig.shells[jig.base], jig.settings.wall_mm);
    let (positions, depth) = (&base.extremes[0], RADIUS_MM + wall.min(1.0) / 2.0);
    let normals = vertex_normals(positions, &base.triangles[..base.skin_count]);
    let thinned = |is_base: bool| {
        let shells = jig.shells.iter().enumerate().filter(|entry| (entry.0 == jig.base) == is_base);
        KdTree::new(
            shells
                .flat_map(|entry| entry.1.cloud.iter().copied().step_by(entry.1.extremes.len().div_ceil(2)))
                .enumerate(),
        )
    };
    let (own, others) = (thinned(true), thinned(false));
    let is_within =
        |tree: &KdTree, point: Point, reach: f32| tree.nearest(point).is_some_and(|nearest| nearest.1 < reach);
    let is_still =
        |&vertex: &usize| base.extremes.iter().all(|other| (other[vertex] - positions[vertex]).norm() < STILL_MM);
    let footing = |vertex: usize| {
        let foot = positions[vertex] - normals[vertex] * depth;
        let is_sound = is_within(&own, positions[vertex], 0.5)
            && !is_within(&own, foot, RADIUS_MM + 0.2)
            && !is_within(&others, foot, RADIUS_MM + 1.0);
        is_sound.then_some(foot)
    };
    let feet: Vec<Point> =
        (0..positions.len()).filter(is_still).step_by(positions.len() / 4000 + 1).filter_map(footing).collect();
    let brace = |mount: &Mount| {
        let hub = mount.posts[0].0 - mount.pull * (mount.seat_mm + RADIUS_MM - 1.0);
        // How many points of a strut are too near a surface, a mount or an eye, or would be in the way of the piece.
        let faults = |rod: &Rod| {
            let is_fault = |&point: &Point| {
                let is_off_mounts = jig
                    .mounts
                    .iter()
                    .all(|other| other.posts[0].0 == mount.posts[0].0 || other.is_clear_of(point, RADIUS_MM + 0.3));
                let is_ahead = (point - mount.posts[0].0).dot(&mount.pull) > -RADIUS_MM - 0.5;
                let is_in_eye = jig.sockets.iter().any(|socket| socket.distance(point) < RADIUS_MM);
                is_ahead
                    || is_in_eye
                    || !is_off_mounts
                    || is_within(&own, point, RADIUS_MM + 0.1)
                    || is_within(&others, point, RADIUS_MM + wall.min(1.0))
            };
            rod.axis().step_by(2).filter(is_fault).count()
        };
        let mut rods: Vec<Rod> =
            feet.iter().map(|&foot| Rod { ends: [hub, foot], radius: RADIUS_MM, is_round: true }).collect();
        // One that leaves the seat sideways would run through the pocket.
        let way = |rod: &Rod| (rod.ends[1] - hub).normalize();
        rods.sort_by(|a, b| (a.ends[1] - hub).norm().total_cmp(&(b.ends[1] - hub).norm()));
        let is_sound = |rod: &&Rod| way(rod).dot(&mount.pull) < 0.1 && faults(rod) == 0;
        let first = rods
            .iter()
            .find(is_sound)
            .or_else(|| argmin(rods.iter().step_by(rods.len() / 200 + 1), |rod| faults(rod) as f32))
            .copied();
        let second = first
            .and_then(|first| rods.iter().filter(|rod| way(rod).dot(&way(&first)) < SPREAD).find(is_sound).copied());
        first.into_iter().chain(second).collect::<Vec<_>>()
    };
    jig.mounts.iter().flat_map(brace).collect()
}
