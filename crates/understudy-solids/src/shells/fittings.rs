//! Where the mounts and struts of shells are, in the form that a project stores.

use serde::{Deserialize, Serialize};
use understudy_model::Point;

use super::{Jig, mounts::Mount, pull::Pull};
use crate::shapes::Rod;

/// No stored length or place is beyond this. It keeps a damaged one from claiming all memory.
const FARTHEST_MM: f32 = 1e4;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ShellFittings {
    pub(super) base: usize,
    /// For each part, its direction and the share that is blocked.
    pulls: Vec<([f32; 3], f32)>,
    mounts: Vec<Site>,
    /// Each one's ends and radius.
    struts: Vec<([[f32; 3]; 2], f32)>,
}

/// See [`Mount`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Site {
    part: usize,
    posts: [([f32; 3], f32); 2],
    boss_mm: f32,
    seat_mm: f32,
}

impl ShellFittings {
    pub fn of(jig: &Jig) -> Self {
        let site = |&Mount { part, posts, boss_mm, seat_mm, .. }: &Mount| Site {
            part,
            posts: posts.map(|(centre, radius)| (centre.into(), radius)),
            boss_mm,
            seat_mm,
        };
        Self {
            base: jig.base,
            pulls: jig.shells.iter().map(|shell| (shell.pull.direction.into(), shell.pull.blocked)).collect(),
            mounts: jig.mounts.iter().map(site).collect(),
            struts: jig.struts.iter().map(|rod| (rod.ends.map(Into::into), rod.radius)).collect(),
        }
    }

    /// Whether a jig of so many parts can be made with them.
    pub fn suits(&self, parts: usize) -> bool {
        let is_near = |point: [f32; 3]| Point::from(point).norm() < FARTHEST_MM;
        let is_length = |length: f32| length > 0.0 && length < FARTHEST_MM;
        let is_site = |site: &Site| {
            site.part < parts
                && [site.boss_mm, site.seat_mm].into_iter().all(is_length)
                && site.posts.iter().all(|post| is_near(post.0) && is_length(post.1))
        };
        self.base < parts
            && self.pulls.len() == parts
            && self.pulls.iter().all(|pull| (Point::from(pull.0).norm() - 1.0).abs() < 0.01)
            && self.mounts.iter().all(is_site)
            && self.struts.iter().all(|&(ends, radius)| ends.into_iter().all(is_near) && is_length(radius))
    }

    pub(super) fn pull(&self, part: usize) -> Pull {
        Pull { direction: self.pulls[part].0.into(), blocked: self.pulls[part].1 }
    }

    pub(super) fn mounts(&self) -> Vec<Mount> {
        let mount = |&Site { part, posts, boss_mm, seat_mm }: &Site| Mount {
            part,
            posts: posts.map(|(centre, radius)| (centre.into(), radius)),
            pull: self.pull(part).direction,
            boss_mm,
            seat_mm,
        };
        self.mounts.iter().map(mount).collect()
    }

    pub(super) fn struts(&self) -> Vec<Rod> {
        self.struts.iter().map(|&(ends, radius)| Rod { ends: ends.map(Into::into), radius, is_round: true }).collect()
    }
}
