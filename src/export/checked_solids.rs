//! Makes the solids of an export, and proves that they fit before any is written.

use std::{
    collections::{HashMap, hash_map::Entry},
    path::Path,
};

use anyhow::{Result, bail};
use rayon::prelude::*;
use understudy_model::{Build, PieceId, Progress, text::list};
use understudy_solids::{Findings, FitCheck};

use super::misfit::Misfit;
use crate::{
    project::{GenerationId, Project},
    stage::{PieceSolid, SolidBuilder},
};

/// Every piece has some thin skin along its edges. It takes more than this to be worth a warning.
const MAX_THIN_MM2: f32 = 40.0;

/// Solids that have been measured, and that may be written.
pub struct Proven {
    pub casts: HashMap<PieceId, PieceSolid>,
    pub warnings: Vec<String>,
}

/// One piece of each of a generation's parts, against which all its pieces are tried.
struct Reference {
    pieces: Vec<PieceId>,
    check: FitCheck,
}

/// Fails if masks cannot be assembled, and then leaves a picture of the fault in `out`. Shells only get a warning.
pub fn prove(
    project: &Project,
    mut foundry: SolidBuilder,
    pieces: &[PieceId],
    out: &Path,
    progress: &Progress,
) -> Result<Proven> {
    let mut wanted = pieces.to_vec();
    wanted.sort();
    wanted.dedup();
    let references = reference_pieces(project, &wanted)?;
    let mut all: Vec<PieceId> = references.values().flatten().chain(&wanted).copied().collect();
    all.sort();
    all.dedup();
    let casts = cast_all(project, &mut foundry, &all, progress)?;

    progress.stage("Trying the fit")?;
    let reference = |(generation, pieces): (GenerationId, Vec<PieceId>)| {
        let solids: Vec<_> = pieces.iter().map(|piece| &casts[piece].solid).collect();
        let check = FitCheck::new(casts[&pieces[0]].builder.assembly(), &solids);
        (generation, Reference { pieces, check })
    };
    let references: HashMap<GenerationId, Reference> = references.into_iter().map(reference).collect();
    let findings = in_batches(&wanted, progress, |piece| {
        let cast = &casts[piece];
        Ok(references[&cast.part.generation].check.measure(cast.part.position, &cast.solid))
    })?;

    let mut warnings: Vec<String> = thin_warning(&wanted, &findings).into_iter().collect();
    let flawed: Vec<(&PieceSolid, &Findings)> =
        wanted.iter().map(|piece| &casts[piece]).zip(&findings).filter(|(_, found)| !found.flaws.is_empty()).collect();
    // One account for each part is enough, since its pieces fail alike.
    for group in flawed.chunk_by(|(a, _), (b, _)| a.part.id == b.part.id) {
        let (cast, found) = group[0];
        let head = references[&cast.part.generation].pieces.iter().map(|piece| &casts[piece]).collect();
        let misfit = Misfit { cast, head, flaw: &found.flaws[0], others_alike: group.len() - 1 };
        if cast.builder.assembly().build == Build::Masks {
            let picture = misfit.save_picture(out)?;
            bail!("nothing was exported, because {misfit}. The place is red in {}", picture.display());
        }
        warnings.push(format!("{misfit}."));
    }
    foundry.keep_fittings(project)?;
    Ok(Proven { casts, warnings })
}

/// For each generation among some pieces, one piece of each part: the first that is wanted, or else the part's first.
fn reference_pieces(project: &Project, wanted: &[PieceId]) -> Result<HashMap<GenerationId, Vec<PieceId>>> {
    let mut references = HashMap::new();
    for &piece in wanted {
        let generation = project.part_of(piece)?.generation;
        let Entry::Vacant(entry) = references.entry(generation) else { continue };
        let mut pieces = Vec::new();
        for part in project.generation(generation)?.parts {
            let own = project.piece_ids(part.id)?;
            pieces.extend(own.iter().find(|piece| wanted.binary_search(piece).is_ok()).or(own.first()));
        }
        entry.insert(pieces);
    }
    Ok(references)
}

fn cast_all(
    project: &Project,
    foundry: &mut SolidBuilder,
    pieces: &[PieceId],
    progress: &Progress,
) -> Result<HashMap<PieceId, PieceSolid>> {
    let orders: Vec<_> = pieces.iter().map(|&piece| foundry.order(project, piece, progress)).collect::<Result<_>>()?;
    progress.stage("Making the solids")?;
    let casts = in_batches(&orders, progress, |order| order.cast(progress))?;
    Ok(pieces.iter().copied().zip(casts).collect())
}

/// Works on a few items side by side. Each holds large grids, so they are not all begun at once.
fn in_batches<T: Sync, R: Send>(
    items: &[T],
    progress: &Progress,
    work: impl Fn(&T) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let mut results = Vec::new();
    for batch in items.chunks(3 * rayon::current_num_threads().min(8)) {
        progress.advance(results.len(), items.len())?;
        results.extend(batch.par_iter().map(&work).collect::<Result<Vec<R>>>()?);
    }
    Ok(results)
}

fn thin_warning(pieces: &[PieceId], findings: &[Findings]) -> Option<String> {
    let thin = pieces.iter().zip(findings).filter(|(_, found)| found.thin_mm2 > MAX_THIN_MM2);
    let named: Vec<String> = thin.map(|(piece, found)| format!("{piece} ({:.0} mm²)", found.thin_mm2)).collect();
    (!named.is_empty()).then(|| {
        format!(
            "These have places under {} mm thick that show: {}. They are usually the edges of lids, lips or ears; import the head larger if they break.",
            Findings::THIN_MM,
            list(named)
        )
    })
}
