//! Tells the skin from a head's loose components, and decides what becomes of each.
//!
//! A component is judged by its shape, its place and its motion. Whole words of its name are only a hint.

mod component;
mod eyeballs;
mod floating;
mod hints;

use std::collections::BTreeSet;

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use understudy_model::{Message, Remedy};

pub use self::component::Component;
use understudy_model::{
    Character, Point, UsageError, area_normal, corners,
    numeric::{
        KdTree,
        vector::{argmin, max_or_zero},
    },
    points, scatter,
    text::{Patterns, list},
};

use self::{
    component::find_components,
    eyeballs::{Eyeball, find_eyeballs},
    floating::find_floating,
    hints::Hint,
};
use super::{CutSettings, Motion};

/// A component acts if some of it moves this share as much as the liveliest vertex of the head.
const MIN_ACTING_SHARE: f32 = 0.2;
/// What acts is the skin only if it has this share of the largest component's area. A smaller one is stuck on the skin.
const MIN_SKIN_SHARE: f32 = 0.15;
/// An iris or a cornea lies wholly within this many radii of its eyeball's centre.
const EYE_REACH: f32 = 1.2;
/// A strip that moves this many times as much as the skin beside it is a brow or a mouth, and no lash.
const MIN_INDEPENDENCE: f32 = 4.0;
/// The spacing of the points that stand for the skin, in head sizes.
const SKIN_SPACING: f32 = 0.02;
/// A worn thing lies across a seam unless this share of it is over one part.
pub const OVER_ONE_PART: f32 = 0.98;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Eyes {
    /// Printed with the piece around them, looking ahead
    Fixed,
    /// Printed with the piece around them, looking where the animation has them look
    Moving,
    /// Left out, with openings and room for the puppet's own
    Separate,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Skin,
    /// Goes with the part around it.
    Carried,
    /// The same, but stays at rest.
    Held,
    /// Hair, a hat or glasses. It goes whole with one part, or is left out if it lies across a seam.
    Worn,
    /// An eyeball that the puppet supplies.
    Opening,
    /// A film or lashes, or what the user has left out.
    LeftOut,
    /// Left out because it touches nothing that is printed.
    Floating,
}

impl Role {
    pub fn is_left_out(self) -> bool {
        matches!(self, Self::LeftOut | Self::Floating)
    }
}

pub struct Components {
    pub all: Vec<Component>,
    pub roles: Vec<Role>,
    /// The component that each triangle of the character is in.
    pub of_triangle: Vec<u32>,
    /// The one whose role is [`Role::Skin`].
    pub skin: usize,
    eyeballs: Vec<Eyeball>,
}

impl Components {
    pub fn of(character: &Character, motion: &Motion, settings: &CutSettings) -> Result<Self> {
        let rest = points(&character.space.origin);
        let (all, of_triangle) = find_components(&character.mesh, rest);
        let skin = choose_skin(&all, rest, motion);
        let head = all[skin].bounds(rest);
        let skin_points = points_on(&all[skin], rest, SKIN_SPACING * head.size().max());
        let loose: Vec<&Component> = (0..all.len()).filter(|&index| index != skin).map(|index| &all[index]).collect();
        let eyeballs = find_eyeballs(&loose, rest, motion, &skin_points, head);
        let keep = loose_patterns(&settings.keep, &loose)?;
        let leave_out = loose_patterns(&settings.leave_out, &loose)?;

        let moves_alone = |component: &Component| {
            let beside = component.points(rest).filter_map(|point| skin_points.nearest(point));
            let skin_motion = max_or_zero(beside.map(|(vertex, _)| motion.typical_mm[vertex]));
            !motion.is_still(&component.vertices) && component.motion_mm(motion) > MIN_INDEPENDENCE * skin_motion
        };
        let role = |(index, component): (usize, &Component)| {
            let holds = |ball: &&Eyeball| {
                component.points(rest).all(|point| (point - ball.centre).norm() < EYE_REACH * ball.radius)
            };
            let eye = eyeballs.iter().find(holds).filter(|_| !component.suggests(Hint::NotEye));
            let is_film = component.boundary_mm > 0.0 && component.suggests(Hint::Film);
            let is_lashes = || eye.is_none() && component.is_strip(head.size().max()) && !moves_alone(component);
            match (eye, settings.eyes) {
                _ if index == skin => Role::Skin,
                _ if leave_out.match_any(&component.names()) => Role::LeftOut,
                _ if keep.match_any(&component.names()) => Role::Carried,
                _ if is_film || is_lashes() => Role::LeftOut,
                (Some(ball), Eyes::Fixed) if ball.only_turns => Role::Held,
                (Some(_), Eyes::Separate) => Role::Opening,
                _ if component.suggests(Hint::Worn) && motion.is_still(&component.vertices) => Role::Worn,
                _ => Role::Carried,
            }
        };
        let mut roles: Vec<Role> = all.iter().enumerate().map(role).collect();

        let is_printed: Vec<bool> = roles.iter().map(|role| !role.is_left_out()).collect();
        for (index, is_floating) in find_floating(&all, &is_printed, skin, rest).into_iter().enumerate() {
            if is_floating && motion.is_still(&all[index].vertices) && !keep.match_any(&all[index].names()) {
                roles[index] = Role::Floating;
            }
        }
        Ok(Self { all, roles, of_triangle, skin, eyeballs })
    }

