//! Splits a character's mesh into connected components, and gives each its [`Role`].
//!
//! One component is the *skin*, and the others are *loose*. The user's patterns decide first what becomes of a loose
//! one. Then lashes and the films that make an eye look wet are left out, because they have no volume to print;
//! eyeballs are treated as the settings say; and still things that are named as hair, hats or glasses are marked as
//! worn. Last, still things that hang in the air are left out, unless the user keeps them. All geometry is measured in
//! the rest pose, and the *head size* is the longest side of the skin's bounding box.

use std::collections::BTreeSet;

use anyhow::{Context, Result, bail};
use understudy_model::{
    Character, Message, Point, Remedy, UsageError, as_points, corners,
    numeric::{KdTree, vector::max_or_zero},
    sample_triangle,
    text::{NameGlobs, comma_list},
};

use super::{
    choose_skin::choose_skin,
    component::{Component, find_components},
    eyeballs::{Eyeball, find_eyeballs},
    floating::find_floating,
    hints::Hint,
    role::Role,
};
use crate::parts::{
    motion::Motion,
    settings::{CutSettings, Eyes},
};

/// A component belongs to an eye if it lies wholly within this many radii of the eyeball's centre.
/// It is above 1 so that an iris or a bulging cornea is included.
const EYE_EXTENT_RADII: f32 = 1.2;
/// A narrow strip that moves more than this many times as far as the skin beside it is a brow or a mouth that is stuck
/// on. Lashes move with their lid.
const MIN_INDEPENDENT_MOTION_RATIO: f32 = 4.0;
/// Distances to the skin are measured to points that are scattered over it this far apart, in head sizes.
/// Its vertices alone would not do, because a coarse mesh has too few.
const SKIN_POINT_SPACING: f32 = 0.02;

/// A head's connected components, and what is to become of each.
pub struct Components {
    pub all: Vec<Component>,
    /// The role of each component in `all`.
    pub roles: Vec<Role>,
    /// For each triangle of the character, the index of its component.
    pub component_of_triangle: Vec<u32>,
    /// The index of the component whose role is [`Role::Skin`].
    pub skin_index: usize,
    eyeballs: Vec<Eyeball>,
}

impl Components {
    /// Fails if one of the settings' patterns is malformed or matches no loose component.
    pub fn classify(character: &Character, motion: &Motion, settings: &CutSettings) -> Result<Self> {
        let rest = as_points(&character.space.origin);
        let (all, component_of_triangle) = find_components(&character.mesh, rest);
        let skin_index = choose_skin(&all, rest, motion).context("the character's mesh has no triangles")?;
        let skin_bounds = all[skin_index].bounds(rest);
        let head_size_mm = skin_bounds.size().max();
        let skin_points = scatter_over(&all[skin_index], rest, SKIN_POINT_SPACING * head_size_mm);

        let loose: Vec<&Component> =
            (0..all.len()).filter(|&index| index != skin_index).map(|index| &all[index]).collect();
        let eyeballs = find_eyeballs(&loose, rest, motion, &skin_points, skin_bounds);
        let classifier = Classifier {
            rest,
            motion,
            head_size_mm,
            skin_points,
            eyeballs: &eyeballs,
            eyes: settings.eyes,
            keep: compile_patterns(&settings.keep, &loose)?,
            leave_out: compile_patterns(&settings.leave_out, &loose)?,
        };
        let role_of = |index: usize| if index == skin_index { Role::Skin } else { classifier.role_of(&all[index]) };
        let mut roles: Vec<Role> = (0..all.len()).map(role_of).collect();

        // What floats depends on what else is printed, so it is found once the other roles are known.
        let is_printed: Vec<bool> = roles.iter().map(|role| !role.is_left_out()).collect();
        let is_floating = find_floating(&all, &is_printed, skin_index, rest);
        for (index, component) in all.iter().enumerate() {
            if is_floating[index] && motion.is_still(&component.vertices) && !classifier.is_kept(component) {
                roles[index] = Role::Floating;
            }
        }
        Ok(Self { all, roles, component_of_triangle, skin_index, eyeballs })
    }

