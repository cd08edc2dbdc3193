//! Recognises what a character wears, which is its hair, its hat and its glasses, and gathers the components of each.
//!
//! A name is enough for a component that does not act with the face. Without one, three shapes are recognised: a mass
//! of *strands*, which are long thin locks or cut-out cards; a thin cover over the crown; and a frame that runs round
//! the face from temple to temple. An unnamed thing that is thick prints soundly across a seam, and is left alone.
//! All is measured at rest, and the *head size* is the longest side of the skin's bounding box.

use std::collections::BTreeMap;

use understudy_model::{Bounds, Mesh, Point};

use super::{
    cards::Card,
    component::Component,
    floating::group_by_contact,
    hints::Hint,
    ray_cast::{Ray, RayCaster},
    spots::{Spot, share_of, spread_spots},
};
use crate::parts::motion::Motion;

/// The crown is this top share of the skin's height. The face is below it, and this share of the skin's depth or more
/// ahead of the middle.
const CROWN_HEIGHT_SHARE: f32 = 0.2;
const FACE_DEPTH_SHARE: f32 = 0.2;
/// A thin thing is at least this many times as long as it is thick. A horn is about 8 times, and a lock of hair over 30.
const MIN_THINNESS: f32 = 20.0;
/// A strand is at least this long, in head sizes, and the square of its length is at least this many times its area.
/// That rules out single lashes, and ears.
const MIN_STRAND_LENGTH: f32 = 0.12;
const MIN_STRAND_SLENDERNESS: f32 = 2.5;
/// Strands of one material are hair if there are this many, and they have this share of the skin's area. Whiskers and
/// aerials have far less. Cut-out cards need only the area, since one card can show a whole wig.
const MIN_STRAND_COUNT: usize = 6;
const MIN_HAIR_AREA_SHARE: f32 = 0.05;
/// A hat or a wig in one piece has at least this share of the skin's area.
const MIN_COVER_AREA_SHARE: f32 = 0.2;
/// A thing covers the head if this share of so many spots has something else between it and the head's middle.
/// The back of a head that is modelled apart from the face has nothing there.
const MIN_COVERING_SHARE: f32 = 0.6;
const COVER_SPOT_COUNT: usize = 64;
/// Glasses span at least these shares of the skin's width and depth, and at most this share of its height.
const MIN_GLASSES_WIDTH: f32 = 0.7;
const MIN_GLASSES_DEPTH: f32 = 0.25;
const MAX_GLASSES_HEIGHT: f32 = 0.35;
/// A piece of a pair of glasses is at least this many times as long as it is thick. A ball is 3 times.
const MIN_GLASSES_THINNESS: f32 = 6.0;
/// A piece that is this share of the skin's width from the middle must be this many times as deep as it is high.
/// That tells the arm of a pair of glasses from the ear that it rests on.
const MIN_ARM_OFFSET: f32 = 0.35;
const MIN_ARM_ELONGATION: f32 = 1.5;
/// A strand that is thinner than this on average would break or be lost on the grid on which solids are made.
const MIN_SOUND_THICKNESS_MM: f32 = 0.6;
/// A thing is fragile if this share of its area is cards or such strands.
const MIN_FRAGILE_SHARE: f32 = 0.3;

/// One thing that is worn.
pub struct WornThing {
    /// What the user is told that it is.
    pub name: String,
    /// The indices of its components.
    pub components: Vec<usize>,
    /// Whether it would crumble if it were printed with a piece or the core.
    pub is_fragile: bool,
}

/// A head at rest, in which worn things are looked for.
pub struct WornSearch<'a> {
    pub mesh: &'a Mesh,
    pub rest: &'a [Point],
    pub motion: &'a Motion,
    pub rays: &'a RayCaster<'a>,
    pub components: &'a [Component],
    pub component_of_triangle: &'a [u32],
    /// For each component, the kind of card that it is, if any.
    pub cards: &'a [Option<Card>],
    pub skin: &'a Component,
    pub skin_bounds: Bounds,
}

