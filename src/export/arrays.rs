//! Exports a character's animation and its plan as NumPy arrays. Positions are in millimetres, in the head's frame.
//!
//! The plan replaces the animation of each *part* of the head by a small library of printed shapes, the *pieces*. Its
//! export is a folder with `plan.json`, `cuts.npy` (true on each shot's first frame), and a subfolder for each part:
//!
//! | File | Shape | Holds |
//! |---|---|---|
//! | `triangles.npy` | triangles × 3 | The part's mesh, as it is printed |
//! | `vertex_ids.npy` | vertices | Each vertex's index in the mesh of the whole cut head |
//! | `weights.npy` | vertices | How much each vertex counts in the error |
//! | `pieces.npy` | pieces × vertices × 3 | The library |
//! | `labels.npy` | frames | The index in the library of each frame's piece |
//! | `source.npy` | frames × vertices × 3 | The animation as it was imported |
//! | `frames.npy` | frames × vertices × 3 | The animation with its seams held still, which the pieces approximate |
//!
//! A *card*, such as a painted brow, is only colour and has no triangles here. Its vertices stay, because their errors
//! count in the plan's energy.

use std::{io::Write, path::Path};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde_json::{Value, json};
use understudy_model::{
    Film, PartLayout, PieceId, Progress, ShapeSpace, as_coordinates,
    numeric::Matrix,
    text::{count_noun, safe_file_name},
};
use understudy_plan::{
    library::{EnergyTerms, Problem, SolverSettings},
    parts::{fix_seams, shapes_on_cut_mesh},
};

use super::{
    exported::Exported,
    npy,
    output::{Format, OutputFolder, Writer, write_file},
};
use crate::{
    fix::Fix,
    project::{AssignedPiece, CharacterRow, Part, Project, Shot},
    stage::GenerationMeshes,
};

/// Frames are expanded to vertex positions this many at a time, so that a long film is never in memory whole.
const FRAMES_PER_BLOCK: usize = 64;
/// The files in a part's subfolder.
const PART_FILES: [&str; 7] =
    ["triangles.npy", "vertex_ids.npy", "weights.npy", "pieces.npy", "labels.npy", "source.npy", "frames.npy"];

/// The one planning setting that the export needs, out of all that are stored with a plan.
#[derive(Deserialize)]
struct StoredRecipe {
    lambda: f32,
}

/// Writes the imported animation of a character in the given shots as one array of frames × vertices × 3.
pub fn write_animation(
    project: &Project,
    character: &CharacterRow,
    shots: &[Shot],
    out: &Path,
    progress: &Progress,
) -> Result<Exported> {
    let space = project.character(character.id)?.space;
    let shots = shots_with_character(project, character, shots)?;
    let frames = project.film_of_shots(character.id, &shots, space.rank())?.coordinates;
    progress.begin_stage(format!("Writing {}", out.display()))?;
    write_file(out, Format::Npy, |file| write_frames(file, &space, &frames, progress))?;
    Ok(Exported::new(count_noun(frames.rows(), "frame"), out))
}

/// Writes the character's current plan for the given shots into the folder `out`.
pub fn write_plan_arrays(
    project: &Project,
    character: &CharacterRow,
    shots: &[Shot],
    out: &Path,
    progress: &Progress,
) -> Result<Exported> {
    let shared = GenerationMeshes::load(project, project.require_current_generation(character)?.id)?;
    let space = project.character(character.id)?.space;
    let shots = shots_with_character(project, character, shots)?;
    let film = project.film_of_shots(character.id, &shots, space.rank())?;
    let source_space = shapes_on_cut_mesh(&space, &shared.layout);
    let fixed_seam_space = fix_seams(&source_space, &shared.layout)?;
    let StoredRecipe { lambda } = project.recipe(shared.generation.id)?;
    let plan = PlanExport { project, shots, film, rank: space.rank(), source_space, fixed_seam_space, lambda };

    let mut folder = OutputFolder::open(out)?;
    let mut part_entries = Vec::new();
    for (part, layout) in shared.generation.parts.iter().zip(&shared.parts) {
        part_entries.push(plan.write_part(part, layout, &mut folder, progress)?);
    }
    npy::write(&mut folder, "cuts.npy", &[plan.film.coordinates.rows()], &plan.film.shot_starts())?;
    let description = json!({ "lambda": lambda, "parts": part_entries });
    folder.write_bytes("plan.json", Format::Json, &serde_json::to_vec_pretty(&description)?)?;
    let warnings = folder.finish(is_array_of_a_part)?.into_iter().collect();
    Ok(Exported { warnings, ..Exported::new(format!("the arrays of {}", count_noun(part_entries.len(), "part")), out) })
}

/// Whether a file is in a subfolder that an export of arrays has made for a part.
fn is_array_of_a_part(folder: &OutputFolder, name: &str) -> bool {
    let Some((part, file)) = name.split_once('/') else { return false };
    PART_FILES.contains(&file) && folder.holds_export(&format!("{part}/vertex_ids.npy"), Format::Npy)
}

