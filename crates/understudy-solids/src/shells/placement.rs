//! Chooses where the mounts of shells go, by trying every place on a lattice behind each part.
//!
//! A mount is a boss on a piece that meets a seat on the base, the part that carries the others. Each is two posts, one
//! for a magnet and one for a key. They run along the *pull*, the direction in which the piece comes off, and meet on a
//! *contact plane* that must lie behind the skin of all the part's pieces. A few of them, its *extremes*, stand for
//! all. Heights are along the pull, and costs are in millimetres of boss.

use rayon::prelude::*;
use understudy_model::{
    Point,
    numeric::{KdTree, vector::argmin},
};

use super::{
    head::ShellHead,
    mount::{Mount, PEG_HEIGHT_MM, PEG_RADIUS_MM, Post, TRIM_ALLOWANCE_MM},
    relief::{PIXEL_MM, Relief},
};
use crate::{
    no_room::NoRoom,
    settings::SolidSettings,
    shapes::{Cylinder, Shape, points_along},
};

/// The material around and under a pocket.
const RIM_MM: f32 = 0.7;
/// Room is left for pockets with this much play, whatever play is later cut, so that the user's choice moves no mount.
const NOMINAL_FIT_MM: f32 = 0.1;
/// The material behind a seat's pocket, which the struts join.
const SEAT_FLOOR_MM: f32 = 1.4;
/// The piece's wall must be ahead of the contact plane for this far around a post, or trimming the boss would cut it.
const WALL_MARGIN_MM: f32 = 0.5;
/// How far a boss, and a seat, keep from the surfaces of other parts.
const BOSS_CLEARANCE_MM: f32 = 0.2;
const SEAT_CLEARANCE_MM: f32 = 0.7;
/// How far the posts of two mounts keep from each other.
const MOUNT_CLEARANCE_MM: f32 = 0.5;
/// Two mounts are taken not to touch if they are farther apart than their bosses' lengths and so many times their
/// posts' radii.
const CLASH_RANGE_RADII: f32 = 4.0;
/// To save time, only every so many pixels is tried each way, and every so many points along a post is tested.
const PIXEL_STRIDE: usize = 2;
const AXIS_STRIDE: usize = 2;
/// The key goes above its magnet unless another side saves this much, so that most mounts look alike.
const KEY_NOT_ABOVE_COST: f32 = 0.1;
/// Every pair among at most this many sites is compared, which bounds the time.
const MAX_PAIRED_SITES: usize = 600;
/// Two magnets nearer than this hold little better than one.
const MIN_SPREAD_MM: f32 = 6.0;
/// Two magnets resist twisting better the farther apart they are, up to about this distance.
const MAX_USEFUL_SPREAD_MM: f32 = 18.0;
/// What a millimetre of spread is worth, and what it costs for a pair to be a millimetre off the part's middle.
const SPREAD_WEIGHT: f32 = 0.6;
const OFF_CENTRE_WEIGHT: f32 = 0.7;

/// A mount that fits, and how poor a choice it is.
struct Site {
    mount: Mount,
    cost: f32,
}

/// Two mounts for each part but the base, far apart and on short bosses; or one where two do not fit. A head of a
/// single part gets mounts too, although that part is the base.
pub fn place_mounts(head: &ShellHead, base: usize, settings: &SolidSettings) -> Result<Vec<Mount>, NoRoom> {
    let mut sites_by_part: Vec<(usize, Vec<Site>)> = (0..head.parts.len())
        .filter(|&part| head.parts.len() == 1 || part != base)
        .map(|part| (part, SiteSearch::new(head, part, settings).all_sites()))
        .collect();
    // The parts with the least choice choose first.
    sites_by_part.sort_by_key(|(_, sites)| sites.len());
    let mut mounts: Vec<Mount> = Vec::new();
    for (part, mut sites) in sites_by_part {
        sites.retain(|site| mounts.iter().all(|placed| !clash(placed, &site.mount)));
        let Some(best_single) = argmin(&sites, |site| site.cost) else {
            return Err(NoRoom::Magnet { size_mm: settings.magnet_mm, part: head.parts[part].name.clone() });
        };
        match best_pair(&sites, best_single.mount.pull) {
            Some(pair) => mounts.extend(pair),
            None => mounts.push(best_single.mount),
        }
    }
    Ok(mounts)
}

