//! Reads an import's files of curves, and plays them on the character's rig.
//!
//! *Curves* are recorded weights over time. The *rig* is the character's named shapes.

use anyhow::{Context, Result};
use understudy_import::{ImportedClip, Mapping, drive_rig, file_stem, read_curves};
use understudy_model::{Character, Progress};

use super::{
    animation::Animation,
    report::{ImportReport, ImportedShot},
    request::ImportRequest,
};

/// Plays each of the request's files of curves on the character's rig.
pub fn read_curve_files(
    character: &Character,
    request: &ImportRequest,
    report: &mut ImportReport,
    progress: &Progress,
) -> Result<Vec<Animation>> {
    let mapping = request.mapping.as_deref().map(Mapping::read).transpose()?.unwrap_or_default();
    let mut animations = Vec::new();
    for path in &request.curves {
        progress.begin_stage(format!("Reading {}", path.display()))?;
        let path_text = || path.display().to_string();
        let mut notes = Vec::new();
        let curves = read_curves(path, &character.rig, request.rates, &mut notes).with_context(path_text)?;
        let driven =
            drive_rig(character, &curves, &mapping, request.head_angles, &mut notes).with_context(path_text)?;
        let file_stem = file_stem(path);
        report.notes.extend(notes.iter().map(|note| note.with_prefix(&format!("{file_stem}: "))));
        let report_template = ImportedShot {
            unmatched_curves: driven.unmatched_curves,
            unmatched_shapes: driven.unmatched_shapes,
            ..ImportedShot::default()
        };
        let clip = ImportedClip { name: file_stem.clone(), performance: driven.performance };
        animations.push(Animation { clip, file_stem, report_template });
    }
    Ok(animations)
}
