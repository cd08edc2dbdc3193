//! Decides which of a shot's parts each track of cues is for, and finds their pieces.
//!
//! A spreadsheet's column is for the part that heads it. Other cues are for the speaker's mouth: the part whose pieces
//! they name, or on a planned library the parts that they move.

use anyhow::{Context, Result, bail, ensure};
use understudy_import::{Mapping, Track};
use understudy_model::{
    PieceId, UsageError,
    text::{comma_list, find_by_name, normalise_heading},
};

use super::{ReadRequest, by_name, by_shape::MouthShapes};
use crate::project::{CharacterId, CharacterRow, Part, Project, XSheet};

/// The normalised headings, without a final `s`, of a column that is for the mouth whatever that part is called.
const MOUTH_HEADINGS: [&str; 9] = ["mouth", "lip", "mouthshape", "shape", "viseme", "phoneme", "cue", "piece", "value"];
/// What a kit's part may be called if it is the mouth, normalised in the same way.
const MOUTH_PART_NAMES: [&str; 2] = ["mouth", "lip"];
const EYE_PART_NAMES: [&str; 6] = ["eye", "eyelid", "lid", "blink", "brow", "eyebrow"];

/// How likely a part is to be the mouth. The fields are compared in order, and more is likelier.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct MouthRank {
    is_called_mouth: bool,
    may_be_mouth: bool,
    /// How many of the cues have a piece of their own in it.
    match_count: usize,
    /// Eyes that are `open` and `closed` match two cues as well, but a kit has more mouths than eyes.
    piece_count: usize,
}

/// A track with the pieces that it chooses.
pub struct Target {
    pub track: Track,
    /// Each is an index into the sheet's parts, with that part's piece for each of the track's mouths.
    pub columns: Vec<(usize, Vec<Option<PieceId>>)>,
}

impl Target {
    /// The pieces that one of the track's mouths is made with, each after the index of its part.
    pub fn pieces_of(&self, mouth: Option<usize>) -> impl Iterator<Item = (usize, PieceId)> {
        self.columns.iter().filter_map(move |(column, pieces)| Some((*column, pieces[mouth?]?)))
    }
}

/// The character that the request names, itself or by a voice, or else the shot's only one.
pub fn find_speaker(project: &Project, sheet: &XSheet, request: &ReadRequest) -> Result<Option<CharacterRow>> {
    let mut cast = project.characters()?;
    let ids = project.characters_in(sheet.shot.id)?;
    cast.retain(|character| ids.contains(&character.id));
    let named = |name: &String| find_by_name(&cast, name, |character| &character.name).cloned();
    if let Some(name) = &request.character {
        let missing = || UsageError::new(format!("{} has no character called {name}", sheet.shot.name));
        return Ok(Some(named(name).ok_or_else(missing)?));
    }
    let only = cast.first().filter(|_| cast.len() == 1).cloned();
    Ok(only.or(request.voice.as_ref().and_then(named)))
}

pub struct TargetFinder<'a> {
    pub project: &'a Project,
    pub sheet: &'a XSheet,
    pub mapping: &'a Mapping,
    pub speaker: Option<CharacterId>,
    /// The part that the user says is the mouth.
    pub part_name: Option<&'a str>,
}

