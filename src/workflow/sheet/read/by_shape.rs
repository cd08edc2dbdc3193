//! Finds a planned library's pieces for a track of cues by their shapes.
//!
//! Each mouth is made on the character's rig, as an import would make it, and takes the piece that is nearest to that.

use std::collections::BTreeMap;

use anyhow::Result;
use understudy_import::{Mapping, Track, check_kit_mapping, check_mapping, drive_rig};
use understudy_model::{
    Curves, PieceId,
    numeric::{
        Matrix,
        vector::{dot, max_or_zero},
    },
    text::comma_list,
};

use super::by_name::kit_of;
use crate::project::{CharacterId, Part, Project, XSheet};

/// A part belongs to the mouth if speech moves it by this share of what it moves the most moved part. Where two parts
/// meet at the nose, the upper moves by about a tenth.
const MIN_MOVED_SHARE: f32 = 0.25;
/// The curves that close the eyes, by which the eyes' part is known.
const BLINK_CURVES: [&str; 2] = ["eyeBlinkLeft", "eyeBlinkRight"];

/// The faces that a track's mouths make on a character.
pub struct MouthShapes {
    character: CharacterId,
    /// A row of coordinates for each mouth.
    faces: Matrix,
    /// For each mouth, its name, or `None` if the rig cannot make it and it is no known sound.
    names: Vec<Option<String>>,
    /// The face with its eyes shut, if the rig can blink.
    blink: Option<Matrix>,
}

impl MouthShapes {
    pub fn new(
        project: &Project,
        sheet: &XSheet,
        character_id: CharacterId,
        track: &Track,
        mapping: &Mapping,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let character = project.character(character_id)?;
        let curves = track.mouths_as_curves();
        // A mapping that names pieces has been applied already.
        let names_pieces = check_kit_mapping(mapping, &kit_of(sheet, &sheet.libraries.concat())).is_ok();
        if !mapping.rows.is_empty() && !names_pieces {
            let notes = check_mapping(mapping, &character.rig, std::slice::from_ref(&curves))?;
            warnings.extend(notes.into_iter().map(|note| note.text));
        }
        let driven = drive_rig(&character, &curves, mapping, false, &mut Vec::new())?;
        let names = track.mouths.iter().map(|mouth| {
            let is_unmatched = driven.unmatched_curves.iter().any(|curve| curve == track.curve_of(mouth));
            (!is_unmatched || mouth.phoneme().is_some()).then(|| mouth.name.clone())
        });
        let shut_eyes = Curves {
            names: BLINK_CURVES.map(str::to_owned).into(),
            weights: Matrix::from_fn(1, BLINK_CURVES.len(), |_, _| 1.0),
        };
        let blink = drive_rig(&character, &shut_eyes, &Mapping::default(), false, &mut Vec::new()).ok();
        Ok(Self {
            character: character_id,
            names: names.collect(),
            faces: driven.performance.coordinates,
            blink: blink.map(|blink| blink.performance.coordinates),
        })
    }

    /// The indices of the sheet's parts that speech moves. One that a blink moves more is left to the eyes, unless it
    /// is the part that speech moves most.
    pub fn moved_columns(&self, project: &Project, sheet: &XSheet) -> Result<Vec<usize>> {
        let mut motions = Vec::new();
        for (column, part) in sheet.parts.iter().enumerate() {
            if part.character == self.character && part.has_mesh {
                let blink_mm = self.blink.as_ref().map_or(Ok(0.0), |blink| largest_motion_mm(project, part, blink))?;
                motions.push((column, largest_motion_mm(project, part, &self.faces)?, blink_mm));
            }
        }
        let most_mm = max_or_zero(motions.iter().map(|&(_, speech_mm, _)| speech_mm));
        motions.retain(|&(_, speech_mm, blink_mm)| speech_mm >= (MIN_MOVED_SHARE * most_mm).max(blink_mm).min(most_mm));
        Ok(motions.into_iter().map(|(column, ..)| column).collect())
    }

    /// Gives each mouth that has no piece yet the nearest of a part's. Mouths that must share a piece go in `warnings`.
    pub fn fill_in_nearest(
        &self,
        project: &Project,
        part: &Part,
        pieces: &mut [Option<PieceId>],
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let mut sharers: BTreeMap<PieceId, Vec<&str>> = BTreeMap::new();
        let nearest_pieces = project.nearest_pieces_to(part.id, &self.faces)?;
        for ((piece, name), nearest) in pieces.iter_mut().zip(&self.names).zip(nearest_pieces) {
            if let Some(name) = name {
                sharers.entry(*piece.get_or_insert(nearest)).or_default().push(name);
            }
        }
        let shared = sharers.iter().filter(|(_, names)| names.len() > 1);
        let groups: Vec<String> = shared.map(|(piece, names)| format!("{piece} for {}", comma_list(names))).collect();
        if !groups.is_empty() {
            warnings.push(format!("One {} piece is the nearest to several cues: {}.", part.title, groups.join("; ")));
        }
        Ok(())
    }
}

/// The most that any of the faces moves a part from rest, as a root mean square over its surface.
fn largest_motion_mm(project: &Project, part: &Part, faces: &Matrix) -> Result<f32> {
    Ok(max_or_zero(project.signatures_of(part.id, faces)?.iter().map(|signature| dot(signature, signature).sqrt())))
}
