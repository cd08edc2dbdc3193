//! Finds a part's pieces for a track of cues by their IDs and names, and by what those names mean.

use anyhow::{Result, bail};
use understudy_import::{KitMatch, KitPiece, Mapping, MatchKind, Track, match_kit};
use understudy_model::{PieceId, text::comma_list};

use crate::{project::XSheet, workflow::sheet::piece_names::find_piece};

pub fn kit_of(sheet: &XSheet, pieces: &[PieceId]) -> Vec<KitPiece> {
    let describe =
        |&piece: &PieceId| KitPiece { id: piece.to_string(), name: sheet.piece_name(piece).map(str::to_owned) };
    pieces.iter().map(describe).collect()
}

/// How many of the track's mouths have a piece of their own in the part at `column`.
pub fn count_matches(sheet: &XSheet, column: usize, track: &Track, mapping: &Mapping) -> usize {
    let matches = match_kit(&mut track.clone(), &kit_of(sheet, &sheet.libraries[column]), mapping);
    matches.iter().flatten().filter(|found| found.kind != MatchKind::StandIn).count()
}

/// The piece for each of the track's mouths, where there is one. The pieces that stand in for others go in `warnings`.
pub fn find_pieces(
    sheet: &XSheet,
    column: usize,
    track: &mut Track,
    mapping: &Mapping,
    warnings: &mut Vec<String>,
) -> Vec<Option<PieceId>> {
    let library = &sheet.libraries[column];
    let title = &sheet.parts[column].title;
    let matches = match_kit(track, &kit_of(sheet, library), mapping);
    let mut pieces = Vec::new();
    let mut stand_ins = Vec::new();
    // A part with a mesh finds a better stand-in by its shape.
    let is_usable = |found: &KitMatch| found.kind != MatchKind::StandIn || !sheet.parts[column].has_mesh;
    for (mouth, found) in track.mouths.iter().zip(matches) {
        let found = found.filter(is_usable);
        if let Some(found) = found.filter(|found| found.kind == MatchKind::StandIn && mouth.place.is_some()) {
            stand_ins.push(format!("{} for {}", sheet.piece_label(library[found.piece]), mouth.name));
        }
        // An ID may be written loosely, as in `b7`.
        let as_typed = || find_piece(sheet, &format!("{title}={}", mouth.name)).ok();
        pieces.push(found.map(|found| library[found.piece]).or_else(as_typed));
    }
    if !stand_ins.is_empty() {
        warnings.push(format!("Some cues have no {title} piece, so others stand in: {}.", stand_ins.join(", ")));
    }
    pieces
}

/// Fails if a mouth that the file names has no piece. A rest that it only implies may have none.
pub fn check_all_found(sheet: &XSheet, column: usize, track: &Track, pieces: &[Option<PieceId>]) -> Result<()> {
    for (mouth, piece) in track.mouths.iter().zip(pieces) {
        if piece.is_none()
            && let Some(place) = &mouth.place
        {
            let name = &mouth.name;
            let title = &sheet.parts[column].title;
            let choices = comma_list(sheet.libraries[column].iter().map(|&piece| sheet.piece_label(piece)));
            bail!("{place}: no {title} piece is called \"{name}\"; correct it, or map it to one of {choices}");
        }
    }
    Ok(())
}
