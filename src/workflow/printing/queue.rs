//! Decides which copies to print and in which order, and marks a plate of them as printed.
//!
//! A *piece* is one shape of one part, and a *copy* is one physical print of it. A copy's state is "planned" until it
//! is printed. The *core* is the part of the head that is never swapped, and that the others mount on.

use std::collections::HashSet;

use anyhow::{Result, ensure};
use understudy_model::PieceId;

use crate::{
    fix::Fix,
    project::{CharacterId, CopyState, PieceCopy, Project, Shot, XSheet},
    workflow::inventory::{self, Listing, Selection},
};

/// The copies to print: the cores, then the pieces in the order in which the shots need them, and spares last.
///
/// `character` and `shots` narrow the choice. With `only_missing`, only planned copies are returned. Without it, a
/// piece that has no planned copy is represented by its best existing one.
pub fn copies_to_print(
    project: &Project,
    character: Option<CharacterId>,
    shots: Option<&[Shot]>,
    only_missing: bool,
) -> Result<Vec<PieceCopy>> {
    let pieces = pieces_in_order_of_need(project, shots)?;
    ensure!(!pieces.is_empty(), Fix::Plan.after("there are no pieces yet"));
    let mut first_copies = Vec::new();
    let mut spares = Vec::new();
    for piece in pieces {
        if let Some(character) = character
            && project.part_of(piece)?.character != character
        {
            continue;
        }
        let mut planned = project.copies_of(piece)?.into_iter().filter(|copy| copy.state == CopyState::Planned);
        if let Some(first) = planned.next() {
            first_copies.push(first);
            spares.extend(planned);
        } else {
            let existing = project.best_copy(piece)?;
            if !only_missing {
                first_copies.push(existing);
            }
        }
    }
    ensure!(
        !first_copies.is_empty(),
        Fix::IncludePrinted.after("nothing is missing: no copy is waiting to be printed")
    );
    Ok([first_copies, spares].concat())
}

/// Each piece that the shots need, once: their cores, and then the others in order of first use.
/// With no shots given it covers every planned shot, and ends with the current pieces that no shot uses.
fn pieces_in_order_of_need(project: &Project, only_shots: Option<&[Shot]>) -> Result<Vec<PieceId>> {
    let shots = match only_shots {
        Some(shots) => shots.to_vec(),
        None => project.shots()?,
    };
    let mut cores = Vec::new();
    let mut used = Vec::new();
    for shot in &shots {
        // A shot without a plan is an error only if it was asked for.
        let sheet = if only_shots.is_some() { Some(project.xsheet(shot)?) } else { project.xsheet_if_planned(shot)? };
        let Some(sheet) = sheet else { continue };
        used.extend(sheet.first_uses(sheet.shooting_order()).into_iter().map(|(piece, _)| piece));
        cores.extend(core_pieces(project, &sheet)?);
    }
    cores.sort();

    let mut pieces = [cores, used].concat();
    if only_shots.is_none() {
        pieces.extend(current_pieces(project)?);
    }
    let mut seen = HashSet::new();
    pieces.retain(|&piece| seen.insert(piece));
    Ok(pieces)
}

/// The cores of the characters in a shot, in no particular order. An X-sheet itself lists only the swapped parts.
fn core_pieces(project: &Project, sheet: &XSheet) -> Result<Vec<PieceId>> {
    let generations: HashSet<_> = sheet.parts.iter().map(|part| part.generation).collect();
    let mut pieces = Vec::new();
    for generation in generations {
        for part in project.generation(generation)?.parts.iter().filter(|part| part.is_core()) {
            pieces.extend(project.piece_ids(part.id)?);
        }
    }
    Ok(pieces)
}

/// Every piece of every character's current plan.
fn current_pieces(project: &Project) -> Result<Vec<PieceId>> {
    let mut pieces = Vec::new();
    for character in project.characters()? {
        let Some(generation) = project.current_generation(character.id)? else { continue };
        for part in &generation.parts {
            pieces.extend(project.piece_ids(part.id)?);
        }
    }
    Ok(pieces)
}

/// Marks the planned copies on a plate of the latest export as printed, in a batch that is named after the plate.
pub fn mark_printed(project: &Project, plate: &str) -> Result<Listing> {
    inventory::mark(project, Selection::Words(vec![plate.to_owned()]), CopyState::Printed, None)
}
