//! Fills a shot's X-sheet from a file of cues: the pieces of its frames, and the words, phonemes and notes beside them.
//!
//! The cues are laid onto the shot's *poses* (frames that are photographed, each with the holds that follow it), so no
//! hold is lost. Frames that are shot keep their pieces.

mod by_name;
mod by_shape;
mod clock;
mod dialogue;
mod targets;

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use understudy_import::{CueOptions, CueSheet, FrameRates, Mapping, check_kit_mapping, read_cues};
use understudy_model::{Frame, text::count_noun};

use self::{
    clock::ShotClock,
    targets::{Target, TargetFinder, find_speaker},
};
use super::{
    change_sheet,
    pieces::{PieceChoice, set_pieces},
    report::SheetReport,
};
use crate::project::{ChosenBy, Hold, Project, Shot, XSheet};

#[derive(Clone, Debug, Default)]
pub struct ReadRequest {
    pub file: PathBuf,
    /// A table that gives cues their pieces, or on a planned library their shapes.
    pub mapping: Option<PathBuf>,
    /// Who speaks, if the shot has several characters.
    pub character: Option<String>,
    /// The part that is the mouth, if that is unclear.
    pub part: Option<String>,
    /// Which voice of a Papagayo file to take.
    pub voice: Option<String>,
    /// The rate at which the file counts frames, if it is not the one that the file states or else the shot's.
    pub source_fps: Option<f64>,
}

/// Reads the cues into the shot, as one edit.
pub fn read(project: &Project, shot: &Shot, request: &ReadRequest) -> Result<SheetReport> {
    let mapping = request.mapping.as_deref().map(Mapping::read).transpose()?.unwrap_or_default();
    let file_name = request.file.file_name().unwrap_or_default().to_string_lossy();
    project.transaction(|| {
        let sheet = project.xsheet(&project.shot(shot.id)?)?;
        let description = format!("read {file_name} into {}", sheet.shot.name);
        change_sheet(project, &sheet.shot, &description, || fill_sheet(project, &sheet, request, &mapping))
    })
}

/// Returns warnings.
fn fill_sheet(project: &Project, sheet: &XSheet, request: &ReadRequest, mapping: &Mapping) -> Result<Vec<String>> {
    let in_file = || request.file.display().to_string();
    let speaker = find_speaker(project, sheet, request)?;
    let options = CueOptions {
        rates: FrameRates { fps: sheet.shot.fps, source_fps: request.source_fps },
        voice: request.voice.as_deref(),
        character: speaker.as_ref().map(|speaker| speaker.name.as_str()),
        shot: Some(&sheet.shot.name),
    };
    let mut notes = Vec::new();
    let cues = read_cues(&request.file, options, &mut notes).with_context(in_file)?;
    let mut warnings: Vec<String> = notes.into_iter().map(|note| note.text).collect();

    // Where there are meshes, a mapping may name shapes instead, and is then checked against the rig.
    let kit = by_name::kit_of(sheet, &sheet.libraries.concat());
    if let Some(path) = &request.mapping {
        match check_kit_mapping(mapping, &kit) {
            Ok(faults) => warnings.extend(faults),
            Err(_) if sheet.parts.iter().any(|part| part.has_mesh) => {}
            Err(error) => return Err(error.context(path.display().to_string())),
        }
    }

    let speaker = speaker.map(|speaker| speaker.id);
    let finder = TargetFinder { project, sheet, mapping, speaker, part_name: request.part.as_deref() };
    let targets = finder.find_all(&cues.tracks, &mut warnings).with_context(in_file)?;
    let has_text = !(cues.words.is_empty() && cues.phonemes.is_empty() && cues.notes.is_empty());
    ensure!(!targets.is_empty() || has_text, "{}: {}", in_file(), nothing_to_read(sheet));

    let clock = ShotClock::new(sheet, &cues);
    warnings.extend(give_pieces(project, sheet, &targets, &clock)?);
    warnings.extend(length_warning(&cues, &targets, &clock));
    dialogue::store(project, sheet, &cues, &targets, &clock)?;
    Ok(warnings)
}

fn nothing_to_read(sheet: &XSheet) -> String {
    let titles = sheet.parts.iter().map(|part| part.title.as_str()).filter(|&title| title != "mouth");
    let headings: Vec<&str> = titles.chain(["mouth", "words", "notes"]).collect();
    format!("none of its columns can be read; head one with any of: {}", headings.join(", "))
}

/// Returns warnings.
fn give_pieces(project: &Project, sheet: &XSheet, targets: &[Target], clock: &ShotClock) -> Result<Vec<String>> {
    let is_shot = project.captured_frames(&sheet.shot)?;
    let mut warnings = Vec::new();
    let mut choices = Vec::new();
    for target in targets.iter().filter(|target| !target.columns.is_empty()) {
        let sampled = target.track.sample(&clock.pose_spans());
        warnings.extend(sampled.loss_note());
        for (pose, mouth) in clock.poses.iter().zip(sampled.mouths) {
            for (_, piece) in target.pieces_of(mouth) {
                choices.extend(pose.clone().map(|index| PieceChoice { frame: Frame::from_index(index), piece }));
            }
        }
    }
    warnings.extend(set_pieces(project, sheet, &choices, false)?.warnings());

    // A frame that is held only because the shot is on twos stores its own cue, which shows if it is put on ones.
    for target in targets {
        for (index, mouth) in target.track.sample(&clock.frame_spans()).mouths.into_iter().enumerate() {
            if sheet.frames[index].hold == Some(Hold::Cadence) && !is_shot[index] {
                for (column, piece) in target.pieces_of(mouth) {
                    project.assign(sheet.frames[index].id, sheet.parts[column].id, piece, ChosenBy::User)?;
                }
            }
        }
    }
    Ok(warnings)
}

/// Says so if the cues are longer or shorter than the shot.
fn length_warning(cues: &CueSheet, targets: &[Target], clock: &ShotClock) -> Option<String> {
    let last_cues = targets.iter().filter_map(|target| target.track.cues().next_back());
    let ends = last_cues.map(|(start_seconds, mouth)| if mouth.is_rest() { start_seconds } else { cues.end_seconds });
    let spoken_frames = clock.frames_until(ends.reduce(f64::max)?);
    let cued_frames = clock.frames_until(cues.end_seconds);
    if spoken_frames > clock.frame_count {
        let extra = count_noun(spoken_frames - clock.frame_count, "frame");
        return Some(format!("The cues are longer than the shot by {extra}, which are left out."));
    }
    (cued_frames < clock.frame_count).then(|| {
        let missing = count_noun(clock.frame_count - cued_frames, "frame");
        format!("The cues are shorter than the shot by {missing}, so the last is held to the end.")
    })
}
