//! Splits a character's mesh into connected components, and gives each its [`Role`].
//!
//! One component is the *skin*, and the others are *loose*. First the *cards* are found, which are the surfaces that
//! only carry a picture or a gloss, and each loose component is judged by itself. Then hair, hats and glasses are
//! gathered into worn things, and the user's patterns overrule all that. Last come the roles that depend on what holds
//! a component: it goes with a worn thing that alone holds it, and is left out if it is still and hangs in the air.

use std::collections::BTreeSet;

use anyhow::{Context, Result, bail};
use understudy_model::{
    Character, Edges, Message, Point, Remedy, UsageError, as_points, facing_outward,
    numeric::KdTree,
    text::{NameGlobs, comma_list},
};

use super::{
    cards::{Card, Cards},
    choose_skin::choose_skin,
    classifier::Classifier,
    component::{Component, find_components},
    eyeballs::Eyeball,
    floating::find_floating,
    ray_cast::RayCaster,
    role::Role,
    worn::{WornSearch, WornThing},
};
use crate::parts::{motion::Motion, settings::CutSettings};

/// A head's connected components, and what is to become of each.
pub struct Components {
    pub all: Vec<Component>,
    /// The role of each component in `all`.
    pub roles: Vec<Role>,
    /// For each triangle of the character, the index of its component.
    pub component_of_triangle: Vec<u32>,
    /// The index of the component whose role is [`Role::Skin`].
    pub skin_index: usize,
    /// For each component, whether it has no volume, and so is in no solid and is no prop. Besides cards and films,
    /// these are the cards that have the role of the eyeball which they lie on, and those that the user leaves out.
    pub is_card: Vec<bool>,
    /// For each component that belongs to a worn thing, the name of that thing.
    worn_names: Vec<Option<String>>,
    eyeballs: Vec<Eyeball>,
}

impl Components {
    /// Fails if one of the settings' patterns is malformed or matches no loose component.
    pub fn classify(character: &Character, motion: &Motion, settings: &CutSettings) -> Result<Self> {
        let mesh = &character.mesh;
        let rest = as_points(&character.space.origin);
        let edges = Edges::of(&mesh.triangles);
        let rays = RayCaster::new(rest, facing_outward(&mesh.triangles, rest));
        let (welded, _) = find_components(mesh, &edges, rest, |_, _| true);
        let welded_skin = choose_skin(mesh, &welded, rest, motion).context("the character's mesh has no triangles")?;
        let found = Cards::find(mesh, &edges, rest, motion, &welded[welded_skin], &rays);

        let (all, component_of_triangle) = find_components(mesh, &edges, rest, |a, b| found.are_joined(a, b));
        let cards: Vec<Option<Card>> = all.iter().map(|component| found.at(component.triangle_indices[0])).collect();
        let skin_index = component_of_triangle[found.skin_triangle] as usize;
        let skin = &all[skin_index];
        let loose_indices = || (0..all.len()).filter(|&index| index != skin_index);
        let loose: Vec<&Component> = loose_indices().map(|index| &all[index]).collect();
        let keep = compile_patterns(&settings.keep, &loose)?;
        let leave_out = compile_patterns(&settings.leave_out, &loose)?;

        let classifier = Classifier::new(skin, &loose, rest, motion, settings.eyes);
        let role_of =
            |index: usize| if index == skin_index { Role::Skin } else { classifier.role_of(&all[index], cards[index]) };
        let roles: Vec<Role> = (0..all.len()).map(role_of).collect();
        let is_in_eye: Vec<bool> =
            all.iter().map(|component| classifier.eyeball_containing(component).is_some()).collect();
        let may_be_worn = |&index: &usize| {
            let is_lash_or_gloss = all[index].is_named_as_film() || cards[index] == Some(Card::Clear);
            !is_in_eye[index] && !is_lash_or_gloss
        };
        let skin_bounds = skin.bounds(rest);
        let search = WornSearch {
            mesh,
            rest,
            motion,
            rays: &rays,
            components: &all,
            component_of_triangle: &component_of_triangle,
            cards: &cards,
            skin,
            skin_bounds,
        };
        let worn_things = search.find(loose_indices().filter(may_be_worn));

        let is_card = roles.iter().map(|role| matches!(role, Role::Card | Role::Film)).collect();
        let worn_names = vec![None; all.len()];
        let eyeballs = classifier.eyeballs;
        let mut components = Self { all, roles, component_of_triangle, skin_index, is_card, worn_names, eyeballs };
        components.mark_worn(worn_things);
        let is_chosen = components.apply_patterns(&keep, &leave_out);
        components.place_unheld(&is_chosen, rest, motion);
        components.let_cards_follow_backings(&cards, &is_in_eye);
        Ok(components)
    }

    fn mark_worn(&mut self, things: Vec<WornThing>) {
        for thing in things {
            for index in thing.components {
                self.roles[index] = if thing.is_fragile { Role::Strands } else { Role::Worn };
                self.is_card[index] = false;
                self.worn_names[index] = Some(thing.name.clone());
            }
        }
    }

