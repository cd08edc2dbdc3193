//! Where pieces hold on.
//!
//! A mount is a boss on the back of a piece that meets a seat on the base, on a plane square to the
//! pull. Both have a pocket for a magnet. Beside it a peg on the seat enters a socket in the boss,
//! so the piece seats one way only.

use anyhow::Result;
use manifold_rust::manifold::Manifold;
use rayon::prelude::*;
use understudy_model::{
    DepthMap, Point,
    numeric::{KdTree, vector::argmin},
};

use super::Jig;
use crate::{Mounting, NoRoom, Solid, SolidSettings, shapes::Rod, solid::cylinder};

const PIXEL_MM: f32 = 0.5;
/// The material around and under a pocket, at the fit that room is left for. The fit that is cut moves no mount.
const RIM_MM: f32 = 0.7;
const USUAL_FIT_MM: f32 = 0.1;
/// Radius and height.
const PEG_MM: [f32; 2] = [0.7, 1.2];
/// Bosses and seats are made this much too long, and then cut to their plane exactly.
const TRIM_MM: f32 = 0.3;
const SEAT_FLOOR_MM: f32 = 1.4;
/// Two magnets nearer than this hold little better than one.
const MIN_APART_MM: f32 = 6.0;

#[derive(Clone, Copy, Debug)]
pub struct Mount {
    pub part: usize,
    /// The middles of the magnet and of the key, on the plane where boss and seat meet, and the radius of the material round each.
    pub posts: [(Point, f32); 2],
    pub pull: Point,
    /// From that plane to the farthest that the skin comes, and to the back of the seat.
    pub boss_mm: f32,
    pub seat_mm: f32,
}

impl Mount {
    fn rod(&self, (centre, radius): (Point, f32), from: f32, to: f32) -> Rod {
        Rod { ends: [from, to].map(|along| centre + self.pull * along), radius, is_round: false }
    }

    pub fn bosses(&self) -> [Rod; 2] {
        self.posts.map(|post| self.rod(post, -TRIM_MM, self.boss_mm))
    }

    pub fn seats(&self) -> [Rod; 2] {
        self.posts.map(|post| self.rod(post, -self.seat_mm, TRIM_MM))
    }

    pub fn is_clear_of(&self, point: Point, margin: f32) -> bool {
        self.posts.iter().all(|&post| self.rod(post, -self.seat_mm, self.boss_mm).distance(point) > margin)
    }
}

/// A part seen along its pull.
pub struct Relief {
    /// Where every piece has skin, and the farthest that any has it.
    pub covered: DepthMap,
    pub foremost: DepthMap,
    /// The deepest that any visible surface of the part lies.
    pub deepest: DepthMap,
}

impl Relief {
    pub fn of(jig: &Jig, part: usize) -> Self {
        let shell = &jig.shells[part];
        let empty = DepthMap::new(shell.pull.direction, shell.extremes.iter().flatten().copied(), 8.0, PIXEL_MM);
        let (mut covered, mut foremost, mut deepest) = (empty.clone(), empty.clone(), empty);
        shell.occlude(&mut covered);
        shell.extremes.iter().for_each(|positions| foremost.draw(positions, &shell.triangles));
        shell.cloud.iter().for_each(|&point| deepest.lower_to(point));
        Self { covered, foremost, deepest }
    }

    /// The pixels within some millimetres of one.
    pub fn disc(&self, middle: usize, radius: f32) -> impl Iterator<Item = usize> + use<> {
        let ([width, height], reach) = (self.covered.size, (radius / PIXEL_MM).ceil() as isize);
        let offsets = (-reach..=reach)
            .flat_map(move |y| (-reach..=reach).map(move |x| (x, y)))
            .filter(move |&(x, y)| (x as f32).hypot(y as f32) * PIXEL_MM <= radius);
        offsets.map(move |(x, y)| middle.saturating_add_signed(y * width as isize + x).min(width * height - 1))
    }
}