/// The cheapest two of a part's sites that are far enough apart and do not touch.
fn best_pair(sites: &[Site], pull: Point) -> Option<[Mount; 2]> {
    struct Pair<'a> {
        first: &'a Mount,
        second: &'a Mount,
        cost: f32,
    }
    let middle = sites.iter().map(|site| site.mount.magnet.centre).sum::<Point>() / sites.len() as f32;
    let length_across_pull = |offset: Point| offset.cross(&pull).norm();
    let tried: Vec<&Site> = sites.iter().step_by(sites.len() / MAX_PAIRED_SITES + 1).collect();
    let mut pairs = Vec::new();
    for (index, first) in tried.iter().enumerate() {
        for second in &tried[..index] {
            let from = first.mount.magnet.centre;
            let to = second.mount.magnet.centre;
            let spread = length_across_pull(from - to);
            if spread >= MIN_SPREAD_MM {
                let off_centre = length_across_pull(from.lerp(&to, 0.5) - middle);
                let cost = first.cost + second.cost + OFF_CENTRE_WEIGHT * off_centre
                    - SPREAD_WEIGHT * spread.min(MAX_USEFUL_SPREAD_MM);
                pairs.push(Pair { first: &first.mount, second: &second.mount, cost });
            }
        }
    }
    pairs.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    let best = pairs.iter().find(|pair| !clash(pair.first, pair.second))?;
    Some([*best.first, *best.second])
}

/// Whether a post of one mount comes too near to a post of another.
fn clash(a: &Mount, b: &Mount) -> bool {
    let range_mm = a.boss_length_mm + b.boss_length_mm + CLASH_RANGE_RADII * (a.magnet.radius + a.key.radius);
    let is_in_range = (a.magnet.centre - b.magnet.centre).norm() < range_mm;
    let touches_b = |post: Post| {
        points_along(a.whole_post(post).ends).any(|point| !b.is_clear_of(point, post.radius + MOUNT_CLEARANCE_MM))
    };
    is_in_range && a.posts().into_iter().any(touches_b)
}

/// The heights between which a boss would run.
#[derive(Clone, Copy)]
struct BossSpan {
    /// The highest that the contact plane may be.
    contact: f32,
    /// The highest that any piece's skin lies over the boss.
    top: f32,
}

/// Finds the places where a mount fits behind one part.
struct SiteSearch<'a> {
    head: &'a ShellHead,
    part: usize,
    relief: Relief,
    /// Points on the visible surfaces of the other parts.
    other_surfaces: KdTree,
    wall_mm: f32,
    magnet_thickness_mm: f32,
    magnet_post_radius: f32,
    key_post_radius: f32,
}

impl<'a> SiteSearch<'a> {
    fn new(head: &'a ShellHead, part: usize, settings: &SolidSettings) -> Self {
        let [magnet_diameter_mm, magnet_thickness_mm] = settings.magnet_mm;
        // A part has a layer of points for each of its extreme pieces. They are thinned to the density of one layer.
        let other_points =
            head.other_parts(part).flat_map(|other| other.visible_points.iter().copied().step_by(other.extremes.len()));
        Self {
            head,
            part,
            relief: Relief::of(&head.parts[part]),
            other_surfaces: KdTree::new(other_points.enumerate()),
            wall_mm: settings.wall_mm,
            magnet_thickness_mm,
            magnet_post_radius: (magnet_diameter_mm + NOMINAL_FIT_MM) / 2.0 + RIM_MM,
            key_post_radius: PEG_RADIUS_MM + NOMINAL_FIT_MM / 2.0 + RIM_MM,
        }
    }

    fn all_sites(&self) -> Vec<Site> {
        let width = self.relief.width();
        let is_tried = |pixel: &usize| {
            (pixel % width).is_multiple_of(PIXEL_STRIDE) && (pixel / width).is_multiple_of(PIXEL_STRIDE)
        };
        let pixels = (0..self.relief.pixel_count()).into_par_iter();
        pixels.filter(is_tried).filter_map(|pixel| self.best_site_at(pixel)).collect()
    }

