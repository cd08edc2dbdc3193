//! Finds the *cards* of a head's mesh: the surfaces that stand for no volume, but only carry a picture or a gloss.
//!
//! The mesh is judged in *patches*, which are connected sets of triangles with one material, because lashes and corneas
//! are often welded to something solid. A patch may be a card if its texture cuts some of it away, if it is
//! transparent, or if it is a loose sheet with a colour of its own. What lies behind it then decides. A patch that
//! closes a hole always stays solid. All is measured at rest, and the *head size* is the longest side of the skin's bounds.

use rayon::prelude::*;
use understudy_model::{
    Edges, Mesh, Point,
    numeric::vector::{argmin, linspace},
};

use super::{
    backing::{Backing, Backings, MAX_HOVER_IN_HOLLOW},
    component::{Component, find_components},
    hints::Hint,
    ray_cast::{Hit, RayCaster},
    spots::{Coverage, Spot, rim_spots, share_of, spread_spots},
};
use crate::parts::motion::Motion;

/// A patch is a picture if its texture cuts away this share of it. That a material *may* cut proves nothing, since some
/// programs say so of the skin itself. A flat patch needs only the second share, as an iris on a disc has.
const MIN_CUT_SHARE: f32 = 0.1;
const MIN_CUT_SHARE_IF_FLAT: f32 = 0.02;
/// How far a still picture may hover over the surface that it colours, in head sizes. A fringe hangs farther off.
/// One that moves is a part of the face, and may hover as far as it might in a hollow.
const MAX_STILL_HOVER: f32 = 0.03;
/// How far an opaque sheet may hover, in head sizes. Its outline is its true shape, so it could also be printed.
const MAX_OPAQUE_HOVER: f32 = 0.025;
/// A transparent patch is a gloss if most of it has something solid within this distance, in head sizes. The lens of a
/// pair of glasses is about 0.1 from the face.
const MAX_GLOSS_DEPTH: f32 = 0.15;
/// Rays are cast from at most this many spots of a patch, which measures a share to within about a twentieth.
const PROBE_COUNT: usize = 64;
/// A picture stays solid if this share of it closes a hole.
const MIN_SHARE_OVER_HOLE: f32 = 0.25;
/// A picture of which this share is buried waits inside the head for the expression that brings it out.
const MIN_HIDDEN_SHARE: f32 = 0.9;
/// A picture of which this share is cut away closes no hole, wherever it is.
const MIN_SPARSE_CUT_SHARE: f32 = 0.9;
/// A patch with this share of the skin's area may be a part of the head's outside, such as its back, or skin under
/// clothes. It is not taken for a card merely because it is hidden or cut away.
const MIN_STRUCTURAL_AREA_SHARE: f32 = 0.25;
/// An opaque sheet may have this share of its area in the air or over a hole, and still be a card.
const MAX_OPAQUE_UNBACKED_SHARE: f32 = 0.15;
/// An opaque sheet is a relief, like a button, if it rises by this much and this share of its rim is sunk. The rim is
/// sunk where it hovers less than this share as high as the sheet does on average.
const MIN_RELIEF_MM: f32 = 0.1;
const MIN_SUNK_RIM_SHARE: f32 = 0.7;
const MAX_SUNK_HEIGHT_SHARE: f32 = 0.25;
/// Two colours can be told apart if a channel differs by this much, on a linear scale from 0 to 1.
const MIN_COLOUR_DIFFERENCE: f32 = 0.02;
/// What is meant by most of a patch.
const MOST: f32 = 0.5;

/// The kinds of card.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Card {
    /// A picture that lies on a solid surface, as a brow does. `backing` is a triangle of that surface. A picture that
    /// is hidden inside the head, or is over no one surface, has none.
    Lying { backing: Option<usize> },
    /// A picture that stands out in the air, as lashes and locks of hair do.
    Standing,
    /// A surface that is seen through, as a cornea or a lens is.
    Clear,
}

/// The patches of a mesh, and which of them are cards.
pub struct Cards {
    patch_of_triangle: Vec<u32>,
    card_of_patch: Vec<Option<Card>>,
    /// A triangle of the skin that is no card.
    pub skin_triangle: usize,
}

/// Why a patch may be a card.
#[derive(Clone, Copy, PartialEq)]
enum Evidence {
    Picture,
    Transparent,
    OpaqueSheet,
}

struct Candidate<'a> {
    index: usize,
    patch: &'a Component,
    evidence: Evidence,
    coverage: Coverage,
}

struct Judge<'a> {
    mesh: &'a Mesh,
    rest: &'a [Point],
    motion: &'a Motion,
    backings: Backings<'a>,
    skin_area_mm2: f32,
}

