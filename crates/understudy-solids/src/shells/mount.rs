//! The geometry by which shells hold on to the *base*, the part that carries the others.
//!
//! A mount is a *boss* on the back of a piece that meets a *seat* on the base. They meet on the *contact plane*, which
//! is square to the piece's *pull*, the direction in which it comes off. Boss and seat each consist of two cylindrical
//! posts side by side. One post has a pocket for a magnet. On the other, the key, a peg on the seat enters a hole in
//! the boss, so that the piece seats one way only. Positions are in head space, in millimetres.

use serde::{Deserialize, Serialize};
use understudy_model::Point;

use crate::shapes::{Capsule, Cylinder, Shape};

/// The key's peg is small, since it only locates the piece and the magnet holds it.
pub const PEG_RADIUS_MM: f32 = 0.7;
pub const PEG_HEIGHT_MM: f32 = 1.2;
/// On the grid, bosses and seats are made this much too long. They are then cut to the contact plane exactly.
pub const TRIM_ALLOWANCE_MM: f32 = 0.3;

/// All the mounts of a head, and the struts that carry them.
pub struct MountLayout {
    /// The part that the others mount on: the core, or else the largest.
    pub base: usize,
    pub mounts: Vec<Mount>,
    /// The rods that tie the seats to the base's wall.
    pub struts: Vec<Capsule>,
}

impl MountLayout {
    /// The bosses on one part's pieces.
    pub fn bosses_of(&self, part: usize) -> impl Iterator<Item = Cylinder> {
        self.mounts.iter().filter(move |mount| mount.part == part).flat_map(Mount::bosses)
    }

    /// The seats of all mounts.
    pub fn seats(&self) -> impl Iterator<Item = Cylinder> {
        self.mounts.iter().flat_map(Mount::seats)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Mount {
    /// The part whose pieces have the boss.
    pub part: usize,
    pub magnet: Post,
    pub key: Post,
    /// The unit direction from the seat toward the boss.
    pub pull: Point,
    /// The distance from the contact plane to the farthest that any piece's skin lies over the posts.
    pub boss_length_mm: f32,
    /// The distance from the contact plane to the back of the seat.
    pub seat_length_mm: f32,
}

/// The cross-section of a post on the contact plane. A project stores this as `[[x, y, z], radius]`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "([f32; 3], f32)", into = "([f32; 3], f32)")]
pub struct Post {
    pub centre: Point,
    pub radius: f32,
}

impl From<([f32; 3], f32)> for Post {
    fn from((centre, radius): ([f32; 3], f32)) -> Self {
        Self { centre: centre.into(), radius }
    }
}

impl From<Post> for ([f32; 3], f32) {
    fn from(post: Post) -> Self {
        (post.centre.into(), post.radius)
    }
}

impl Mount {
    pub fn posts(&self) -> [Post; 2] {
        [self.magnet, self.key]
    }

    /// The stretch of a post between two distances from the contact plane, measured along the pull.
    pub fn stretch(&self, post: Post, from_mm: f32, to_mm: f32) -> Cylinder {
        Cylinder { ends: [from_mm, to_mm].map(|along| post.centre + self.pull * along), radius: post.radius }
    }

    /// A post from the back of the seat to the top of the boss.
    pub fn whole_post(&self, post: Post) -> Cylinder {
        self.stretch(post, -self.seat_length_mm, self.boss_length_mm)
    }

    /// The piece's half of each post, before it is trimmed.
    pub fn bosses(&self) -> [Cylinder; 2] {
        self.posts().map(|post| self.stretch(post, -TRIM_ALLOWANCE_MM, self.boss_length_mm))
    }

    /// The base's half of each post, before it is trimmed.
    pub fn seats(&self) -> [Cylinder; 2] {
        self.posts().map(|post| self.stretch(post, -self.seat_length_mm, TRIM_ALLOWANCE_MM))
    }

    /// Whether a point is more than a margin outside both posts.
    pub fn is_clear_of(&self, point: Point, margin_mm: f32) -> bool {
        self.posts().into_iter().all(|post| self.whole_post(post).signed_distance(point) > margin_mm)
    }
}
