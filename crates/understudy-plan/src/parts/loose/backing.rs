//! Looks with rays at what lies behind one spot of a sheet, such as a brow, an iris or a row of lashes.
//!
//! A sheet may be wound either way, so both of its sides are looked from. A *patch* is a connected set of triangles
//! with one material. Only solid patches can back a sheet. The *head size* is the longest side of the skin's bounds.

use understudy_model::{Point, ViewAxes, numeric::vector::argmin};

use super::{
    ray_cast::{Hit, Ray, RayCaster},
    spots::Spot,
};

/// A sheet lies on a surface only if the cosine between their normals is above this, which is about 45 degrees.
/// A picture that was projected at a steeper angle would be smeared.
const MIN_PARALLEL_COSINE: f32 = 0.7;
/// In a hollow, a sheet may hover this far over its backing, in head sizes. A cartoon's iris floats about 0.05 ahead of
/// its concave eye white.
pub const MAX_HOVER_IN_HOLLOW: f32 = 0.08;
/// A spot is in a hollow if rays meet a wall on all four sides within this distance, in head sizes. They lean back from
/// the sheet by this slope, so that they also meet the walls from a sheet that lies just ahead of the opening.
const MAX_HOLLOW_RADIUS: f32 = 0.2;
const HOLLOW_RAY_SLOPE: f32 = 0.5;
/// Rays start this far behind the spot, so that they meet a surface with which the sheet coincides.
const RAY_LEAD_MM: f32 = 0.01;
/// Rays pass through their own patch within this distance, in head sizes, where they would only meet its other side.
const OWN_PATCH_CLEARANCE: f32 = 0.005;

/// What is behind a spot.
#[derive(Clone, Copy)]
pub enum Backing {
    /// A solid surface faces the spot from close by. `is_under_skin` says that the skin also covers the spot.
    Surface { hit: Hit, is_under_skin: bool },
    /// The spot is inside something solid.
    Buried,
    /// The spot closes an opening or a deep hollow.
    Hole,
    /// The spot stands out in the air.
    Air,
}

/// A mesh at rest, in which backings are looked for.
pub struct Backings<'a> {
    /// The mesh's triangles, facing outward.
    pub rays: &'a RayCaster<'a>,
    pub patch_of_triangle: &'a [u32],
    /// For each patch, whether it is solid.
    pub is_solid: Vec<bool>,
    /// For each patch, whether it may enclose a volume. A ring of lashes also surrounds a space, but encloses none.
    pub may_enclose: Vec<bool>,
    /// For each patch, whether it is joined to the skin.
    pub is_skin: Vec<bool>,
    pub head_size_mm: f32,
}

impl Backings<'_> {
    /// `max_hover` is how far the sheet may be from a surface that backs it, in head sizes, unless it is in a hollow.
    pub fn behind(&self, spot: &Spot, max_hover: f32) -> Backing {
        let sides = [spot.normal, -spot.normal];
        let hits = sides.map(|direction| self.cast(spot, direction, f32::INFINITY));
        let is_within = |hit: &Hit, head_sizes: f32| hit.distance_mm < head_sizes * self.head_size_mm;

        let is_backed_on = |&side: &usize| {
            hits[side].filter(|hit| hit.facing > MIN_PARALLEL_COSINE && !self.is_own(spot, hit)).is_some_and(|hit| {
                is_within(&hit, max_hover)
                    || (is_within(&hit, MAX_HOVER_IN_HOLLOW) && self.is_in_hollow(spot, sides[side]))
            })
        };
        // A brow under a fringe has a surface on each side, and belongs to the skin.
        let is_on_skin = |side: usize| hits[side].is_some_and(|hit| self.is_skin[self.patch_of(hit.triangle)]);
        if let Some(side) = argmin((0..2).filter(is_backed_on), |&side| f32::from(!is_on_skin(side)))
            && let Some(hit) = hits[side]
        {
            return Backing::Surface { hit, is_under_skin: is_on_skin(1 - side) };
        }

        let backs: Vec<Hit> = hits.into_iter().flatten().filter(|hit| hit.facing < 0.0).collect();
        let is_just_over = |hit: &Hit| is_within(hit, max_hover) && !self.is_own(spot, hit);
        if backs.len() == 2 || backs.iter().any(is_just_over) {
            Backing::Buried
        } else if !backs.is_empty() || sides.into_iter().any(|direction| self.is_in_hollow(spot, direction)) {
            Backing::Hole
        } else {
            Backing::Air
        }
    }

    /// Whether the front of a solid surface is within some head sizes of a spot, on either side and at any angle.
    pub fn has_surface_within(&self, spot: &Spot, head_sizes: f32) -> bool {
        let hits = [spot.normal, -spot.normal].map(|side| self.cast(spot, side, head_sizes * self.head_size_mm));
        hits.iter().flatten().any(|hit| hit.facing > 0.0 && !self.is_own(spot, hit))
    }

    pub fn patch_of(&self, triangle: usize) -> usize {
        self.patch_of_triangle[triangle] as usize
    }

    /// Whether there are walls all round a spot, on the side to which `inward` points.
    fn is_in_hollow(&self, spot: &Spot, inward: Point) -> bool {
        let ViewAxes([right, up, _]) = ViewAxes::facing(inward);
        [right, -right, up, -up].into_iter().all(|sideways| {
            let direction = (sideways + HOLLOW_RAY_SLOPE * inward).normalize();
            let wall = self.cast(spot, direction, MAX_HOLLOW_RADIUS * self.head_size_mm);
            wall.is_some_and(|hit| !self.is_own(spot, &hit))
        })
    }

    /// The first solid surface that a ray from a spot meets. Its own patch counts too, which shows a patch that encloses
    /// a volume to be no sheet.
    fn cast(&self, spot: &Spot, direction: Point, reach_mm: f32) -> Option<Hit> {
        let ray = Ray { start: spot.position - direction * RAY_LEAD_MM, direction };
        self.rays.first_hit(ray, reach_mm, |hit| {
            if self.is_own(spot, hit) {
                self.may_enclose[self.patch_of(hit.triangle)]
                    && hit.distance_mm > OWN_PATCH_CLEARANCE * self.head_size_mm + RAY_LEAD_MM
            } else {
                self.is_solid[self.patch_of(hit.triangle)]
            }
        })
    }

    fn is_own(&self, spot: &Spot, hit: &Hit) -> bool {
        self.patch_of(hit.triangle) == self.patch_of(spot.triangle)
    }
}
