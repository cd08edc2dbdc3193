//! Finds a shell's *pull*: the direction in which it comes off the head.
//!
//! Nine directions around the part's mean normal are tried. For each, a depth map of the other parts shows how much of
//! the part's outer skin would run into them. Positions are in head space, in millimetres.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use understudy_model::{
    Bounds, DepthMap, Layout, PlanePoint, Point, Triangle, ViewAxes, area_normal, corners, numeric::vector::argmin,
};

/// Skin is not blocked by a neighbour that lies less than this far in front of it along the pull.
const PLAY_MM: f32 = 0.6;
/// A part counts as coming off freely if less than this share of its outer skin is blocked.
const MAX_FREE_BLOCKED_SHARE: f32 = 0.02;
/// If the summed normals are shorter than this share of the area, the skin faces all ways and has no mean normal.
const MIN_NET_AREA_SHARE: f32 = 0.01;
/// The depth maps have this many pixels across the part, which is taken to be at least so large.
const PIXELS_ACROSS_PART: f32 = 120.0;
const MIN_PART_SIZE_MM: f32 = 1.0;
/// Right, left, up and down, across the mean normal.
const SIDEWAYS: [[f32; 2]; 4] = [[1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0]];
/// Outer skin is found by looking along the mean normal, and from each side with this much of that normal added.
const SIDE_VIEW_FORWARDNESS: f32 = 0.6;
/// Skin is visible if it is no farther than this behind the surface in a depth map.
const DEPTH_TOLERANCE_MM: f32 = 0.1;
/// The tangents of the angles by which the mean normal is tilted to each side.
const TILTS: [f32; 2] = [0.25, 0.55];
/// The cost of a unit of tilt, as a blocked share. It makes the mean normal win when tilting gains little.
const TILT_WEIGHT: f32 = 0.01;
/// Avoids dividing by zero for a part with no outer skin.
const MIN_AREA_MM2: f32 = 1e-6;

/// A project stores this as `[[x, y, z], blocked_share]`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "([f32; 3], f32)", into = "([f32; 3], f32)")]
pub struct Pull {
    /// A unit vector.
    pub direction: Point,
    /// The share of the part's outer skin that would run into another part.
    pub blocked_share: f32,
}

impl Pull {
    /// Whether the part comes off with the others in place.
    pub fn is_free(&self) -> bool {
        self.blocked_share < MAX_FREE_BLOCKED_SHARE
    }
}

impl From<([f32; 3], f32)> for Pull {
    fn from((direction, blocked_share): ([f32; 3], f32)) -> Self {
        Self { direction: direction.into(), blocked_share }
    }
}

impl From<Pull> for ([f32; 3], f32) {
    fn from(pull: Pull) -> Self {
        (pull.direction.into(), pull.blocked_share)
    }
}

/// The least blocked direction in which a part can come off. `positions` are those of the whole cut mesh.
pub fn find_pull(layout: &Layout, positions: &[Point], part: usize) -> Pull {
    let skin = SplitSkin::new(layout, positions, part);
    let axes = ViewAxes::facing(skin.mean_normal(layout));
    let patches = skin.outer_patches(axes);
    let total_mm2: f32 = patches.iter().map(|patch| patch.area_mm2).sum();
    let evaluate = |tilt: &PlanePoint| {
        let direction = axes.to_global(tilt.push(1.0)).normalize();
        let obstacles = skin.depth_map(direction, &skin.others);
        let blocked = patches.iter().filter(|patch| !obstacles.is_visible(patch.centre, PLAY_MM));
        let blocked_share = blocked.map(|patch| patch.area_mm2).sum::<f32>() / total_mm2.max(MIN_AREA_MM2);
        let cost = blocked_share + TILT_WEIGHT * tilt.x.hypot(tilt.y);
        Candidate { pull: Pull { direction, blocked_share }, cost }
    };
    let tilts: Vec<PlanePoint> = TILTS
        .into_iter()
        .flat_map(|tilt| SIDEWAYS.map(|side| PlanePoint::from(side) * tilt))
        .chain([PlanePoint::zeros()])
        .collect();
    let candidates: Vec<Candidate> = tilts.par_iter().map(evaluate).collect();
    argmin(candidates, |candidate| candidate.cost).expect("the mean normal is always a candidate").pull
}

