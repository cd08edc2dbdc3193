//! Builds the printable solids of an export, and checks that they can be assembled before any of them is written.
//!
//! A *piece* is one shape of one part of a head, and a *generation* is one way of cutting that head into parts. Trying
//! every combination of pieces would take too long, so each is tried against a *reference head*, which has one piece of
//! each part of its generation.
//!
//! A flaw stops the export if the head is built as masks (flat-backed pieces on a flat core). If it is built as shells
//! (thin skins on struts), which can be trimmed by hand, a flaw is only a warning.

use std::{
    collections::{HashMap, hash_map::Entry},
    path::Path,
};

use anyhow::{Result, bail};
use understudy_model::{ConstructionKind, PieceId, Progress, text::comma_list};
use understudy_solids::{FitCheck, FitFindings, Flaw, Solid};

use super::{
    kept_findings::{findings_key, keep_findings, read_findings},
    misfit::Misfit,
};
use crate::{
    project::{GenerationId, Project},
    stage::{PieceSolid, SolidBuilder, map_in_batches},
};

/// A piece gets a warning only if more of its visible surface than this is thin.
const MAX_THIN_MM2: f32 = 40.0;

/// Solids that may be written. The flaws of any shells among them are in the warnings.
pub struct CheckedSolids {
    /// The solids of the pieces that were asked for, and of any others that the reference heads needed.
    pub solids: HashMap<PieceId, PieceSolid>,
    pub warnings: Vec<String>,
}

/// For each generation, the pieces of its reference head, in the order of the parts.
type ReferenceHeads = HashMap<GenerationId, Vec<PieceId>>;

/// A piece that failed the check, with the first of its flaws.
struct FlawedPiece<'a> {
    solid: &'a PieceSolid,
    flaw: &'a Flaw,
}

/// Builds and checks the solids of `pieces`.
///
/// If a head that is built as masks cannot be assembled, this fails. It then leaves a picture of the flaw in `out`, the
/// folder of the export, if there is one.
pub fn build_and_check(
    project: &Project,
    builder: &mut SolidBuilder,
    pieces: &[PieceId],
    out: Option<&Path>,
    progress: &Progress,
) -> Result<CheckedSolids> {
    let wanted = sorted_and_unique(pieces.iter().copied());
    let reference_heads = choose_reference_heads(project, &wanted)?;
    let needed = sorted_and_unique(reference_heads.values().flatten().chain(&wanted).copied());
    let solids = needed.iter().copied().zip(builder.build(project, &needed, progress)?).collect();

    let findings = measure_fit(project, builder, &wanted, &reference_heads, &solids, progress)?;
    let mut warnings = Vec::new();
    warnings.extend(thin_places_warning(&wanted, &findings));
    for misfit in misfits(&wanted, &findings, &reference_heads, &solids) {
        if misfit.flawed.assembly.build == ConstructionKind::Masks {
            let Some(out) = out else { bail!("these pieces cannot be exported, because {misfit}") };
            match misfit.save_picture(out) {
                Ok(picture) => {
                    bail!("nothing was exported, because {misfit}. The place is red in {}", picture.display())
                }
                Err(error) => bail!("nothing was exported, because {misfit}. There is no picture of it: {error:#}"),
            }
        }
        warnings.push(format!("{misfit}."));
    }
    Ok(CheckedSolids { solids, warnings })
}

fn sorted_and_unique(pieces: impl Iterator<Item = PieceId>) -> Vec<PieceId> {
    let mut pieces: Vec<PieceId> = pieces.collect();
    pieces.sort();
    pieces.dedup();
    pieces
}