/// Every place where a mount fits behind a part, with what speaks against it, in millimetres.
fn sites(jig: &Jig, part: usize, is_alone: bool) -> Vec<(Mount, f32)> {
    let (SolidSettings { wall_mm, magnet_mm: [diameter, thickness], .. }, relief) =
        (jig.settings, Relief::of(jig, part));
    let radii = [(diameter + USUAL_FIT_MM) / 2.0 + RIM_MM, PEG_MM[0] + USUAL_FIT_MM / 2.0 + RIM_MM];
    let (apart, width) =
        (((radii[0] + radii[1] - RIM_MM) / PIXEL_MM).round() as isize, relief.covered.size[0] as isize);
    let others = jig
        .shells
        .iter()
        .enumerate()
        .filter(|entry| entry.0 != part)
        .flat_map(|entry| entry.1.cloud.iter().copied().step_by(entry.1.extremes.len()));
    let others = KdTree::new(others.enumerate());
    // The lowest that the skin comes over a post, and the highest; nothing if it does not always cover it.
    let span = |pixel: usize, radius: f32| {
        let highest = relief.disc(pixel, radius).try_fold(f32::MIN, |highest, at| {
            relief.covered.heights()[at].is_finite().then(|| highest.max(relief.foremost.heights()[at]))
        })?;
        let lowest = |radius: f32| {
            relief
                .disc(pixel, radius)
                .flat_map(|at| [&relief.deepest, &relief.covered].map(|map| map.heights()[at]))
                .filter(|height| height.is_finite())
                .fold(highest, f32::min)
        };
        Some((
            (lowest(radius) - thickness.max(PEG_MM[1]) - USUAL_FIT_MM - RIM_MM)
                .min(lowest(radius + 0.5) - wall_mm - 2.0 * TRIM_MM),
            highest,
        ))
    };
    let site = |pixel: usize| {
        let own = span(pixel, radii[0])?;
        let keyed = [width, -width, 1, -1].into_iter().filter_map(|way| {
            let key = pixel.checked_add_signed(way * apart)?;
            let (plane, highest) = span(key, radii[1]).map(|span| (span.0.min(own.0), span.1.max(own.1)))?;
            let posts = [(relief.covered.point(pixel, plane), radii[0]), (relief.covered.point(key, plane), radii[1])];
            let mount = Mount {
                part,
                posts,
                pull: jig.shells[part].pull.direction,
                boss_mm: highest - plane,
                seat_mm: thickness + USUAL_FIT_MM + SEAT_FLOOR_MM,
            };
            let is_clear = |post: (Point, f32)| {
                let is_off = |point: Point, room: f32| {
                    let mut is_off = jig.sockets.iter().all(|socket| socket.distance(point) > post.1);
                    others.within(point, post.1 + room, |_, _| is_off = false);
                    is_off
                };
                mount.rod(post, 0.0, mount.boss_mm).axis().step_by(2).all(|point| is_off(point, 0.2))
                    && mount.rod(post, -mount.seat_mm, 0.0).axis().step_by(2).all(|point| is_off(point, 0.7))
            };
            (is_alone || posts.into_iter().all(is_clear))
                .then_some((mount, mount.boss_mm + 0.1 * f32::from(way != width)))
        });
        argmin(keyed, |site| site.1)
    };
    let is_tried =
        |pixel: &usize| (pixel % width as usize).is_multiple_of(2) && (pixel / width as usize).is_multiple_of(2);
    (0..relief.covered.heights().len()).into_par_iter().filter(is_tried).filter_map(site).collect()
}

fn clash(a: &Mount, b: &Mount) -> bool {
    let is_near = (a.posts[0].0 - b.posts[0].0).norm() < a.boss_mm + b.boss_mm + 4.0 * (a.posts[0].1 + a.posts[1].1);
    is_near
        && a.posts
            .iter()
            .any(|&post| a.rod(post, -a.seat_mm, a.boss_mm).axis().any(|point| !b.is_clear_of(point, post.1 + 0.5)))
}

