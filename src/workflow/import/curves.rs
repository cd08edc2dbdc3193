//! Reads an import's files of curves, and plays them on the character's rig.
//!
//! *Curves* are recorded weights over time. The *rig* is the character's named shapes. A *mapping* is the user's table
//! of which curve drives which shape.

mod blank_mapping;

use std::{
    fmt,
    path::{Path, PathBuf},
};

use anyhow::{Context, Error, Result};
use understudy_import::{
    CueOptions, ImportedClip, Mapping, check_mapping, drive_rig, file_stem, read_cues, read_curves_for,
};
use understudy_model::{Character, Curves, Message, Progress, Remedy};

use self::blank_mapping::offer_blank_mapping;
use super::{
    animation::Animation,
    prepared::PreparedImport,
    report::{ImportReport, ImportedShot},
    request::ImportRequest,
};
use crate::{project::Dialogue, workflow::heard::dialogue_of};

/// Plays each of the request's files of curves on the character's rig.
pub fn read_curve_files(
    character: &Character,
    request: &ImportRequest,
    report: &mut ImportReport,
    progress: &Progress,
) -> Result<Vec<Animation>> {
    let mapping = request.mapping.as_deref().map(Mapping::read).transpose()?.unwrap_or_default();
    let mut recordings = Vec::new();
    let mut dialogues = Vec::new();
    for path in &request.curves {
        progress.begin_stage(format!("Reading {}", path.display()))?;
        let mut notes = Vec::new();
        let options = CueOptions {
            character: Some(&report.character),
            shot: request.shot.as_deref(),
            ..CueOptions::new(request.rates)
        };
        let curves = read_curves_for(path, options, &mut notes).with_context(|| path.display().to_string())?;
        dialogues.push(read_dialogue(path, options, &curves));
        recordings.push(curves);
        add_notes(report, path, &notes);
    }
    if let Some(path) = &request.mapping {
        let notes = check_mapping(&mapping, &character.rig, &recordings);
        report.notes.extend(notes.with_context(|| Unplayed::new(path, character, report))?);
    }
    let play = |((path, curves), dialogue): ((&PathBuf, &Curves), Vec<Dialogue>)| {
        let mut notes = Vec::new();
        let driven = drive_rig(character, curves, &mapping, request.head_angles, &mut notes);
        let driven = driven.with_context(|| Unplayed::new(path, character, report))?;
        add_notes(report, path, &notes);
        let report_template = ImportedShot {
            unmatched_curves: driven.unmatched_curves,
            unmatched_shapes: driven.unmatched_shapes,
            ..ImportedShot::default()
        };
        let clip = ImportedClip { name: file_stem(path), performance: driven.performance };
        Ok(Animation { clip, file_stem: file_stem(path), report_template, dialogue })
    };
    request.curves.iter().zip(&recordings).zip(dialogues).map(play).collect()
}

/// What is heard at each frame of some curves. It is empty unless their file holds cues, whose weights are all 0 or 1.
fn read_dialogue(path: &Path, options: CueOptions, curves: &Curves) -> Vec<Dialogue> {
    if curves.weights.values().iter().any(|&weight| weight != 0.0 && weight != 1.0) {
        return Vec::new();
    }
    // The file has been read as curves already, and has given its notes.
    let Ok(cues) = read_cues(path, options, &mut Vec::new()) else { return Vec::new() };
    let dialogue = dialogue_of(&cues, curves.weights.rows(), options.rates.fps);
    if dialogue.iter().all(|heard| *heard == Dialogue::default()) { Vec::new() } else { dialogue }
}

fn add_notes(report: &mut ImportReport, path: &Path, notes: &[Message]) {
    report.notes.extend(notes.iter().map(|note| note.with_prefix(&format!("{}: ", file_stem(path)))));
}

/// The context of an error in playing curves. It reads as the file's path, and keeps what had been read until then.
#[derive(Debug)]
struct Unplayed {
    path: PathBuf,
    character: Character,
    report: ImportReport,
}

impl Unplayed {
    fn new(path: &Path, character: &Character, report: &ImportReport) -> Self {
        Self { path: path.to_owned(), character: character.clone(), report: report.clone() }
    }
}

impl fmt::Display for Unplayed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.path.display().fmt(f)
    }
}

impl PreparedImport {
    /// The character of an import that failed only in playing its curves, with no shots. It is only for showing.
    pub fn salvage(error: &Error) -> Option<Self> {
        let Unplayed { character, report, .. } = error.downcast_ref()?;
        Some(Self { report: report.clone(), ..Self::new(&report.character, character.clone()) })
    }

    /// Stores what was prepared, or passes on its error. If few of the curves match the rig's shapes, or none, this
    /// also writes a mapping for the user to fill in, and names it in the report or the error.
    pub fn store_or_offer_mapping(
        prepared: Result<Self>,
        folder: &Path,
        request: &ImportRequest,
    ) -> Result<ImportReport> {
        let error = match prepared {
            Ok(prepared) => {
                let mut report = prepared.store(folder)?;
                if let Some(offer) = offer_blank_mapping(&prepared.character, &report.character, folder, request) {
                    let text = format!("Few of the curves match the rig's shapes; {offer}.");
                    report.notes.push(Message::with_remedy(text, Remedy::PairCurves));
                }
                return Ok(report);
            }
            Err(error) => error,
        };
        if let Some(Unplayed { character, report, .. }) = error.downcast_ref()
            && let Some(Message { remedy: Some(Remedy::PairCurves), .. }) = error.downcast_ref()
            && let Some(offer) = offer_blank_mapping(character, &report.character, folder, request)
        {
            return Err(Message::with_remedy(format!("{error:#}; {offer}"), Remedy::PairCurves).into());
        }
        Err(error)
    }
}
