//! Gathers what a plan is made for: the frames of a character's shots, and the named shapes of its exact kit.
//!
//! A character is *unanimated* if it is in no shot, or is at rest in all of them. Its kit's shapes then follow the
//! shots in the film, each as a one-frame shot that the project does not have, so that there is something to solve.

use anyhow::{Result, ensure};
use understudy_import::{NamedShape, named_shapes};
use understudy_model::{Character, Film, numeric::Matrix};

use super::{
    closed_lips::keep_closures,
    held::{DistinctFaces, is_held, is_same_face},
    kit::{Kit, REST},
    request::Recipe,
};
use crate::project::{CharacterRow, Project, Shot, ShotId};

/// When the seams are placed, a performance counts this many times as much as a kit that is planned with it.
const PERFORMANCE_TO_KIT_WEIGHT: usize = 3;

#[derive(Clone)]
pub struct Subject {
    /// The face at rest, and every face that the character's rig has a name for.
    pub shapes: Vec<NamedShape>,
    /// The indices of the kit's shapes. An unanimated character has the usual ones unless the user has chosen.
    pub kit: Vec<usize>,
    pub is_animated: bool,
    /// Whether the film is a modest number of held faces, each of which is worth a piece.
    pub is_held: bool,
    /// The faces that the cut and the seams must suit, as one shot.
    pub(super) motion: Film,
}

impl Subject {
    /// Also returns the character's shots and its film. The shots of `without_holds` are read as if they were on ones.
    pub(super) fn read(
        project: &Project,
        row: &CharacterRow,
        character: &Character,
        recipe: &Recipe,
        without_holds: &[ShotId],
    ) -> Result<(Self, Vec<Shot>, Film)> {
        let rank = character.space.rank();
        let (shots, mut film) = project.film_to_plan(row.id, rank, without_holds)?;
        keep_closures(project, row.id, &shots, recipe.solver.hold, without_holds, &mut film)?;
        let kit = &recipe.kit;
        let shapes = named_shapes(character);
        let has_shapes = shapes.len() > 1;
        ensure!(
            has_shapes || !shots.is_empty(),
            "{} is in no shot and has no named shapes; import an animation of it, a rig or a folder of sculpts",
            row.name
        );
        let is_animated = film.coordinates.iter().any(|face| !is_same_face(face, &shapes[REST].coordinates));
        let is_kit_implied = has_shapes && !is_animated && kit.is_empty();
        let kit = if is_kit_implied { Kit::usual().select(&shapes)? } else { kit.select(&shapes)? };
        let kit_faces = Matrix::from_rows(rank, kit.iter().map(|&index| &shapes[index].coordinates));
        // Putting a continuous performance on twos does not make it one of held faces, so this ignores the holds.
        let is_held = is_held(&project.film_of_shots(row.id, &shots, rank)?);
        let motion = motion_of(&film.coordinates, &kit_faces, is_held);
        if !is_animated {
            for face in kit_faces.iter() {
                let row = film.coordinates.rows();
                film.coordinates.push_row(face);
                film.shots.push(row..row + 1);
            }
        }
        Ok((Self { shapes, kit, is_animated, is_held, motion }, shots, film))
    }

    /// Whether nothing is planned but a set of mouths.
    pub(super) fn is_only_mouths(&self) -> bool {
        !self.is_animated && !self.kit.is_empty() && self.kit.iter().all(|&index| self.shapes[index].is_mouth)
    }
}

/// Held faces count alike, however seldom one is used. Beside a performance, a kit is repeated until it counts.
fn motion_of(frames: &Matrix, kit_faces: &Matrix, is_held: bool) -> Film {
    let held_faces = if is_held { DistinctFaces::of(frames) } else { None };
    let mut coordinates = held_faces.map_or_else(|| frames.clone(), |distinct| distinct.faces);
    let repeats = coordinates.rows() / (PERFORMANCE_TO_KIT_WEIGHT * kit_faces.rows()).max(1);
    for face in kit_faces.iter() {
        for _ in 0..repeats.max(1) {
            coordinates.push_row(face);
        }
    }
    let all_rows = 0..coordinates.rows();
    Film { coordinates, shots: vec![all_rows] }
}