impl WornSearch<'_> {
    /// Finds the worn things among the components with the indices `candidates`.
    pub fn find(&self, candidates: impl Iterator<Item = usize>) -> Vec<WornThing> {
        let mut by_name: BTreeMap<&String, Vec<usize>> = BTreeMap::new();
        for index in candidates {
            by_name.entry(&self.components[index].name).or_default().push(index);
        }
        let mut things = Vec::new();
        let mut others = Vec::new();
        for (name, namesakes) in by_name {
            let is_named = Hint::Worn.appears_in(name);
            let members = if is_named { self.named_members(&namesakes) } else { self.unnamed_hair(&namesakes) };
            others.extend(namesakes.into_iter().filter(|index| !members.contains(index)));
            if !members.is_empty() {
                things.push(self.thing(if is_named { name.clone() } else { described("the hair", name) }, members));
            }
        }
        let (covers, others): (Vec<usize>, Vec<usize>) =
            others.into_iter().partition(|&index| self.is_thin_cover(index));
        for index in covers {
            things.push(self.thing(described("the hat or wig", &self.components[index].name), vec![index]));
        }
        for members in self.unnamed_glasses(&others) {
            things.push(self.thing(described("the glasses", &self.components[members[0]].name), members));
        }
        things
    }

    fn thing(&self, name: String, components: Vec<usize>) -> WornThing {
        let is_fragile = |&index: &usize| {
            let is_too_thin = self.is_strand(index) && self.components[index].thickness_mm() < MIN_SOUND_THICKNESS_MM;
            self.cards[index].is_some() || is_too_thin
        };
        let fragile_area_mm2 = self.area_mm2(components.iter().copied().filter(is_fragile));
        let is_fragile = fragile_area_mm2 >= MIN_FRAGILE_SHARE * self.area_mm2(components.iter().copied());
        WornThing { name, components, is_fragile }
    }

    /// Of some components that are named as worn, those that are. Brows and beards may share their material with the
    /// hair, and a cap of hair that is only a picture on the scalp stays a card.
    fn named_members(&self, namesakes: &[usize]) -> Vec<usize> {
        let is_worn = |&index: &usize| {
            let component = &self.components[index];
            let is_on_face = self.is_on_face(index);
            let keeps_out_of_acting = component.is_mostly_still(self.motion) || self.reaches_crown(index);
            component.name_suggests(Hint::Accessory) || (keeps_out_of_acting && !(is_on_face && self.is_card(index)))
        };
        if !namesakes.iter().any(|index| is_worn(index) && !self.is_lying(*index)) {
            return Vec::new();
        }
        namesakes.iter().copied().filter(|index| is_worn(index) || !self.is_on_face(*index)).collect()
    }

    /// Of some components that share a name, those that are hair, if enough of them are strands.
    fn unnamed_hair(&self, namesakes: &[usize]) -> Vec<usize> {
        let off_face = || namesakes.iter().copied().filter(|&index| !self.is_on_face(index));
        let standing = || off_face().filter(|&index| self.cards[index] == Some(Card::Standing));
        let strands: Vec<usize> = off_face().filter(|&index| self.is_strand(index) && !self.is_lying(index)).collect();
        let min_area_mm2 = MIN_HAIR_AREA_SHARE * self.skin.area_mm2;
        let has_many_strands = strands.len() >= MIN_STRAND_COUNT && self.area_mm2(strands.into_iter()) >= min_area_mm2;
        if !has_many_strands && self.area_mm2(standing()) < min_area_mm2 {
            return Vec::new();
        }
        // A material that the skin has too is an atlas, and may also be that of ears and horns.
        let is_atlas = self.skin.materials.contains(&self.components[namesakes[0]].name);
        let is_hair = |&index: &usize| {
            let is_bulk_of_hair = (!is_atlas || self.reaches_crown(index)) && self.covers_head(index);
            self.is_card(index) || self.is_strand(index) || is_bulk_of_hair
        };
        off_face().filter(is_hair).collect()
    }

    /// Whether a component is a large thin thing over the crown, as a hat with a brim is.
    fn is_thin_cover(&self, index: usize) -> bool {
        let component = &self.components[index];
        !self.is_card(index)
            && component.area_mm2 >= MIN_COVER_AREA_SHARE * self.skin.area_mm2
            && self.thinness(index) >= MIN_THINNESS
            && component.is_mostly_still(self.motion)
            && self.reaches_crown(index)
            && self.covers_head(index)
    }

    /// The sets of touching components that have the shape of a pair of glasses.
    fn unnamed_glasses(&self, candidates: &[usize]) -> Vec<Vec<usize>> {
        let mut is_piece = vec![false; self.components.len()];
        for &index in candidates {
            is_piece[index] = self.may_be_piece_of_glasses(index);
        }
        let mut touching = group_by_contact(self.components, &is_piece, self.rest, self.skin_bounds.size().max());
        let mut groups: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for index in (0..is_piece.len()).filter(|&index| is_piece[index]) {
            groups.entry(touching.find(index)).or_default().push(index);
        }
        let is_shaped_like_glasses = |group: &Vec<usize>| {
            let bounds = Bounds::of(group.iter().flat_map(|&index| self.components[index].points(self.rest)));
            let span = bounds.size().component_div(&self.skin_bounds.size());
            let is_at_face = bounds.centre().z > self.skin_bounds.centre().z && bounds.centre().y < self.crown_y();
            let is_off_neck = bounds.low.y > self.skin_bounds.low.y;
            let has_proportions =
                span.x >= MIN_GLASSES_WIDTH && span.z >= MIN_GLASSES_DEPTH && span.y <= MAX_GLASSES_HEIGHT;
            has_proportions && is_at_face && is_off_neck && group.iter().any(|&index| self.covers_head(index))
        };
        groups.into_values().filter(is_shaped_like_glasses).collect()
    }

    fn may_be_piece_of_glasses(&self, index: usize) -> bool {
        let component = &self.components[index];
        let bounds = self.bounds(index);
        let offset_mm = (bounds.centre().x - self.skin_bounds.centre().x).abs();
        let is_at_side = offset_mm > MIN_ARM_OFFSET * self.skin_bounds.size().x;
        let may_be_ear = is_at_side && bounds.size().z < MIN_ARM_ELONGATION * bounds.size().y;
        !may_be_ear
            && !self.is_lying(index)
            && !component.name_suggests(Hint::NotEye)
            && self.thinness(index) >= MIN_GLASSES_THINNESS
            && self.motion.is_still(&component.vertices)
    }

    fn is_strand(&self, index: usize) -> bool {
        let length_mm = self.length_mm(index);
        length_mm >= MIN_STRAND_LENGTH * self.skin_bounds.size().max()
            && length_mm * length_mm >= MIN_STRAND_SLENDERNESS * self.components[index].area_mm2
            && self.thinness(index) >= MIN_THINNESS
    }

    /// Whether something solid lies between most of a component and the middle of the head.
    fn covers_head(&self, index: usize) -> bool {
        let has_head_under = |spot: &Spot| {
            let inward = self.skin_bounds.centre() - spot.position;
            let ray = Ray { start: spot.position, direction: inward.normalize() };
            let first_hit = self.rays.first_hit(ray, inward.norm(), |hit| {
                let other = self.component_of_triangle[hit.triangle] as usize;
                other != index && !self.is_card(other) && hit.facing > 0.0
            });
            first_hit.is_some()
        };
        let spots = spread_spots(self.mesh, self.rest, &self.components[index], COVER_SPOT_COUNT);
        share_of(&spots, has_head_under) >= MIN_COVERING_SHARE
    }

    fn is_on_face(&self, index: usize) -> bool {
        let face_z = self.skin_bounds.centre().z + FACE_DEPTH_SHARE * self.skin_bounds.size().z;
        self.bounds(index).centre().z > face_z && !self.reaches_crown(index)
    }

    fn reaches_crown(&self, index: usize) -> bool {
        self.bounds(index).high.y > self.crown_y()
    }

    /// The height at which the crown begins.
    fn crown_y(&self) -> f32 {
        self.skin_bounds.high.y - CROWN_HEIGHT_SHARE * self.skin_bounds.size().y
    }

    fn is_card(&self, index: usize) -> bool {
        self.cards[index].is_some()
    }

    fn is_lying(&self, index: usize) -> bool {
        matches!(self.cards[index], Some(Card::Lying { .. }))
    }

    /// How many times as long as it is thick a component is. It is infinite for a sheet.
    fn thinness(&self, index: usize) -> f32 {
        self.length_mm(index) / self.components[index].thickness_mm()
    }

    fn length_mm(&self, index: usize) -> f32 {
        self.bounds(index).size().max()
    }

    fn bounds(&self, index: usize) -> Bounds {
        self.components[index].bounds(self.rest)
    }

    fn area_mm2(&self, indices: impl Iterator<Item = usize>) -> f32 {
        indices.map(|index| self.components[index].area_mm2).sum()
    }
}

/// A name for a thing whose material's name does not say what it is.
fn described(kind: &str, material: &str) -> String {
    if material.is_empty() { kind.to_owned() } else { format!("{kind} in {material}") }
}