/// Chooses a reference head for each generation among the sorted pieces `wanted`.
///
/// Each part gets its first wanted piece, whose solid is built anyway, or else its first piece of all.
fn choose_reference_heads(project: &Project, wanted: &[PieceId]) -> Result<ReferenceHeads> {
    let mut reference_heads = HashMap::new();
    for &piece in wanted {
        let generation = project.part_of(piece)?.generation;
        let Entry::Vacant(entry) = reference_heads.entry(generation) else { continue };
        let mut head = Vec::new();
        for part in project.generation(generation)?.parts {
            let library = project.piece_ids(part.id)?;
            let first_wanted = library.iter().find(|piece| wanted.binary_search(piece).is_ok());
            // A part has no pieces only in a damaged project, which building the solids then reports.
            if let Some(&chosen) = first_wanted.or(library.first()) {
                head.push(chosen);
            }
        }
        entry.insert(head);
    }
    Ok(reference_heads)
}

/// Tries each of `pieces` against the reference head of its generation, unless the cache has the findings of that, and
/// returns the findings in the same order.
fn measure_fit(
    project: &Project,
    builder: &mut SolidBuilder,
    pieces: &[PieceId],
    reference_heads: &ReferenceHeads,
    solids: &HashMap<PieceId, PieceSolid>,
    progress: &Progress,
) -> Result<Vec<FitFindings>> {
    let cache = project.solid_cache();
    let mut kept = Vec::new();
    let mut untried = Vec::new();
    let mut checks = HashMap::new();
    for piece in pieces {
        let tried = &solids[piece];
        let head: Vec<&PieceSolid> = reference_heads[&tried.part.generation].iter().map(|id| &solids[id]).collect();
        let key = findings_key(tried, &head);
        let findings = read_findings(&cache, key);
        if findings.is_none() {
            untried.push((tried, key));
            if let Entry::Vacant(entry) = checks.entry(tried.part.generation) {
                let assembly = builder.assembly(project, &tried.part, progress)?;
                progress.begin_stage("Putting the head together")?;
                let head_solids: Vec<&Solid> = head.iter().map(|other| &other.solid).collect();
                entry.insert(FitCheck::new(assembly, &head_solids));
            }
        }
        kept.push(findings);
    }
    let measured = map_in_batches("Trying the fit", &untried, progress, |&(PieceSolid { part, solid, .. }, key)| {
        let findings = checks[&part.generation].measure(part.position, solid);
        keep_findings(&cache, key, &findings);
        Ok(findings)
    })?;
    let mut measured = measured.into_iter();
    Ok(kept.into_iter().filter_map(|kept| kept.or_else(|| measured.next())).collect())
}

/// One account for each run of flawed pieces of the same part. Only the first of a run is described, and the rest are
/// counted.
fn misfits<'a>(
    pieces: &[PieceId],
    findings: &'a [FitFindings],
    reference_heads: &ReferenceHeads,
    solids: &'a HashMap<PieceId, PieceSolid>,
) -> Vec<Misfit<'a>> {
    let mut flawed_pieces = Vec::new();
    for (piece, found) in pieces.iter().zip(findings) {
        if let Some(flaw) = found.flaws.first() {
            flawed_pieces.push(FlawedPiece { solid: &solids[piece], flaw });
        }
    }
    let mut misfits = Vec::new();
    for run in flawed_pieces.chunk_by(|a, b| a.solid.part.id == b.solid.part.id) {
        let FlawedPiece { solid, flaw } = run[0];
        let reference_head = reference_heads[&solid.part.generation].iter().map(|piece| &solids[piece]).collect();
        misfits.push(Misfit { flawed: solid, reference_head, flaw, other_flawed_count: run.len() - 1 });
    }
    misfits
}

/// Names the pieces on which a large visible area is thin enough to break, if there are any.
fn thin_places_warning(pieces: &[PieceId], findings: &[FitFindings]) -> Option<String> {
    let mut thin_pieces = Vec::new();
    for (piece, found) in pieces.iter().zip(findings) {
        if found.thin_mm2 > MAX_THIN_MM2 {
            thin_pieces.push(format!("{piece} ({:.0} mm²)", found.thin_mm2));
        }
    }
    if thin_pieces.is_empty() {
        return None;
    }
    Some(format!(
        "These have places under {} mm thick that show: {}. They are usually the edges of lids, lips or ears; \
         import the head larger if they break.",
        FitFindings::THIN_MM,
        comma_list(thin_pieces)
    ))
}