impl Cards {
    /// `skin` is the skin with all that is welded to it, and `rays` holds the mesh's triangles, facing outward.
    pub fn find(
        mesh: &Mesh,
        edges: &Edges,
        rest: &[Point],
        motion: &Motion,
        skin: &Component,
        rays: &RayCaster,
    ) -> Self {
        let same_material = |a: usize, b: usize| mesh.triangle_materials[a] == mesh.triangle_materials[b];
        let (patches, patch_of_triangle) = find_components(mesh, edges, rest, same_material);
        let mut is_skin = vec![false; patches.len()];
        for &triangle in &skin.triangle_indices {
            is_skin[patch_of_triangle[triangle] as usize] = true;
        }
        let visible_area = |patch: &Component| patch.area_mm2 * (1.0 - Coverage::of(mesh, rest, patch).cut_share);
        let main_skin =
            argmin((0..patches.len()).filter(|&index| is_skin[index]), |&index| -visible_area(&patches[index]))
                .expect("the skin has triangles");

        let candidates = find_candidates(mesh, rest, &patches, main_skin);
        let mut is_solid: Vec<bool> = patches.iter().map(|patch| !patch.is_named_as_film()).collect();
        is_solid[main_skin] = true;
        for candidate in candidates.iter().filter(|candidate| candidate.evidence != Evidence::OpaqueSheet) {
            is_solid[candidate.index] = false;
        }
        let head_size_mm = skin.bounds(rest).size().max();
        let may_enclose =
            patches.iter().map(|patch| !patch.is_sheet() || is_structural(patch, skin.area_mm2)).collect();
        let backings =
            Backings { rays, patch_of_triangle: &patch_of_triangle, is_solid, may_enclose, is_skin, head_size_mm };
        let mut judge = Judge { mesh, rest, motion, backings, skin_area_mm2: skin.area_mm2 };

        let mut card_of_patch = vec![None; patches.len()];
        for candidate in &candidates {
            card_of_patch[candidate.index] = judge.judge(candidate);
            judge.backings.is_solid[candidate.index] = card_of_patch[candidate.index].is_none();
        }
        Self { patch_of_triangle, card_of_patch, skin_triangle: patches[main_skin].triangle_indices[0] }
    }

    /// The kind of card that a triangle belongs to, or `None` if it is solid.
    pub fn at(&self, triangle: usize) -> Option<Card> {
        self.card_of_patch[self.patch_of_triangle[triangle] as usize]
    }

    /// Whether two triangles that share an edge belong together: both are solid, or both are of one card.
    pub fn are_joined(&self, a: usize, b: usize) -> bool {
        self.patch_of_triangle[a] == self.patch_of_triangle[b] || (self.at(a).is_none() && self.at(b).is_none())
    }
}

/// The patches that may be cards. Those that show most come first, so that an iris which turns out to be solid can back
/// its highlight.
fn find_candidates<'a>(mesh: &Mesh, rest: &[Point], patches: &'a [Component], main_skin: usize) -> Vec<Candidate<'a>> {
    let material_of = |patch: &Component| mesh.material(patch.triangle_indices[0]);
    // On a character that is transparent all over, such as a ghost, transparency marks nothing out.
    let is_skin_opaque = !material_of(&patches[main_skin]).is_transparent;
    let as_candidate = |(index, patch): (usize, &'a Component)| {
        let material = material_of(patch);
        let coverage = Coverage::of(mesh, rest, patch);
        let is_named_as_picture = material.texture.is_some() && patch.name_suggests(Hint::Picture);
        let is_flat_picture = patch.is_flat() && (coverage.cut_share >= MIN_CUT_SHARE_IF_FLAT || is_named_as_picture);
        let evidence = if material.is_transparent && is_skin_opaque {
            Evidence::Transparent
        } else if coverage.cut_share >= MIN_CUT_SHARE || is_flat_picture {
            Evidence::Picture
        } else if patch.is_sheet() && !patch.is_welded && !patch.is_named_as_film() {
            Evidence::OpaqueSheet
        } else {
            return None;
        };
        (index != main_skin && patch.area_mm2 > 0.0).then_some(Candidate { index, patch, evidence, coverage })
    };
    let mut candidates: Vec<Candidate> = patches.par_iter().enumerate().filter_map(as_candidate).collect();
    let visible_area = |candidate: &Candidate| candidate.patch.area_mm2 * (1.0 - candidate.coverage.cut_share);
    candidates.sort_by(|a, b| visible_area(b).total_cmp(&visible_area(a)));
    candidates
}