    /// What the user should know of the components' fates.
    pub fn notes(&self) -> Vec<Message> {
        let fates = [
            (Role::LeftOut, "Left out of the prints", Some(Remedy::KeepLoose)),
            (Role::Floating, "Joined to nothing, so left out to be made as props", Some(Remedy::KeepLoose)),
            (Role::Held, "Eyeballs, printed at rest", Some(Remedy::ChooseEyes)),
            (Role::Opening, "Left open for the puppet's own eyes", None),
        ];
        let note = |(role, fate, remedy): (Role, &str, Option<Remedy>)| {
            let names: BTreeSet<&String> = self.with_role(role).flat_map(|component| &component.materials).collect();
            (!names.is_empty()).then(|| Message { text: format!("{fate}: {}.", list(names)), remedy })
        };
        fates.into_iter().filter_map(note).collect()
    }

    pub fn role(&self, triangle: usize) -> Role {
        self.roles[self.of_triangle[triangle] as usize]
    }

    /// The first eyeball whose centre is within some of its radii.
    pub fn eye_near(&self, point: Point, radii: f32) -> Option<usize> {
        self.eyeballs.iter().position(|ball| (point - ball.centre).norm() < radii * ball.radius)
    }

    /// The foremost point of each eyeball.
    pub fn pupils(&self) -> impl Iterator<Item = Point> {
        self.eyeballs.iter().map(|ball| ball.centre + Point::z() * ball.radius)
    }

    fn with_role(&self, role: Role) -> impl Iterator<Item = &Component> {
        self.all.iter().zip(&self.roles).filter(move |(_, own)| **own == role).map(|(component, _)| component)
    }

    pub fn vertices(&self, role: Role) -> impl Iterator<Item = usize> {
        self.with_role(role).flat_map(|component| &component.vertices).copied()
    }

    pub fn held_vertices(&self) -> Vec<u32> {
        self.vertices(Role::Held).chain(self.vertices(Role::Opening)).map(|vertex| vertex as u32).collect()
    }
}

/// The note for worn things that would hold a piece in, if there are any.
pub fn worn_across_seams_note(names: &BTreeSet<&String>) -> Option<Message> {
    let fate = "Worn across a seam, so left out to be made as props";
    (!names.is_empty()).then(|| Message::with_remedy(format!("{fate}: {}.", list(names)), Remedy::KeepLoose))
}

/// The large component that acts most, since hair may have more area than the face. If only small ones act, they are
/// features that are stuck on the largest.
fn choose_skin(components: &[Component], rest: &[Point], motion: &Motion) -> usize {
    let most_motion = max_or_zero(motion.typical_mm.iter().copied()).max(1e-6);
    let bare_area = |index: usize| if components[index].suggests(Hint::Worn) { 0.0 } else { components[index].area };
    let largest = argmin(0..components.len(), |&index| -bare_area(index)).unwrap_or(0);
    let acting = (0..components.len()).filter(|&index| {
        components[index].motion_mm(motion) > MIN_ACTING_SHARE * most_motion
            && components[index].area >= MIN_SKIN_SHARE * bare_area(largest)
    });
    let liveliness = |index: usize| {
        let of_triangle = |triangle: &[u32; 3]| {
            let motion_share = motion.typical_mm[triangle[0] as usize] / most_motion;
            area_normal(rest, *triangle).norm() * (MIN_ACTING_SHARE + motion_share)
        };
        components[index].triangles.iter().map(of_triangle).sum::<f32>()
    };
    argmin(acting, |&index| -liveliness(index)).unwrap_or(largest)
}

/// Points all over a component. Each is listed under a vertex of its triangle.
fn points_on(component: &Component, rest: &[Point], spacing_mm: f32) -> KdTree {
    let mut found = Vec::new();
    for &triangle in &component.triangles {
        scatter(corners(rest, triangle), spacing_mm, |point| found.push((triangle[0] as usize, point)));
    }
    KdTree::new(found)
}

/// Each of the user's patterns must match a loose component.
fn loose_patterns(globs: &[String], loose: &[&Component]) -> Result<Patterns> {
    let patterns = Patterns::new(globs)?;
    for glob in patterns.iter() {
        let names = || list(loose.iter().flat_map(|component| &component.materials).collect::<BTreeSet<_>>());
        ensure!(
            loose.iter().flat_map(|component| component.names()).any(|name| glob.is_match(name)),
            UsageError::new(format!("no loose mesh matches \"{}\"; they are: {}", glob.glob(), names()))
        );
    }
    Ok(patterns)
}