    /// Gives the user's own roles to the loose components that the patterns match, and returns which those are.
    fn apply_patterns(&mut self, keep: &NameGlobs, leave_out: &NameGlobs) -> Vec<bool> {
        let mut is_chosen = vec![false; self.all.len()];
        for (index, component) in self.all.iter().enumerate().filter(|(index, _)| *index != self.skin_index) {
            let names = component.matchable_names();
            if leave_out.matches_any(&names) {
                self.roles[index] = Role::LeftOut;
            } else if keep.matches_any(&names) {
                self.roles[index] = Role::Attached;
                self.is_card[index] = false;
            } else {
                continue;
            }
            self.worn_names[index] = None;
            is_chosen[index] = true;
        }
        is_chosen
    }

    /// Finds the still components that the head itself does not hold. One that a worn thing holds, such as a ribbon,
    /// becomes a part of that thing, and the others float. Those marked in `is_chosen` keep their roles.
    fn place_unheld(&mut self, is_chosen: &[bool], rest: &[Point], motion: &Motion) {
        let is_head = |role: &Role| matches!(role, Role::Skin | Role::Attached | Role::FixedEye | Role::EyeOpening);
        let is_worn = |role: &Role| matches!(role, Role::Worn | Role::Strands);
        let head_alone: Vec<bool> = self.roles.iter().map(is_head).collect();
        let with_worn: Vec<bool> = self.roles.iter().map(|role| is_head(role) || is_worn(role)).collect();
        let is_floating = find_floating(&self.all, &with_worn, self.skin_index, rest);
        let is_unheld = if head_alone == with_worn {
            is_floating.clone()
        } else {
            find_floating(&self.all, &head_alone, self.skin_index, rest)
        };

        let worn = (0..self.all.len()).filter(|&index| is_worn(&self.roles[index]) && !is_floating[index]);
        let worn_points =
            KdTree::new(worn.flat_map(|index| self.all[index].points(rest).map(move |point| (index, point))));
        for index in (0..self.all.len()).filter(|&index| !is_chosen[index]) {
            if !motion.is_still(&self.all[index].vertices) || self.roles[index] == Role::Strands {
                continue;
            }
            if is_floating[index] {
                self.roles[index] = Role::Floating;
            } else if is_unheld[index]
                && let Some((holder, _)) = worn_points.nearest(self.all[index].bounds(rest).centre())
            {
                self.share_fate(index, holder);
            }
        }
    }

    /// Lets a card go with the eyeball or the prop that it lies on. `is_in_eye` marks the components within an eyeball.
    fn let_cards_follow_backings(&mut self, cards: &[Option<Card>], is_in_eye: &[bool]) {
        for (index, card) in cards.iter().enumerate() {
            let (Role::Card, Some(Card::Lying { backing: Some(triangle) })) = (self.roles[index], *card) else {
                continue;
            };
            let backing = self.component_of_triangle[triangle] as usize;
            match self.roles[backing] {
                Role::FixedEye | Role::EyeOpening if !is_in_eye[index] => {}
                Role::Skin | Role::Attached | Role::Card => {}
                _ => self.share_fate(index, backing),
            }
        }
    }

    fn share_fate(&mut self, follower: usize, leader: usize) {
        self.roles[follower] = self.roles[leader];
        self.worn_names[follower] = self.worn_names[leader].clone();
    }

    /// Tells the user which components are not printed as they were modelled.
    pub fn notes(&self) -> Vec<Message> {
        let explanations: [(&[Role], _, _); _] = [
            (&[Role::Card], "Only a picture, so made colour on the surface behind it", Some(Remedy::KeepLoose)),
            (&[Role::Film, Role::LeftOut], "Left out of the prints", Some(Remedy::KeepLoose)),
            (
                &[Role::Strands],
                "Too fine to print with the pieces, so left out to be made as props",
                Some(Remedy::ExportProps),
            ),
            (&[Role::Floating], "Joined to nothing, so left out to be made as props", Some(Remedy::ExportProps)),
            (&[Role::FixedEye], "Eyeballs, printed at rest", Some(Remedy::ChooseEyes)),
            (&[Role::EyeOpening], "Left open for the puppet's own eyes", None),
        ];
        let mut notes = Vec::new();
        for (roles, explanation, remedy) in explanations {
            let mut names = BTreeSet::new();
            for index in (0..self.all.len()).filter(|&index| roles.contains(&self.roles[index])) {
                match &self.worn_names[index] {
                    Some(name) => names.extend([name]),
                    None => names.extend(&self.all[index].materials),
                }
            }
            if !names.is_empty() {
                notes.push(Message { text: format!("{explanation}: {}.", comma_list(names)), remedy });
            }
        }
        notes
    }

    /// The name of the worn thing that a component belongs to, or else its own. Worn components with the same name, as
    /// the strands of a wig have, are one thing.
    pub fn thing_name(&self, index: usize) -> &String {
        self.worn_names[index].as_ref().unwrap_or(&self.all[index].name)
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
