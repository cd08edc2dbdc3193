//! Finishes a shell's mounts with exact mesh booleans, since the grid is too coarse for faces that must fit.
//!
//! A mount is a boss on a piece that meets a seat on the base, on a *contact plane*. Each is two posts, one for a
//! magnet and one for a key. The *base* is the part that carries the others. Here the posts are trimmed to that plane,
//! and get their pockets, pegs and plugs.

use anyhow::Result;
use manifold_rust::manifold::Manifold;

use super::mount::{Mount, MountLayout, PEG_HEIGHT_MM, PEG_RADIUS_MM, Post, TRIM_ALLOWANCE_MM};
use crate::{
    primitives::cylinder,
    settings::{Mounting, SolidSettings},
    solid::Solid,
};

/// A trimming cut is this much wider than its post, to take all that the grid has made of it.
const TRIM_MARGIN_MM: f32 = 0.25;
/// The key's trimming cut starts this much sooner and ends this much deeper than the magnet's. The two cuts overlap,
/// and faces that all but coincide make slivers.
const KEY_TRIM_LEAD_MM: f32 = 0.01;
const KEY_TRIM_DEPTH_MM: f32 = 0.02;
/// A peg or a plug is rooted this deep in its seat.
const PLUG_ROOT_MM: f32 = 0.5;
/// It is this much shorter than its nominal height, so that it never bottoms in its pocket.
const PLUG_RELIEF_MM: f32 = 0.1;
/// If the result is not watertight, each of these in turn is added to the sizes of the cuts, pegs and plugs, so that
/// faces which coincided no longer do.
const RETRY_NUDGES_MM: [f32; 2] = [0.003, -0.005];

/// The body of one of a part's pieces with its bosses finished, or that of the base with its seats finished.
pub fn finish_mounts(body: &Solid, part: usize, layout: &MountLayout, settings: &SolidSettings) -> Result<Solid> {
    let mut result = finish_with_nudge(body, part, layout, settings, 0.0);
    for nudge_mm in RETRY_NUDGES_MM {
        result = result.or_else(|_| finish_with_nudge(body, part, layout, settings, nudge_mm));
    }
    result
}

fn finish_with_nudge(
    body: &Solid,
    part: usize,
    layout: &MountLayout,
    settings: &SolidSettings,
    nudge_mm: f32,
) -> Result<Solid> {
    let [magnet_diameter, magnet_thickness] = settings.magnet_mm;
    let magnet_radius = magnet_diameter / 2.0;
    let mut removed = Manifold::empty();
    let mut added = Manifold::empty();
    for mount in layout.mounts.iter().filter(|mount| mount.part == part || part == layout.base) {
        let is_boss = mount.part == part;
        let half = MountHalf { mount, is_boss, fit_mm: settings.fit_mm, nudge_mm };
        removed = removed.union(&half.trim(mount.magnet, 0.0, 0.0));
        removed = removed.union(&half.trim(mount.key, KEY_TRIM_LEAD_MM, KEY_TRIM_DEPTH_MM));
        if is_boss || settings.mounting == Mounting::Magnets {
            removed = removed.union(&half.pocket(mount.magnet, magnet_radius, magnet_thickness));
        } else {
            added = added.union(&half.plug(mount.magnet, magnet_radius, magnet_thickness));
        }
        if is_boss {
            removed = removed.union(&half.pocket(mount.key, PEG_RADIUS_MM, PEG_HEIGHT_MM));
        } else {
            added = added.union(&half.plug(mount.key, PEG_RADIUS_MM, PEG_HEIGHT_MM));
        }
    }
    Solid::from_manifold(&body.to_manifold().difference(&removed).union(&added))
}

/// The boss or the seat of a mount. Depths are measured from the contact plane into this half's own material.
struct MountHalf<'a> {
    mount: &'a Mount,
    is_boss: bool,
    /// How much wider and deeper a pocket is than what goes in it.
    fit_mm: f32,
    /// Added to the radius and the final depth of every shape.
    nudge_mm: f32,
}

impl MountHalf<'_> {
    /// A cylinder on a post's axis, between two depths.
    fn on_axis(&self, post: Post, radius: f32, from_depth: f32, to_depth: f32) -> Manifold {
        let along_pull = if self.is_boss { 1.0 } else { -1.0 };
        let resized = Post { centre: post.centre, radius: radius + self.nudge_mm };
        cylinder(self.mount.stretch(resized, along_pull * from_depth, along_pull * (to_depth + self.nudge_mm)))
    }

    /// The cut that removes what a post has beyond the contact plane. It starts `lead_mm` earlier than it need, and
    /// ends at `depth_mm`.
    fn trim(&self, post: Post, lead_mm: f32, depth_mm: f32) -> Manifold {
        self.on_axis(post, post.radius + TRIM_MARGIN_MM, -2.0 * TRIM_ALLOWANCE_MM - lead_mm, depth_mm)
    }

    /// The cut for a magnet, a plug or a peg of this radius and height.
    fn pocket(&self, post: Post, radius: f32, height: f32) -> Manifold {
        self.on_axis(post, radius + self.fit_mm / 2.0, -TRIM_ALLOWANCE_MM, height + self.fit_mm)
    }

    /// A plug or a peg that stands out from the contact plane.
    fn plug(&self, post: Post, radius: f32, height: f32) -> Manifold {
        self.on_axis(post, radius, PLUG_ROOT_MM, PLUG_RELIEF_MM - height)
    }
}