/// Two mounts for each swapped part, far apart and on short bosses; or one where two do not fit.
pub fn place(jig: &Jig) -> Result<Vec<Mount>> {
    let is_alone = jig.shells.len() == 1;
    let mut parts: Vec<(usize, Vec<(Mount, f32)>)> = (0..jig.shells.len())
        .filter(|&part| is_alone || part != jig.base)
        .map(|part| (part, sites(jig, part, is_alone)))
        .collect();
    // The parts with least choice choose first.
    parts.sort_by_key(|part| part.1.len());
    let mut mounts: Vec<Mount> = Vec::new();
    for (part, mut sites) in parts {
        sites.retain(|site| mounts.iter().all(|mount| !clash(mount, &site.0)));
        let no_room = || NoRoom::Magnet { size_mm: jig.settings.magnet_mm, part: jig.shells[part].name.clone() };
        let single = argmin(&sites, |site| site.1).ok_or_else(no_room)?;
        let middle = sites.iter().map(|site| site.0.posts[0].0).sum::<Point>() / sites.len() as f32;
        let tried: Vec<_> = sites.iter().step_by(sites.len() / 600 + 1).collect();
        let aside = |offset: Point| offset.cross(&single.0.pull).norm();
        let pairs = tried.iter().enumerate().flat_map(|(at, a)| tried[..at].iter().map(move |b| (*a, *b)));
        let cost = |(a, b): (&(Mount, f32), &(Mount, f32))| {
            let (from, to) = (a.0.posts[0].0, b.0.posts[0].0);
            (aside(from - to) >= MIN_APART_MM).then(|| {
                ([a.0, b.0], a.1 + b.1 + 0.7 * aside(from.lerp(&to, 0.5) - middle) - 0.6 * aside(from - to).min(18.0))
            })
        };
        let mut pairs: Vec<([Mount; 2], f32)> = pairs.filter_map(cost).collect();
        pairs.sort_by(|a, b| a.1.total_cmp(&b.1));
        mounts.extend(
            pairs.iter().find(|pair| !clash(&pair.0[0], &pair.0[1])).map_or(vec![single.0], |pair| pair.0.to_vec()),
        );
    }
    Ok(mounts)
}

/// Cuts a body's bosses or seats to their planes, and gives them their pockets and keys.
pub fn cut(jig: &Jig, part: usize, body: &Solid) -> Result<Solid> {
    let SolidSettings { magnet_mm: [diameter, thickness], fit_mm, mounting, .. } = jig.settings;
    let attempt = |nudge: f32| {
        let (mut removed, mut added) = (Manifold::empty(), Manifold::empty());
        for mount in jig.mounts.iter().filter(|mount| mount.part == part || part == jig.base) {
            let side = if mount.part == part { 1.0 } else { -1.0 };
            let shape = |post: usize, radius: f32, from: f32, to: f32| {
                cylinder(mount.rod((mount.posts[post].0, radius + nudge), side * from, side * (to + nudge)))
            };
            // The two cuts differ by a hair, since faces that all but coincide make slivers.
            let mut cuts: Vec<Manifold> = [0, 1]
                .map(|post| {
                    shape(post, mount.posts[post].1 + 0.25, -2.0 * TRIM_MM - 0.01 * post as f32, 0.02 * post as f32)
                })
                .to_vec();
            let pocket =
                |post: usize, [radius, depth]: [f32; 2]| shape(post, radius + fit_mm / 2.0, -TRIM_MM, depth + fit_mm);
            let plug = |post: usize, [radius, height]: [f32; 2]| shape(post, radius, 0.5, 0.1 - height);
            let magnet = [diameter / 2.0, thickness];
            match (mount.part == part, mounting) {
                (true, _) => cuts.extend([pocket(0, magnet), pocket(1, PEG_MM)]),
                (false, Mounting::Magnets) => cuts.push(pocket(0, magnet)),
                (false, Mounting::Plugs) => added = added.union(&plug(0, magnet)),
            }
            if mount.part != part {
                added = added.union(&plug(1, PEG_MM));
            }
            removed = cuts.iter().fold(removed, |removed, cut| removed.union(cut));
        }
        Solid::of(&body.manifold().difference(&removed).union(&added))
    };
    attempt(0.0).or_else(|_| attempt(0.003)).or_else(|_| attempt(-0.005))
}