impl TargetFinder<'_> {
    /// A track that is for no part is left out, with a warning.
    pub fn find_all(&self, tracks: &[Track], warnings: &mut Vec<String>) -> Result<Vec<Target>> {
        let mut targets: Vec<Target> = Vec::new();
        let mut unread = Vec::new();
        for track in tracks {
            let Some(target) = self.find(track, tracks.len() == 1, warnings)? else {
                unread.extend(track.heading.as_deref());
                continue;
            };
            let is_taken =
                |column: &usize| targets.iter().flat_map(|other| &other.columns).any(|(own, _)| own == column);
            if let Some(column) = target.columns.iter().map(|&(column, _)| column).find(is_taken) {
                bail!("two of its columns are for the part {}; remove one", self.sheet.parts[column].title);
            }
            targets.push(target);
        }
        if !unread.is_empty() {
            warnings.push(format!("These columns name no part of the shot, and are not read: {}.", comma_list(unread)));
        }
        Ok(targets)
    }

    fn find(&self, track: &Track, is_only_track: bool, warnings: &mut Vec<String>) -> Result<Option<Target>> {
        let heading = track.heading.as_deref();
        if let Some(column) = heading.map(|heading| self.part_called(heading)).transpose()?.flatten() {
            return self.target_in(track, Some(column), self.sheet.parts[column].character, warnings).map(Some);
        }
        let characters = self.project.characters()?;
        let headed = heading.and_then(|heading| find_by_name(&characters, heading, |character| &character.name));
        let is_speech = is_only_track && track.mouths.iter().all(|mouth| mouth.phoneme().is_some());
        if !(headed.is_some() || is_speech || heading.is_none_or(|heading| is_among(heading, &MOUTH_HEADINGS))) {
            return Ok(None);
        }
        if self.sheet.parts.is_empty() {
            warnings.push(format!("{} has no pieces to set, so only its dialogue is filled.", self.sheet.shot.name));
            return Ok(Some(Target { track: track.clone(), columns: Vec::new() }));
        }
        if let Some(name) = self.part_name {
            let titles = comma_list(self.sheet.parts.iter().map(|part| &part.title));
            let missing = || UsageError::new(format!("the shot has no part called {name}; it has {titles}"));
            let column = self.part_called(name)?.ok_or_else(missing)?;
            return self.target_in(track, Some(column), self.sheet.parts[column].character, warnings).map(Some);
        }
        let speaker = match headed.map(|character| character.id).or(self.speaker) {
            Some(speaker) => speaker,
            None => self.only_character_with_parts()?,
        };
        self.target_in(track, self.named_mouth_part(track, speaker)?, speaker, warnings).map(Some)
    }

    /// The index of the part with this title, or else of the speaker's with this name.
    fn part_called(&self, name: &str) -> Result<Option<usize>> {
        let name = name.to_lowercase();
        let titled = self.columns_where(|part| part.title.to_lowercase() == name);
        let is_speakers = |part: &Part| self.speaker.is_none_or(|speaker| speaker == part.character);
        let named = self.columns_where(|part| part.name.to_lowercase() == name && is_speakers(part));
        let columns = if titled.is_empty() { named } else { titled };
        ensure!(columns.len() <= 1, UsageError::new(format!("several characters have a {name}; choose the character")));
        Ok(columns.first().copied())
    }

    fn columns_where(&self, is_wanted: impl Fn(&Part) -> bool) -> Vec<usize> {
        (0..self.sheet.parts.len()).filter(|&column| is_wanted(&self.sheet.parts[column])).collect()
    }

    fn only_character_with_parts(&self) -> Result<CharacterId> {
        let first = self.sheet.parts[0].character;
        ensure!(
            self.sheet.parts.iter().all(|part| part.character == first),
            UsageError::new(format!("{} has several characters; choose the one who speaks", self.sheet.shot.name))
        );
        Ok(first)
    }

    /// The speaker's part that is called the mouth, or else the one whose pieces the track names best. It is `None` if
    /// the parts must be told by their shapes.
    fn named_mouth_part(&self, track: &Track, speaker: CharacterId) -> Result<Option<usize>> {
        let columns = self.columns_where(|part| part.character == speaker);
        ensure!(!columns.is_empty(), "the character who speaks has no pieces in {}", self.sheet.shot.name);
        let ranks: Vec<MouthRank> = columns.iter().map(|&column| self.rank_as_mouth(track, column)).collect();
        let top_rank = ranks.iter().max();
        let best: Vec<usize> =
            columns.iter().zip(&ranks).filter(|&(_, rank)| Some(rank) == top_rank).map(|(&column, _)| column).collect();
        let has_shapes = best.iter().any(|&column| self.sheet.parts[column].has_mesh);
        match best[..] {
            [only] => Ok(Some(only)),
            _ if has_shapes => Ok(None),
            _ => {
                let titles = comma_list(best.iter().map(|&column| &self.sheet.parts[column].title));
                bail!(UsageError::new(format!("it could be for any of the parts {titles}; choose the part")))
            }
        }
    }

    fn rank_as_mouth(&self, track: &Track, column: usize) -> MouthRank {
        let part = &self.sheet.parts[column];
        let match_count = by_name::count_matches(self.sheet, column, track, self.mapping);
        MouthRank {
            is_called_mouth: !part.has_mesh && is_among(&part.name, &MOUTH_PART_NAMES),
            may_be_mouth: part.has_mesh || !is_among(&part.name, &EYE_PART_NAMES),
            match_count,
            piece_count: if match_count > 0 { self.sheet.libraries[column].len() } else { 0 },
        }
    }

    /// Finds the pieces in one part, or with `None` in each part that the speaker's mouth moves. Pieces are found by
    /// name where they can be, and otherwise by shape.
    fn target_in(
        &self,
        track: &Track,
        column: Option<usize>,
        speaker: CharacterId,
        warnings: &mut Vec<String>,
    ) -> Result<Target> {
        let mut target = Target { track: track.clone(), columns: Vec::new() };
        let mut shapes = None;
        let columns = match column {
            Some(column) => vec![column],
            None => {
                let shapes =
                    shapes.insert(MouthShapes::new(self.project, self.sheet, speaker, track, self.mapping, warnings)?);
                shapes.moved_columns(self.project, self.sheet)?
            }
        };
        for column in columns {
            let mut pieces = by_name::find_pieces(self.sheet, column, &mut target.track, self.mapping, warnings);
            let part = &self.sheet.parts[column];
            let lacks_sound =
                track.mouths.iter().zip(&pieces).any(|(mouth, piece)| mouth.phoneme().is_some() && piece.is_none());
            let is_unnamed = pieces.iter().all(Option::is_none);
            if part.has_mesh && (lacks_sound || is_unnamed) {
                let shapes = match &mut shapes {
                    Some(shapes) => shapes,
                    empty => empty.insert(
                        MouthShapes::new(self.project, self.sheet, speaker, track, self.mapping, warnings)
                            .with_context(|| format!("its cues name no {} piece", part.title))?,
                    ),
                };
                shapes.fill_in_nearest(self.project, part, &mut pieces, warnings)?;
            }
            by_name::check_all_found(self.sheet, column, track, &pieces)?;
            target.columns.push((column, pieces));
        }
        Ok(target)
    }
}

fn is_among(name: &str, known: &[&str]) -> bool {
    let normalised = normalise_heading(name);
    known.contains(&normalised.strip_suffix('s').unwrap_or(&normalised))
}