    /// The best mount with its magnet at a pixel, of those with the key above, below, right and left of it.
    fn best_site_at(&self, magnet_pixel: usize) -> Option<Site> {
        let magnet_span = self.boss_span(magnet_pixel, self.magnet_post_radius)?;
        // The two posts overlap, so that they share one rim.
        let pixels_to_key = ((self.magnet_post_radius + self.key_post_radius - RIM_MM) / PIXEL_MM).round() as isize;
        let up = self.relief.width() as isize;
        let with_key_toward = |pixel_step: isize| {
            let key_pixel = magnet_pixel.checked_add_signed(pixel_step * pixels_to_key)?;
            let key_span = self.boss_span(key_pixel, self.key_post_radius)?;
            let contact = key_span.contact.min(magnet_span.contact);
            let top = key_span.top.max(magnet_span.top);
            let post_at = |pixel, radius| Post { centre: self.relief.lowest_skin.unproject(pixel, contact), radius };
            let mount = Mount {
                part: self.part,
                magnet: post_at(magnet_pixel, self.magnet_post_radius),
                key: post_at(key_pixel, self.key_post_radius),
                pull: self.head.parts[self.part].pull.direction,
                boss_length_mm: top - contact,
                seat_length_mm: self.magnet_thickness_mm + NOMINAL_FIT_MM + SEAT_FLOOR_MM,
            };
            let cost = mount.boss_length_mm + KEY_NOT_ABOVE_COST * f32::from(pixel_step != up);
            let is_only_part = self.head.parts.len() == 1;
            (is_only_part || self.avoids_eyes_and_other_parts(&mount)).then_some(Site { mount, cost })
        };
        argmin([up, -up, 1, -1].into_iter().filter_map(with_key_toward), |site| site.cost)
    }

    /// Where a post at a pixel would run. `None` if some piece's skin does not cover all of it.
    fn boss_span(&self, pixel: usize, radius: f32) -> Option<BossSpan> {
        let relief = &self.relief;
        let mut top = f32::MIN;
        for covered in relief.disc(pixel, radius) {
            if !relief.is_always_covered(covered) {
                return None;
            }
            top = top.max(relief.highest_skin.heights()[covered]);
        }
        let lowest_surface_within = |radius: f32| {
            relief
                .disc(pixel, radius)
                .flat_map(|near| [&relief.lowest_visible, &relief.lowest_skin].map(|map| map.heights()[near]))
                .filter(|height| height.is_finite())
                .fold(top, f32::min)
        };
        let pocket_depth = self.magnet_thickness_mm.max(PEG_HEIGHT_MM);
        let with_room_for_pocket = lowest_surface_within(radius) - pocket_depth - NOMINAL_FIT_MM - RIM_MM;
        let behind_wall = lowest_surface_within(radius + WALL_MARGIN_MM) - self.wall_mm - 2.0 * TRIM_ALLOWANCE_MM;
        Some(BossSpan { contact: with_room_for_pocket.min(behind_wall), top })
    }

    fn avoids_eyes_and_other_parts(&self, mount: &Mount) -> bool {
        mount.posts().into_iter().all(|post| {
            self.is_clear(mount.stretch(post, 0.0, mount.boss_length_mm), BOSS_CLEARANCE_MM)
                && self.is_clear(mount.stretch(post, -mount.seat_length_mm, 0.0), SEAT_CLEARANCE_MM)
        })
    }

    /// Whether a cylinder keeps out of the eyes, and `clearance_mm` away from the other parts.
    fn is_clear(&self, cylinder: Cylinder, clearance_mm: f32) -> bool {
        points_along(cylinder.ends).step_by(AXIS_STRIDE).all(|point| {
            let mut is_near_surface = false;
            self.other_surfaces.within(point, cylinder.radius + clearance_mm, |_, _| is_near_surface = true);
            !is_near_surface && self.head.eye_clearances.iter().all(|eye| eye.signed_distance(point) > cylinder.radius)
        })
    }
}