struct Candidate {
    pull: Pull,
    cost: f32,
}

/// One triangle of skin.
struct Patch {
    centre: Point,
    area_mm2: f32,
}

/// The printed skin of the head, split into that of one part and that of all the others.
struct SplitSkin<'a> {
    positions: &'a [Point],
    own: Vec<Triangle>,
    others: Vec<Triangle>,
    own_bounds: Bounds,
}

impl<'a> SplitSkin<'a> {
    fn new(layout: &Layout, positions: &'a [Point], part: usize) -> Self {
        let mut own = Vec::new();
        let mut others = Vec::new();
        for (index, &triangle) in layout.mesh.triangles.iter().enumerate() {
            let owner = layout.triangle_parts[index];
            let is_printed_skin = layout.is_skin[index] && owner < Layout::OPENING;
            if !is_printed_skin {
                continue;
            }
            if usize::from(owner) == part {
                own.push(triangle);
            } else {
                others.push(triangle);
            }
        }
        let own_bounds = Bounds::of(own.iter().flat_map(|&triangle| corners(positions, triangle)));
        Self { positions, own, others, own_bounds }
    }

    /// The part's outward unit normal, averaged by area. It is straight ahead for a part that faces all ways.
    fn mean_normal(&self, layout: &Layout) -> Point {
        let area_normals = || self.own.iter().map(|&triangle| area_normal(self.positions, triangle));
        let sum: Point = area_normals().sum();
        let area_mm2: f32 = area_normals().map(|normal| normal.norm()).sum();
        let from_head_centre = self.own_bounds.centre() - Bounds::of(self.positions.iter().copied()).centre();
        let is_inside_out = sum.dot(&from_head_centre) < 0.0 && has_negative_volume(layout, self.positions);
        let outward = if is_inside_out { -sum } else { sum };
        outward.try_normalize(MIN_NET_AREA_SHARE * area_mm2).unwrap_or(Point::z())
    }

    /// A depth map of some triangles, which covers the part.
    fn depth_map(&self, toward_viewer: Point, triangles: &[Triangle]) -> DepthMap {
        let own_corners = self.own.iter().flat_map(|&triangle| corners(self.positions, triangle));
        let pixel_mm = self.own_bounds.size().max().max(MIN_PART_SIZE_MM) / PIXELS_ACROSS_PART;
        let mut map = DepthMap::new(toward_viewer, own_corners, 0.0, pixel_mm);
        map.draw(self.positions, triangles);
        map
    }

    /// The part's triangles that can be seen from outside, where `axes` has its Z along the mean normal. Skin that none
    /// of these views shows, as inside the mouth or behind the eyes, is not counted as blocked.
    fn outer_patches(&self, axes: ViewAxes) -> Vec<Patch> {
        let all_skin = [self.own.as_slice(), &self.others].concat();
        let view_from = |[x, y]: [f32; 2]| {
            let direction = axes.to_global(Point::new(x, y, SIDE_VIEW_FORWARDNESS)).normalize();
            self.depth_map(direction, &all_skin)
        };
        let straight_on = [0.0, 0.0];
        let views: Vec<DepthMap> = rayon::iter::once(straight_on).chain(SIDEWAYS).map(view_from).collect();
        let patch_of = |&triangle: &Triangle| Patch {
            centre: corners(self.positions, triangle).iter().sum::<Point>() / 3.0,
            area_mm2: area_normal(self.positions, triangle).norm(),
        };
        let is_visible = |patch: &Patch| views.iter().any(|view| view.is_visible(patch.centre, DEPTH_TOLERANCE_MM));
        self.own.iter().map(patch_of).filter(is_visible).collect()
    }
}

/// Whether the mesh's signed volume is negative, as it is when its triangles face inward.
fn has_negative_volume(layout: &Layout, positions: &[Point]) -> bool {
    let flux = |&triangle: &Triangle| area_normal(positions, triangle).dot(&positions[triangle[0] as usize]);
    layout.mesh.triangles.iter().map(flux).sum::<f32>() < 0.0
}
