//! Gives one loose component of a head's mesh its [`Role`], by its own shape, name and motion.
//!
//! Lashes and the films that make an eye look wet are left out, because they have no volume to print. Cards that lie on
//! the head become colour, and eyeballs are treated as the settings say. All geometry is measured in the rest pose, and
//! the *head size* is the longest side of the skin's bounding box.

use understudy_model::{
    Point, corners,
    numeric::{KdTree, vector::max_or_zero},
    sample_triangle,
};

use super::{
    cards::Card,
    component::Component,
    eyeballs::{Eyeball, find_eyeballs},
    hints::Hint,
    role::Role,
};
use crate::parts::{motion::Motion, settings::Eyes};

/// A component belongs to an eye if it lies wholly within this many radii of the eyeball's centre.
/// It is above 1 so that an iris or a bulging cornea is included.
const EYE_EXTENT_RADII: f32 = 1.2;
/// A narrow strip that moves more than this many times as far as the skin beside it is a brow or a mouth that is stuck
/// on. Lashes move with their lid.
const MIN_INDEPENDENT_MOTION_RATIO: f32 = 4.0;
/// Distances to the skin are measured to points that are scattered over it this far apart, in head sizes.
/// Its vertices alone would not do, because a coarse mesh has too few.
const SKIN_POINT_SPACING: f32 = 0.02;

/// What is needed to decide the role of one loose component.
pub struct Classifier<'a> {
    /// The character's vertices in the rest pose.
    rest: &'a [Point],
    motion: &'a Motion,
    head_size_mm: f32,
    /// Points all over the skin, each listed under a nearby vertex.
    skin_points: KdTree,
    pub eyeballs: Vec<Eyeball>,
    eyes: Eyes,
}

impl<'a> Classifier<'a> {
    pub fn new(skin: &Component, loose: &[&Component], rest: &'a [Point], motion: &'a Motion, eyes: Eyes) -> Self {
        let skin_bounds = skin.bounds(rest);
        let head_size_mm = skin_bounds.size().max();
        let skin_points = scatter_over(skin, rest, SKIN_POINT_SPACING * head_size_mm);
        let eyeballs = find_eyeballs(loose, rest, motion, &skin_points, skin_bounds);
        Self { rest, motion, head_size_mm, skin_points, eyeballs, eyes }
    }

    /// The role of a loose component, unless it later turns out to be worn or to float. `card` is the kind of card that
    /// it is, if any.
    pub fn role_of(&self, component: &Component, card: Option<Card>) -> Role {
        let eyeball = self.eyeball_containing(component);
        match card {
            Some(Card::Lying { .. }) if !component.name_suggests(Hint::Film) => return Role::Card,
            // The room that is left for a puppet's own eye must take in its cornea.
            Some(Card::Clear) if eyeball.is_some() && self.eyes == Eyes::Separate => {}
            Some(_) => return Role::Film,
            None => {}
        }
        if component.is_named_as_film() || (eyeball.is_none() && self.looks_like_lashes(component)) {
            return Role::Film;
        }
        match (eyeball, self.eyes) {
            (Some(eyeball), Eyes::Fixed) if eyeball.only_rotates => Role::FixedEye,
            (Some(_), Eyes::Separate) => Role::EyeOpening,
            _ => Role::Attached,
        }
    }

    /// The eyeball that the component is, or that it belongs to as an iris does.
    pub fn eyeball_containing(&self, component: &Component) -> Option<&Eyeball> {
        if component.name_suggests(Hint::NotEye) {
            return None;
        }
        let contains_component =
            |eyeball: &&Eyeball| component.points(self.rest).all(|point| eyeball.is_near(point, EYE_EXTENT_RADII));
        self.eyeballs.iter().find(contains_component)
    }

    fn looks_like_lashes(&self, component: &Component) -> bool {
        component.is_narrow_strip(self.head_size_mm) && !self.moves_independently_of_skin(component)
    }

    fn moves_independently_of_skin(&self, component: &Component) -> bool {
        let nearest_skin = component.points(self.rest).filter_map(|point| self.skin_points.nearest(point));
        let skin_motion_mm = max_or_zero(nearest_skin.map(|(vertex, _)| self.motion.rms_mm[vertex]));
        !self.motion.is_still(&component.vertices)
            && component.max_rms_motion_mm(self.motion) > MIN_INDEPENDENT_MOTION_RATIO * skin_motion_mm
    }
}

/// A search tree of points all over a component. Each point is listed under the first vertex of its triangle.
fn scatter_over(component: &Component, rest: &[Point], spacing_mm: f32) -> KdTree {
    let mut entries = Vec::new();
    for &triangle in &component.triangles {
        let vertex = triangle[0] as usize;
        sample_triangle(corners(rest, triangle), spacing_mm, |point| entries.push((vertex, point)));
    }
    KdTree::new(entries)
}
