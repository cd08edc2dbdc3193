//! The animation and the plan as NumPy arrays.

use std::{io::Write, path::Path};

use anyhow::{Result, ensure};
use serde::Deserialize;
use serde_json::json;
use understudy_model::{Film, Progress, ShapeSpace, flat, numeric::Matrix, text::count};
use understudy_plan::{
    library::{EnergyTerms, Problem, SolverSettings},
    parts::{cut_space, fix_seams},
};

use super::{Exported, npy, write_bytes, write_file};
use crate::{
    project::{CharacterRow, Project, Shot},
    stage::GenerationMeshes,
};

const BLOCK_FRAMES: usize = 64;

/// What of a generation's recipe is exported.
#[derive(Deserialize)]
struct Stated {
    lambda: f32,
}

fn film_of(project: &Project, character: &CharacterRow, shots: &[Shot], rank: usize) -> Result<(Vec<Shot>, Film)> {
    let mut own = project.shots_of(character.id)?;
    own.retain(|shot| shots.iter().any(|chosen| chosen.id == shot.id));
    ensure!(!own.is_empty(), "{} has no frames there; `understudy import` adds shots", character.name);
    let performances: Vec<_> = own.iter().map(|shot| project.performance(shot, character.id)).collect::<Result<_>>()?;
    Ok((own, Film::of(rank, &performances)))
}

fn write_frames(path: &Path, space: &ShapeSpace, frames: &Matrix, progress: &Progress) -> Result<()> {
    progress.stage(format!("Writing {}", path.display()))?;
    write_file(path, |file| {
        file.write_all(&npy::header::<f32>(&[frames.rows(), space.origin.len() / 3, 3]))?;
        for first in (0..frames.rows()).step_by(BLOCK_FRAMES) {
            progress.advance(first, frames.rows())?;
            file.write_all(bytemuck::cast_slice(
                space.shapes(frames.view_rows(first..frames.rows().min(first + BLOCK_FRAMES))).values(),
            ))?;
        }
        Ok(())
    })
}

pub fn animation(
    project: &Project,
    character: &CharacterRow,
    shots: &[Shot],
    out: &Path,
    progress: &Progress,
) -> Result<Exported> {
    let space = project.character(character.id)?.space;
    let frames = film_of(project, character, shots, space.rank())?.1.coordinates;
    write_frames(out, &space, &frames, progress)?;
    Ok(Exported::new(count(frames.rows(), "frame"), out))
}

pub fn arrays(
    project: &Project,
    character: &CharacterRow,
    shots: &[Shot],
    out: &Path,
    progress: &Progress,
) -> Result<Exported> {
    let (mould, space) =
        (GenerationMeshes::load(project, project.planned(character)?.id)?, project.character(character.id)?.space);
    let (shots, film) = film_of(project, character, shots, space.rank())?;
    let source = cut_space(&space, &mould.layout);
    let (fixed, lambda) = (fix_seams(&source, &mould.layout)?, project.recipe::<Stated>(mould.generation.id)?.lambda);
    let mut entries = Vec::new();
    for (part, layout) in mould.generation.parts.iter().zip(&mould.parts) {
        let (ids, vertices) = (project.piece_ids(part.id)?, layout.vertex_ids.len());
        let mut labels = Vec::new();
        for shot in &shots {
            let assigned = project.assignment(shot.id, part.id)?;
            ensure!(
                part.is_core() || assigned.len() == shot.frame_count,
                "{} has frames with no pieces yet; `understudy plan` gives them theirs",
                shot.name
            );
            labels.extend(assigned.iter().map(|found| ids.binary_search(&found.1).unwrap_or(0) as u32));
        }
        labels.resize(film.coordinates.rows(), 0);
        let (own, weights) = (fixed.on_vertices(&layout.vertex_ids), project.weights(part.id, vertices)?);
        let pieces: Vec<_> = ids.iter().map(|&piece| project.piece_vertices(piece, vertices)).collect::<Result<_>>()?;
        let folder = out.join(understudy_model::text::file_name_for(&part.name));
        npy::write(
            &folder.join("triangles.npy"),
            &[layout.mesh.triangles.len(), 3],
            layout.mesh.triangles.as_flattened(),
        )?;
        npy::write(&folder.join("vertex_ids.npy"), &[vertices], &layout.vertex_ids)?;
        npy::write(&folder.join("weights.npy"), &[vertices], &weights)?;
        npy::write(&folder.join("pieces.npy"), &[ids.len(), vertices, 3], flat(&pieces.concat()))?;
        npy::write(&folder.join("labels.npy"), &[labels.len()], &labels)?;
        write_frames(&folder.join("source.npy"), &source.on_vertices(&layout.vertex_ids), &film.coordinates, progress)?;
        write_frames(&folder.join("frames.npy"), &own, &film.coordinates, progress)?;
        let plain =
            Problem::plain(film.coordinates.clone(), EnergyTerms::new(film.cuts(), lambda), SolverSettings::default());
        let problem = Problem { metric: Problem::metric_of(&own.basis, &weights), ..plain };
        let energy = problem.evaluate(labels, project.piece_coordinates(part.id, Some(space.rank()))?).energy;
        entries.push(json!({ "name": part.name, "energy": energy, "piece_ids": ids }));
    }
    npy::write(&out.join("cuts.npy"), &[film.coordinates.rows()], &film.cuts())?;
    write_bytes(&out.join("plan.json"), &serde_json::to_vec_pretty(&json!({ "lambda": lambda, "parts": entries }))?)?;
    Ok(Exported::new(format!("the arrays of {}", count(entries.len(), "part")), out))
}