    /// Tells the user which components are not printed as they were modelled.
    pub fn notes(&self) -> Vec<Message> {
        let explanations = [
            (Role::LeftOut, "Left out of the prints", Some(Remedy::KeepLoose)),
            (Role::Floating, "Joined to nothing, so left out to be made as props", Some(Remedy::KeepLoose)),
            (Role::FixedEye, "Eyeballs, printed at rest", Some(Remedy::ChooseEyes)),
            (Role::EyeOpening, "Left open for the puppet's own eyes", None),
        ];
        let mut notes = Vec::new();
        for (role, explanation, remedy) in explanations {
            let names: BTreeSet<&String> = self.with_role(role).flat_map(|component| &component.materials).collect();
            if !names.is_empty() {
                notes.push(Message { text: format!("{explanation}: {}.", comma_list(names)), remedy });
            }
        }
        notes
    }

    pub fn skin(&self) -> &Component {
        &self.all[self.skin_index]
    }

    pub fn role_of_triangle(&self, triangle: usize) -> Role {
        self.roles[self.component_of_triangle[triangle] as usize]
    }

    pub fn with_role(&self, role: Role) -> impl Iterator<Item = &Component> {
        (0..self.all.len()).filter(move |&index| self.roles[index] == role).map(|index| &self.all[index])
    }

    pub fn vertices_with_role(&self, role: Role) -> impl Iterator<Item = usize> {
        self.with_role(role).flat_map(|component| &component.vertices).copied()
    }

    /// The vertices whose motion is discarded: those of fixed eyeballs, and of eyeballs that only shape an opening.
    pub fn vertices_kept_at_rest(&self) -> Vec<u32> {
        let vertices = self.vertices_with_role(Role::FixedEye).chain(self.vertices_with_role(Role::EyeOpening));
        vertices.map(|vertex| vertex as u32).collect()
    }

    /// The index of the first eyeball whose centre is nearer to the point than `radii` times its own radius.
    pub fn eyeball_near(&self, point: Point, radii: f32) -> Option<usize> {
        self.eyeballs.iter().position(|eyeball| eyeball.is_near(point, radii))
    }

    /// The foremost point of each eyeball.
    pub fn pupils(&self) -> impl Iterator<Item = Point> {
        self.eyeballs.iter().map(|eyeball| eyeball.centre + Point::z() * eyeball.radius_mm)
    }
}

/// What is needed to decide the role of one loose component.
struct Classifier<'a> {
    /// The character's vertices in the rest pose.
    rest: &'a [Point],
    motion: &'a Motion,
    head_size_mm: f32,
    /// Points all over the skin, each listed under a nearby vertex.
    skin_points: KdTree,
    eyeballs: &'a [Eyeball],
    eyes: Eyes,
    keep: NameGlobs,
    leave_out: NameGlobs,
}

impl Classifier<'_> {
    /// The role of a loose component, unless it later turns out to float.
    fn role_of(&self, component: &Component) -> Role {
        if self.leave_out.matches_any(&component.matchable_names()) {
            return Role::LeftOut;
        }
        if self.is_kept(component) {
            return Role::Attached;
        }
        let eyeball = self.eyeball_containing(component);
        let is_film = component.boundary_mm > 0.0 && component.name_suggests(Hint::Film);
        if is_film || (eyeball.is_none() && self.looks_like_lashes(component)) {
            return Role::LeftOut;
        }
        match (eyeball, self.eyes) {
            (Some(eyeball), Eyes::Fixed) if eyeball.only_rotates => Role::FixedEye,
            (Some(_), Eyes::Separate) => Role::EyeOpening,
            _ if component.name_suggests(Hint::Worn) && self.motion.is_still(&component.vertices) => Role::Worn,
            _ => Role::Attached,
        }
    }

    /// Whether the user has asked for the component to be printed.
    fn is_kept(&self, component: &Component) -> bool {
        self.keep.matches_any(&component.matchable_names())
    }

    /// The eyeball that the component is, or that it belongs to as an iris does.
    fn eyeball_containing(&self, component: &Component) -> Option<&Eyeball> {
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

/// Compiles the user's glob patterns. One that matches no loose component is refused, since it is likely a mistake.
fn compile_patterns(globs: &[String], loose: &[&Component]) -> Result<NameGlobs> {
    let patterns = NameGlobs::new(globs)?;
    for glob in patterns.iter() {
        let mut names = loose.iter().flat_map(|component| component.matchable_names());
        if !names.any(|name| glob.is_match(name)) {
            let materials: BTreeSet<&String> = loose.iter().flat_map(|component| &component.materials).collect();
            let problem = format!("no loose mesh matches \"{}\"; they are: {}", glob.glob(), comma_list(materials));
            bail!(UsageError::new(problem));
        }
    }
    Ok(patterns)
}
