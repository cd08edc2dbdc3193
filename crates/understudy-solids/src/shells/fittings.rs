//! The stored form of what every print of a head of shells must agree on: the direction in which each part comes off,
//! and where the mounts and their struts are. Positions are in head space, in millimetres.
//!
//! Projects hold this as JSON, so the serialised names and shapes must never change.

use serde::{Deserialize, Serialize};
use understudy_model::Point;

use super::{
    mount::{Mount, MountLayout, Post},
    pull::Pull,
};
use crate::shapes::Capsule;

/// No stored length or position is beyond this. It keeps a damaged one from claiming all memory.
const MAX_LENGTH_MM: f32 = 1e4;
/// A stored direction whose length is farther from 1 than this is damaged.
const UNIT_LENGTH_TOLERANCE: f32 = 0.01;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ShellFittings {
    /// The part that the others mount on.
    base: usize,
    /// One for each part.
    pulls: Vec<Pull>,
    mounts: Vec<StoredMount>,
    struts: Vec<StoredStrut>,
}

/// A [`Mount`] without its direction, which is its part's pull.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct StoredMount {
    part: usize,
    /// The magnet's post, and then the key's.
    posts: [Post; 2],
    #[serde(rename = "boss_mm")]
    boss_length_mm: f32,
    #[serde(rename = "seat_mm")]
    seat_length_mm: f32,
}

/// A strut's two ends and its radius, which JSON holds as an array.
type StoredStrut = ([[f32; 3]; 2], f32);

impl ShellFittings {
    pub(super) fn new(pulls: Vec<Pull>, layout: &MountLayout) -> Self {
        let store_mount = |mount: &Mount| StoredMount {
            part: mount.part,
            posts: mount.posts(),
            boss_length_mm: mount.boss_length_mm,
            seat_length_mm: mount.seat_length_mm,
        };
        Self {
            base: layout.base,
            pulls,
            mounts: layout.mounts.iter().map(store_mount).collect(),
            struts: layout.struts.iter().map(|strut| (strut.ends.map(Into::into), strut.radius)).collect(),
        }
    }

    /// Whether they are undamaged, and can be those of a head with so many parts.
    pub fn is_valid_for(&self, part_count: usize) -> bool {
        let is_position = |point: Point| point.norm() < MAX_LENGTH_MM;
        let is_length = |length: f32| length > 0.0 && length < MAX_LENGTH_MM;
        let is_valid_pull = |pull: &Pull| (pull.direction.norm() - 1.0).abs() < UNIT_LENGTH_TOLERANCE;
        let is_valid_mount = |mount: &StoredMount| {
            mount.part < part_count
                && is_length(mount.boss_length_mm)
                && is_length(mount.seat_length_mm)
                && mount.posts.iter().all(|post| is_position(post.centre) && is_length(post.radius))
        };
        let is_valid_strut =
            |&(ends, radius): &StoredStrut| ends.into_iter().map(Point::from).all(is_position) && is_length(radius);
        self.base < part_count
            && self.pulls.len() == part_count
            && self.pulls.iter().all(is_valid_pull)
            && self.mounts.iter().all(is_valid_mount)
            && self.struts.iter().all(is_valid_strut)
    }

    pub(super) fn pulls(&self) -> &[Pull] {
        &self.pulls
    }

    pub(super) fn mount_layout(&self) -> MountLayout {
        let restore_mount =
            |&StoredMount { part, posts: [magnet, key], boss_length_mm, seat_length_mm }: &StoredMount| Mount {
                part,
                magnet,
                key,
                pull: self.pulls[part].direction,
                boss_length_mm,
                seat_length_mm,
            };
        let restore_strut = |&(ends, radius): &StoredStrut| Capsule { ends: ends.map(Point::from), radius };
        MountLayout {
            base: self.base,
            mounts: self.mounts.iter().map(restore_mount).collect(),
            struts: self.struts.iter().map(restore_strut).collect(),
        }
    }
}
