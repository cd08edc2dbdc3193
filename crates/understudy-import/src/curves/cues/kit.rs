//! Finds the piece of a kit for each mouth that cues name.
//!
//! In order, a mouth takes the piece that the user's mapping gives it, the piece of its ID or name, the piece that
//! makes the same sound in the kit's own set of names, or the piece that looks most like it.

use anyhow::{Result, ensure};
use understudy_model::text::{comma_list, find_by_name};

use super::{
    track::{Mouth, Track},
    vocabulary::recognise,
};
use crate::curves::{
    mapping::{Mapping, MappingRow},
    visemes::Viseme,
};

/// A substitute that a rig would show more faintly than this is too unlike a mouth to stand in at full strength.
const MIN_SUBSTITUTE_WEIGHT: f32 = 0.5;

pub struct KitPiece {
    pub id: String,
    pub name: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MatchKind {
    Mapped,
    /// The cue has the piece's ID or name.
    Named,
    /// The piece makes the same sound under another name.
    Equivalent,
    /// The kit has no piece for the sound.
    StandIn,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct KitMatch {
    /// An index into the kit.
    pub piece: usize,
    pub kind: MatchKind,
}

struct Kit<'a> {
    pieces: &'a [KitPiece],
    visemes: Vec<Option<Viseme>>,
    /// The kit and the cues are named by different sets, in which one letter may be two mouths.
    has_other_set: bool,
}

/// The piece for each of the track's mouths, where there is one.
///
/// A mouth of unknown sound, such as a piece's ID, learns it from its piece, so that sampling keeps its closures.
pub fn match_kit(track: &mut Track, pieces: &[KitPiece], mapping: &Mapping) -> Vec<Option<KitMatch>> {
    let names: Vec<&str> = pieces.iter().map(|piece| piece.name.as_deref().unwrap_or_default()).collect();
    let vocabulary = recognise(&names, track.set);
    let mut kit = Kit { pieces, visemes: vocabulary.visemes, has_other_set: vocabulary.set != track.set };
    // Whoever typed only the kit's own names into a spreadsheet meant those pieces.
    let is_typed = |mouth: &Mouth| mouth.place.is_none() || find_piece(pieces, &mouth.name).is_some();
    let uses_kit_names = track.heading.is_some() && track.mouths.iter().all(is_typed);
    kit.has_other_set &= !uses_kit_names;
    kit.learn_from_mapping(track, mapping);

    let matches: Vec<Option<KitMatch>> = track.mouths.iter().map(|mouth| kit.choose(mouth, mapping)).collect();
    for (mouth, found) in track.mouths.iter_mut().zip(&matches) {
        if let Some(viseme) = found.and_then(|found| kit.visemes[found.piece])
            && (uses_kit_names || mouth.viseme.is_none())
        {
            mouth.viseme = Some(viseme);
            track.set = track.set.or(vocabulary.set);
        }
    }
    matches
}

/// Returns a warning for every row of a mapping that names no piece. It is an error if none names one.
pub fn check_kit_mapping(mapping: &Mapping, pieces: &[KitPiece]) -> Result<Vec<String>> {
    let mut faults = mapping.faults.clone();
    let filled_rows = mapping.rows.iter().filter(|row| !row.curve.is_empty() && !row.shape.is_empty());
    let (usable, unusable): (Vec<_>, Vec<_>) = filled_rows.partition(|row| find_piece(pieces, &row.shape).is_some());
    faults.extend(unusable.iter().map(|row| format!("line {}: no piece is called \"{}\"", row.line, row.shape)));
    ensure!(
        !usable.is_empty(),
        "no row of the mapping can be used{}; it needs the columns cue and piece, and the pieces are {}",
        faults.first().map_or(String::new(), |fault| format!(" ({fault})")),
        comma_list(pieces.iter().map(|piece| piece.name.as_ref().unwrap_or(&piece.id)))
    );
    Ok(faults.iter().map(|fault| format!("Not used in the mapping: {fault}.")).collect())
}

/// The index of the piece with this name or ID.
fn find_piece(pieces: &[KitPiece], text: &str) -> Option<usize> {
    let names: Vec<(usize, &str)> =
        pieces.iter().enumerate().filter_map(|(index, piece)| Some((index, piece.name.as_deref()?))).collect();
    let named = find_by_name(&names, text, |(_, name)| name).map(|&(index, _)| index);
    named.or_else(|| pieces.iter().position(|piece| piece.id.eq_ignore_ascii_case(text)))
}

impl Kit<'_> {
    /// A piece whose name says nothing makes the sound of the cue that is mapped to it, and can stand in for others.
    fn learn_from_mapping(&mut self, track: &Track, mapping: &Mapping) {
        let cue_names: Vec<&str> = mapping.rows.iter().map(|row| row.curve.as_str()).collect();
        for (row, viseme) in mapping.rows.iter().zip(recognise(&cue_names, track.set).visemes) {
            if let Some(piece) = find_piece(self.pieces, &row.shape) {
                self.visemes[piece] = self.visemes[piece].or(viseme);
            }
        }
    }

    fn choose(&self, mouth: &Mouth, mapping: &Mapping) -> Option<KitMatch> {
        let rows: Vec<&MappingRow> =
            mapping.rows.iter().filter(|row| find_piece(self.pieces, &row.shape).is_some()).collect();
        let mapped =
            find_by_name(&rows, &mouth.name, |row| &row.curve).and_then(|row| find_piece(self.pieces, &row.shape));
        let means_otherwise = |&piece: &usize| {
            let sounds = mouth.viseme.zip(self.visemes[piece]);
            self.has_other_set && mouth.name.len() == 1 && sounds.is_some_and(|(own, other)| own != other)
        };
        let named = find_piece(self.pieces, &mouth.name).filter(|piece| !means_otherwise(piece));
        let found = |piece: Option<usize>, kind: MatchKind| piece.map(|piece| KitMatch { piece, kind });
        found(mapped, MatchKind::Mapped)
            .or(found(named, MatchKind::Named))
            .or_else(|| found(self.piece_for(mouth.viseme?), MatchKind::Equivalent))
            .or_else(|| found(self.stand_in_for(mouth.viseme?), MatchKind::StandIn))
    }

    fn piece_for(&self, viseme: Viseme) -> Option<usize> {
        self.visemes.iter().position(|&own| own == Some(viseme))
    }

    fn stand_in_for(&self, viseme: Viseme) -> Option<usize> {
        // A rig rests with no shape at all, but a kit must show something.
        let substitutes = if viseme == Viseme::Rest { &[(Viseme::P, 1.0)] } else { viseme.substitutes() };
        let mut alike = substitutes.iter().filter(|&&(_, weight)| weight >= MIN_SUBSTITUTE_WEIGHT);
        alike.find_map(|&(substitute, _)| self.piece_for(substitute)).or_else(|| {
            let known = self.visemes.iter().flatten().copied();
            self.piece_for(known.min_by(|&a, &b| viseme.unlikeness(a).total_cmp(&viseme.unlikeness(b)))?)
        })
    }
}
