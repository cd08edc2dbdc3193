//! Gives each loose component of a head that is built as shells the part whose skin is nearest to most of it.

use std::collections::{BTreeMap, BTreeSet};

use understudy_model::{
    Layout, Message, Point,
    numeric::{
        KdTree,
        vector::{argmin, linspace},
    },
};

use crate::parts::{
    Head,
    loose::{OVER_ONE_PART, Role, worn_across_seams_note},
};

/// How many vertices vote on a component's part. A worn thing needs more, since two in a hundred decide its fate.
const VOTERS: usize = 100;
const WORN_VOTERS: usize = 1000;
/// Added to each voter's distance from the skin, so that one that touches it does not outvote all the rest.
const SOFTENING_MM: f32 = 0.5;

struct Election {
    part: u8,
    share_of_votes: f32,
}

/// `triangle_parts` has the skin's parts already. A worn thing goes whole, or is left out if it lies across a seam,
/// where it would hold a piece in; the note that is returned says so.
pub fn place_loose(head: &Head, swapped: usize, triangle_parts: &mut [u8]) -> Option<Message> {
    let components = &head.components;
    let skin_of_parts_below = |limit: usize| {
        let labelled = triangle_parts.iter().map(|&part| usize::from(part)).zip(&head.mesh.triangles);
        KdTree::new(
            labelled.filter(|(part, _)| *part < limit).map(|(part, own)| (part, head.positions[own[0] as usize])),
        )
    };
    let all_skin = skin_of_parts_below(swapped + 1);
    let swapped_skin = skin_of_parts_below(swapped);

    let mut worn_things: BTreeMap<&String, Vec<usize>> = BTreeMap::new();
    for (component, _) in components.all.iter().zip(&components.roles).filter(|(_, role)| **role == Role::Worn) {
        worn_things.entry(&component.name).or_default().extend(&component.vertices);
    }
    let worn_part = |vertices: &[usize]| {
        let election = elect(vertices, &head.positions, &all_skin, swapped, WORN_VOTERS);
        if election.share_of_votes >= OVER_ONE_PART { election.part } else { Layout::LEFT_OUT }
    };
    let worn_parts: BTreeMap<&String, u8> =
        worn_things.iter().map(|(&name, vertices)| (name, worn_part(vertices))).collect();

    let mut homes = Vec::new();
    for (component, role) in components.all.iter().zip(&components.roles) {
        let nearest_in = |skin| elect(&component.vertices, &head.positions, skin, swapped, VOTERS).part;
        homes.push(match role {
            Role::Skin | Role::LeftOut | Role::Floating => None,
            Role::Opening => Some(Layout::OPENING),
            Role::Worn => Some(worn_parts[&component.name]),
            Role::Carried if head.motion.is_still(&component.vertices) => Some(nearest_in(&all_skin)),
            Role::Carried | Role::Held => Some(nearest_in(&swapped_skin)),
        });
    }
    for (part, &component) in triangle_parts.iter_mut().zip(&components.of_triangle) {
        *part = homes[component as usize].unwrap_or(*part);
    }
    let across: BTreeSet<&String> =
        worn_parts.iter().filter(|(_, part)| **part == Layout::LEFT_OUT).map(|(name, _)| *name).collect();
    worn_across_seams_note(&across)
}

/// Some of the vertices each vote for the part of the nearest skin, the nearer the more strongly.
fn elect(vertices: &[usize], positions: &[Point], skin: &KdTree, swapped: usize, voters: usize) -> Election {
    let mut votes = vec![0.0; swapped + 1];
    for (part, distance) in linspace(vertices.len(), voters).filter_map(|at| skin.nearest(positions[vertices[at]])) {
        votes[part] += 1.0 / (SOFTENING_MM + distance);
    }
    let part = argmin(0..votes.len(), |&part| -votes[part]).unwrap_or(0);
    Election { part: part as u8, share_of_votes: votes[part] / votes.iter().sum::<f32>() }
}