/// What the exports of all of a character's parts have in common.
struct PlanExport<'a> {
    project: &'a Project,
    shots: Vec<Shot>,
    /// The frames of those shots end to end, as coordinates in either of the two spaces below.
    film: Film,
    /// How many coordinates a frame has.
    rank: usize,
    /// Turns coordinates into shapes of the whole cut head, as imported.
    source_space: ShapeSpace,
    /// Turns coordinates into shapes of the whole cut head, with the seams (where the parts meet) held still.
    fixed_seam_space: ShapeSpace,
    /// The weight of the error in frame-to-frame motion, beside the error in shape, in the energy that planning lowers.
    lambda: f32,
}

impl PlanExport<'_> {
    /// Writes one part's arrays into its subfolder, and returns the part's entry for `plan.json`.
    fn write_part(
        &self,
        part: &Part,
        layout: &PartLayout,
        folder: &mut OutputFolder,
        progress: &Progress,
    ) -> Result<Value> {
        let vertex_count = layout.vertex_ids.len();
        let piece_ids = self.project.piece_ids(part.id)?;
        let labels = self.labels(part, &piece_ids)?;
        let part_space = self.fixed_seam_space.on_vertices(&layout.vertex_ids);
        let weights = self.project.vertex_weights(part.id, vertex_count)?;
        let mut piece_positions = Vec::new();
        for &piece in &piece_ids {
            piece_positions.extend(self.project.piece_vertices(piece, vertex_count)?);
        }

        let triangles = layout.mesh.without_triangles(|triangle| layout.mesh.material(triangle).is_card).triangles;
        let name = |file: &str| format!("{}/{file}", safe_file_name(&part.name));
        npy::write(folder, &name("triangles.npy"), &[triangles.len(), 3], triangles.as_flattened())?;
        npy::write(folder, &name("vertex_ids.npy"), &[vertex_count], &layout.vertex_ids)?;
        npy::write(folder, &name("weights.npy"), &[vertex_count], &weights)?;
        npy::write(folder, &name("pieces.npy"), &[piece_ids.len(), vertex_count, 3], as_coordinates(&piece_positions))?;
        npy::write(folder, &name("labels.npy"), &[labels.len()], &labels)?;
        let frames = &self.film.coordinates;
        let source_space = self.source_space.on_vertices(&layout.vertex_ids);
        progress.begin_stage(format!("Writing the frames of {}", part.name))?;
        folder.write(&name("source.npy"), Format::Npy, |file| write_frames(file, &source_space, frames, progress))?;
        folder.write(&name("frames.npy"), Format::Npy, |file| write_frames(file, &part_space, frames, progress))?;

        // The energy is the weighted sum of squared errors in shape and in motion. Here it covers only the exported
        // shots, and ignores any weights that the user has given to frames.
        let terms = EnergyTerms::new(self.film.shot_starts(), self.lambda);
        let unweighted = Problem::euclidean(frames.clone(), terms, SolverSettings::default());
        let problem = Problem { metric: Problem::metric_of(&part_space.basis, &weights)?, ..unweighted };
        let energy = problem.evaluate(labels, self.project.piece_coordinates(part.id, Some(self.rank))?).energy;
        Ok(json!({ "name": part.name, "energy": energy, "piece_ids": piece_ids }))
    }

    /// For each frame, the index in the sorted `piece_ids` of the piece that the part shows.
    fn labels(&self, part: &Part, piece_ids: &[PieceId]) -> Result<Vec<u32>> {
        let mut labels = Vec::new();
        for shot in &self.shots {
            let assignment = self.project.assignment(shot.id, part.id)?;
            ensure!(
                part.is_core() || assignment.len() == shot.frame_count,
                Fix::Plan.after(format!("{} has frames with no pieces yet", shot.name))
            );
            for AssignedPiece { piece, .. } in assignment {
                let index = piece_ids.binary_search(&piece).ok();
                labels.push(index.context("the plan changed during the export; try again")? as u32);
            }
        }
        // The core never moves and has no assignment: every frame shows its only piece.
        labels.resize(self.film.coordinates.rows(), 0);
        Ok(labels)
    }
}

/// Those of the chosen shots in which the character appears. Fails if there are none.
fn shots_with_character(project: &Project, character: &CharacterRow, chosen: &[Shot]) -> Result<Vec<Shot>> {
    let mut shots = project.shots_of(character.id)?;
    shots.retain(|shot| chosen.iter().any(|other| other.id == shot.id));
    ensure!(!shots.is_empty(), Fix::Import.after(format!("{} has no shots there", character.name)));
    Ok(shots)
}

/// Writes the shape of each row of `coordinates`, as an array of frames × vertices × 3.
fn write_frames(file: &mut Writer, space: &ShapeSpace, coordinates: &Matrix, progress: &Progress) -> Result<()> {
    let frame_count = coordinates.rows();
    let vertex_count = space.origin.len() / 3;
    file.write_all(&npy::header::<f32>(&[frame_count, vertex_count, 3]))?;
    for start in (0..frame_count).step_by(FRAMES_PER_BLOCK) {
        progress.set_done(start, frame_count)?;
        let end = frame_count.min(start + FRAMES_PER_BLOCK);
        let shapes = space.shapes(coordinates.view_rows(start..end));
        file.write_all(bytemuck::cast_slice(shapes.values()))?;
    }
    Ok(())
}
