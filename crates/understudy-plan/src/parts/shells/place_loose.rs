//! Gives a part to each loose component, such as a tooth or an eyeball, of a head that is built as shells.
//!
//! A component always goes whole. Some of its vertices each vote for the part of the nearest skin, the nearer the more
//! strongly. Only a still component may go to the core, which is the part that is never swapped. A worn thing, such as
//! hair, is left out if it lies across a seam, because it would keep a piece from coming off. A card, which is only
//! colour, is the one thing that may be shared: if it spreads over several parts, each triangle goes to the nearest.

use std::collections::{BTreeMap, BTreeSet};

use understudy_model::{
    Layout, Message,
    numeric::{
        KdTree,
        vector::{argmin, linspace},
    },
};

use crate::parts::{
    head::Head,
    loose::{Component, MIN_WORN_SHARE_OVER_ONE_PART, Role, worn_across_seams_note},
};

/// At most this many of a component's vertices vote, which bounds the time that a dense mesh takes.
const MAX_VOTERS: usize = 100;
/// A worn thing needs more voters, since two votes in a hundred decide whether it is left out.
const MAX_WORN_VOTERS: usize = 1000;
/// A card goes whole with a part that has this share of its votes. Sharing it would hold some of it still.
const MIN_CARD_SHARE_OVER_ONE_PART: f32 = 0.8;
/// Added to each voter's distance from the skin, so that one that touches the skin does not outvote all the rest.
const DISTANCE_OFFSET_MM: f32 = 0.5;

/// Sets the parts of the loose components' triangles in `triangle_parts`, where those of the skin are set already.
///
/// The swapped parts are numbered `0..swapped_count`, and the core comes next. Returns a note for the user if worn
/// things were left out.
pub fn place_loose_components(head: &Head, swapped_count: usize, triangle_parts: &mut [u8]) -> Option<Message> {
    let components = &head.components;
    let any_part = CandidateParts::new(head, triangle_parts, swapped_count + 1);
    let swapped_parts = CandidateParts::new(head, triangle_parts, swapped_count);
    let worn_parts = place_worn_things(head, &any_part);

    let mut component_parts: Vec<Option<u8>> = Vec::new();
    for (index, component) in components.all.iter().enumerate() {
        let nearest_of = |candidates: &CandidateParts| candidates.vote(&component.vertices, MAX_VOTERS).part;
        component_parts.push(match components.roles[index] {
            // These triangles have their part already, or are marked as left out already.
            Role::Skin | Role::Strands | Role::Film | Role::LeftOut | Role::Floating => None,
            Role::Card => {
                place_card(component, &any_part, triangle_parts);
                None
            }
            Role::EyeOpening => Some(Layout::OPENING),
            Role::Worn => Some(worn_parts[components.thing_name(index)]),
            Role::Attached if head.motion.is_still(&component.vertices) => Some(nearest_of(&any_part)),
            Role::Attached | Role::FixedEye => Some(nearest_of(&swapped_parts)),
        });
    }
    for (part, &component) in triangle_parts.iter_mut().zip(&components.component_of_triangle) {
        if let Some(component_part) = component_parts[component as usize] {
            *part = component_part;
        }
    }
    let left_out: BTreeSet<&String> =
        worn_parts.iter().filter(|(_, part)| **part == Layout::LEFT_OUT).map(|(name, _)| *name).collect();
    worn_across_seams_note(&left_out)
}

/// Sets the parts of a card's triangles to those of the skin that it colours.
fn place_card(card: &Component, candidates: &CandidateParts, triangle_parts: &mut [u8]) {
    let winner = candidates.vote(&card.vertices, MAX_VOTERS);
    let is_whole = winner.share_of_votes >= MIN_CARD_SHARE_OVER_ONE_PART;
    for (&index, triangle) in card.triangle_indices.iter().zip(&card.triangles) {
        let corners = triangle.map(|vertex| vertex as usize);
        triangle_parts[index] = if is_whole { winner.part } else { candidates.vote(&corners, MAX_VOTERS).part };
    }
}

/// The part of each worn thing by its name, or [`Layout::LEFT_OUT`].
fn place_worn_things<'a>(head: &'a Head, candidates: &CandidateParts) -> BTreeMap<&'a String, u8> {
    let mut vertices_by_name: BTreeMap<&String, Vec<usize>> = BTreeMap::new();
    let components = &head.components;
    for index in (0..components.all.len()).filter(|&index| components.roles[index] == Role::Worn) {
        vertices_by_name.entry(components.thing_name(index)).or_default().extend(&components.all[index].vertices);
    }
    let mut parts = BTreeMap::new();
    for (name, vertices) in vertices_by_name {
        let winner = candidates.vote(&vertices, MAX_WORN_VOTERS);
        let is_over_one_part = winner.share_of_votes >= MIN_WORN_SHARE_OVER_ONE_PART;
        parts.insert(name, if is_over_one_part { winner.part } else { Layout::LEFT_OUT });
    }
    parts
}

/// The parts `0..count`, which a component may be given to.
struct CandidateParts<'a> {
    head: &'a Head<'a>,
    count: usize,
    /// One corner of each triangle of those parts' skin, listed under its part.
    skin: KdTree,
}

/// The part that got the most votes.
struct Winner {
    part: u8,
    share_of_votes: f32,
}

impl<'a> CandidateParts<'a> {
    fn new(head: &'a Head, triangle_parts: &[u8], count: usize) -> Self {
        let corners = triangle_parts
            .iter()
            .zip(&head.mesh.triangles)
            .filter(|(part, _)| usize::from(**part) < count)
            .map(|(&part, triangle)| (usize::from(part), head.positions[triangle[0] as usize]));
        Self { head, count, skin: KdTree::new(corners) }
    }

    /// Lets up to `max_voters` of the vertices, evenly spaced in the list, vote for the part of the nearest skin.
    fn vote(&self, vertices: &[usize], max_voters: usize) -> Winner {
        let voters = linspace(vertices.len(), max_voters).map(|index| self.head.positions[vertices[index]]);
        let mut votes = vec![0.0; self.count];
        for (part, distance_mm) in voters.filter_map(|voter| self.skin.nearest(voter)) {
            votes[part] += 1.0 / (DISTANCE_OFFSET_MM + distance_mm);
        }
        let part = argmin(0..self.count, |&part| -votes[part]).expect("a head has at least one swapped part");
        Winner { part: part as u8, share_of_votes: votes[part] / votes.iter().sum::<f32>() }
    }
}