impl Judge<'_> {
    fn judge(&self, candidate: &Candidate) -> Option<Card> {
        let Candidate { patch, evidence, coverage: Coverage { visible, cut_share }, .. } = candidate;
        let is_small = !is_structural(patch, self.skin_area_mm2);
        if visible.is_empty() {
            let spots = spread_spots(self.mesh, self.rest, patch, PROBE_COUNT);
            return (is_small || self.judge_picture(patch, &spots).is_some()).then_some(Card::Clear);
        }
        let spots: Vec<Spot> = linspace(visible.len(), PROBE_COUNT).map(|index| visible[index]).collect();
        match evidence {
            Evidence::Picture => {
                let is_sparse = is_small && *cut_share >= MIN_SPARSE_CUT_SHARE;
                self.judge_picture(patch, &spots).or(is_sparse.then_some(Card::Lying { backing: None }))
            }
            Evidence::OpaqueSheet => self.judge_opaque_sheet(patch, &spots),
            Evidence::Transparent => {
                let backed_share = share_of(&spots, |spot| self.backings.has_surface_within(spot, MAX_GLOSS_DEPTH));
                (backed_share >= MOST).then_some(Card::Clear)
            }
        }
    }

    fn judge_picture(&self, patch: &Component, spots: &[Spot]) -> Option<Card> {
        let acts = !patch.is_mostly_still(self.motion) && !patch.name_suggests(Hint::Worn);
        let mut backings = self.look_behind(spots, if acts { MAX_HOVER_IN_HOLLOW } else { MAX_STILL_HOVER });
        if share_of(&backings, is_buried) >= MIN_HIDDEN_SHARE {
            return (!is_structural(patch, self.skin_area_mm2)).then_some(Card::Lying { backing: None });
        }
        backings.retain(|backing| !is_buried(backing));
        let hits = surface_hits(&backings);
        if share_of(&backings, |backing| matches!(backing, Backing::Hole)) >= MIN_SHARE_OVER_HOLE {
            None
        } else if hits.len() as f32 >= MOST * backings.len() as f32 {
            Some(Card::Lying { backing: self.main_backing(&hits) })
        } else {
            Some(Card::Standing)
        }
    }

    /// An opaque sheet is a card only if nothing is lost by that: it lies close over the outside of the head, it is no
    /// relief, and its colour shows there.
    fn judge_opaque_sheet(&self, patch: &Component, spots: &[Spot]) -> Option<Card> {
        let backings = self.look_behind(spots, MAX_OPAQUE_HOVER);
        let lies_outside = |backing: &Backing| matches!(backing, Backing::Surface { is_under_skin: false, .. });
        let unbacked_share = share_of(&backings, |backing| matches!(backing, Backing::Hole | Backing::Air));
        if share_of(&backings, lies_outside) < MOST || unbacked_share > MAX_OPAQUE_UNBACKED_SHARE {
            return None;
        }
        let hits = surface_hits(&backings);
        let backing = self.main_backing(&hits)?;
        // A curved sheet over an eyeball is a lid.
        let may_be_lid = !patch.is_flat() && !self.backings.is_skin[self.backings.patch_of(backing)];
        let has_own_colour = spots.iter().zip(&backings).any(|(spot, backing)| self.differs_in_colour(spot, backing));
        (has_own_colour && !may_be_lid && !self.is_relief(patch, &hits))
            .then_some(Card::Lying { backing: Some(backing) })
    }

    fn look_behind(&self, spots: &[Spot], max_hover: f32) -> Vec<Backing> {
        spots.par_iter().map(|spot| self.backings.behind(spot, max_hover)).collect()
    }

    /// A triangle of the patch that has most of the hits.
    fn main_backing(&self, hits: &[Hit]) -> Option<usize> {
        let patch_of = |hit: &Hit| self.backings.patch_of(hit.triangle);
        let share_on_its_patch = |hit: &Hit| share_of(hits, |other| patch_of(other) == patch_of(hit));
        argmin(hits, |hit| -share_on_its_patch(hit)).map(|hit| hit.triangle)
    }

    /// A texture is taken to differ, since its picture may be missing for now.
    fn differs_in_colour(&self, spot: &Spot, backing: &Backing) -> bool {
        let Backing::Surface { hit, .. } = backing else { return false };
        let own = Point::from(self.mesh.albedo(spot.triangle, spot.weights, 0.0));
        let behind = Point::from(self.mesh.albedo(hit.triangle, hit.weights, 0.0));
        self.mesh.material(spot.triangle).texture.is_some() || (own - behind).amax() > MIN_COLOUR_DIFFERENCE
    }

    /// Whether a sheet rises from a rim that is sunk in its backing, so that it bounds a volume.
    fn is_relief(&self, patch: &Component, hits: &[Hit]) -> bool {
        let height_mm = hits.iter().map(|hit| hit.distance_mm).sum::<f32>() / hits.len() as f32;
        let is_sunk = |backing: &Backing| match backing {
            Backing::Surface { hit, .. } => hit.distance_mm < MAX_SUNK_HEIGHT_SHARE * height_mm,
            Backing::Buried => true,
            Backing::Hole | Backing::Air => false,
        };
        let rim = self.look_behind(&rim_spots(self.mesh, self.rest, patch), MAX_OPAQUE_HOVER);
        height_mm >= MIN_RELIEF_MM && share_of(&rim, is_sunk) >= MIN_SUNK_RIM_SHARE
    }
}

fn is_structural(patch: &Component, skin_area_mm2: f32) -> bool {
    patch.area_mm2 >= MIN_STRUCTURAL_AREA_SHARE * skin_area_mm2
}

fn is_buried(backing: &Backing) -> bool {
    matches!(backing, Backing::Buried)
}

fn surface_hits(backings: &[Backing]) -> Vec<Hit> {
    let hit_of = |backing: &Backing| if let Backing::Surface { hit, .. } = backing { Some(*hit) } else { None };
    backings.iter().filter_map(hit_of).collect()
}
