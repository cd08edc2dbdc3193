//! Gives frames the pieces that the user has chosen, and changes no other frame.
//!
//! The pieces are pinned, so no plan changes them. A *hold* (a frame that shows the photograph of the frame before)
//! becomes an ordinary frame if it ends up with other pieces than that frame.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use understudy_model::{Frame, FrameRange, PieceId, UsageError};

use super::{edit::frames_phrase, structure::ShownPieces};
use crate::project::{ChosenBy, Project, Shot, XSheet};

/// A piece for one frame.
#[derive(Clone, Copy, Debug)]
pub struct PieceChoice {
    pub frame: Frame,
    pub piece: PieceId,
}

/// What setting pieces did besides.
#[derive(Default)]
pub struct SetOutcome {
    /// The frames that were left as they are, because they are shot with other pieces.
    pub already_shot: Vec<FrameRange>,
    /// The holds that now need a photograph of their own.
    pub released: Vec<FrameRange>,
}

impl SetOutcome {
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if !self.already_shot.is_empty() {
            warnings.push(format!(
                "Already shot with other pieces, and not changed: {}.",
                frames_phrase(&self.already_shot)
            ));
        }
        if !self.released.is_empty() {
            warnings.push(format!("No longer held from the frame before: {}.", frames_phrase(&self.released)));
        }
        warnings
    }
}

/// Gives all of a range the same pieces. It fails if that can change none of it, because it is all shot with others.
pub fn set_range(
    project: &Project,
    shot: &Shot,
    range: FrameRange,
    pieces: &[PieceId],
    reshoot: bool,
) -> Result<Vec<String>> {
    let sheet = project.xsheet(shot)?;
    let mut columns = Vec::new();
    for &piece in pieces {
        let column = column_of(&sheet, piece)?;
        let title = &sheet.parts[column].title;
        ensure!(!columns.contains(&column), UsageError::new(format!("a frame can have only one {title} piece")));
        columns.push(column);
    }
    let frames = range.indices().map(Frame::from_index);
    let choices: Vec<PieceChoice> =
        frames.flat_map(|frame| pieces.iter().map(move |&piece| PieceChoice { frame, piece })).collect();
    let outcome = set_pieces(project, &sheet, &choices, reshoot)?;
    ensure!(
        outcome.already_shot != [range],
        "{} of {} cannot change, being shot already; choose to reshoot, which puts the picture in the bin",
        frames_phrase(&[range]),
        shot.name
    );
    Ok(outcome.warnings())
}

/// Stores the choices, whose frames must be on the sheet. It is to be called within [`super::change_sheet`].
///
/// A frame that is shot with other pieces keeps them, unless `reshoot` puts its picture in the bin.
pub fn set_pieces(project: &Project, sheet: &XSheet, choices: &[PieceChoice], reshoot: bool) -> Result<SetOutcome> {
    let mut new_rows: BTreeMap<Frame, Vec<PieceId>> = BTreeMap::new();
    for choice in choices {
        let row = new_rows.entry(choice.frame).or_insert_with(|| sheet.pieces(choice.frame).to_vec());
        row[column_of(sheet, choice.piece)?] = choice.piece;
    }
    let is_shot = project.captured_frames(&sheet.shot)?;
    let differs_from_picture = |frame: &Frame| is_shot[frame.index()] && new_rows[frame] != sheet.pieces(*frame);
    let shot_otherwise: Vec<Frame> = new_rows.keys().copied().filter(differs_from_picture).collect();
    let (reshot, kept) = if reshoot { (shot_otherwise, Vec::new()) } else { (Vec::new(), shot_otherwise) };
    for frame in &kept {
        new_rows.remove(frame);
    }

    let released = project.keeping_pictures(sheet.shot.id, || release_holds(project, sheet, &new_rows, &reshot))?;
    for choice in choices.iter().filter(|choice| new_rows.contains_key(&choice.frame)) {
        let part = &sheet.parts[column_of(sheet, choice.piece)?];
        project.assign(sheet.frame_id(choice.frame), part.id, choice.piece, ChosenBy::User)?;
    }
    if let Some(take) = sheet.shot.current_take {
        for &frame in &reshot {
            project.bin_capture(take, sheet.frame_id(frame))?;
        }
    }
    Ok(SetOutcome { already_shot: FrameRange::runs(kept), released: FrameRange::runs(released) })
}

/// Makes ordinary frames of the holds that can no longer show the photograph of the frame before, and returns them.
/// `reshot` is sorted. Its frames are given all their pieces, because their pictures will no longer say which they
/// have.
fn release_holds(
    project: &Project,
    sheet: &XSheet,
    new_rows: &BTreeMap<Frame, Vec<PieceId>>,
    reshot: &[Frame],
) -> Result<Vec<Frame>> {
    let row_of = |frame: Frame| new_rows.get(&frame).map_or(sheet.pieces(frame), Vec::as_slice);
    let mut released = Vec::new();
    let mut shown = Vec::new();
    for (index, sheet_frame) in sheet.frames.iter().enumerate() {
        let frame = Frame::from_index(index);
        let is_reshot = reshot.binary_search(&frame).is_ok();
        let would_be_hold = sheet_frame.hold.is_some() && (sheet.is_hold(frame) || is_reshot);
        let is_released = would_be_hold && row_of(frame) != row_of(Frame(frame.0 - 1));
        if is_released {
            released.push(frame);
        }
        if is_released || is_reshot {
            shown.push((sheet_frame.id, ShownPieces::of(project, &sheet.shot, frame)?));
        }
    }
    for (frame, pieces) in shown {
        pieces.give_to(project, frame)?;
    }
    for &frame in &released {
        project.set_hold(sheet.frame_id(frame), None)?;
    }
    Ok(released)
}

fn column_of(sheet: &XSheet, piece: PieceId) -> Result<usize> {
    let column = sheet.libraries.iter().position(|library| library.binary_search(&piece).is_ok());
    column.with_context(|| format!("{piece} is not among the pieces that {} is shot with", sheet.shot.name))
}
