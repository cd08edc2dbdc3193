//! What has to be on the table to finish a shot.

use std::collections::HashMap;

use anyhow::Result;
use serde::Serialize;
use understudy_model::text::natural_key;

use super::{PieceCopy, Project, XSheet};

#[derive(Clone, Debug, Serialize)]
pub struct Need {
    #[serde(flatten)]
    pub copy: PieceCopy,
    pub part: String,
    pub first_step: usize,
    pub frames: usize,
}

impl Need {
    pub const TITLES: [&str; 7] = ["Box", "Slot", "Piece", "Part", "First step", "Frames", "State"];

    pub fn cells(&self) -> Vec<String> {
        let (tray, slot) = self
            .copy
            .place
            .as_ref()
            .map_or(("none".to_owned(), String::new()), |place| (place.tray.clone(), place.slot.to_string()));
        let state = if self.copy.state.is_on_hand() {
            self.copy.state.to_string()
        } else {
            format!("MISSING ({})", self.copy.state)
        };
        vec![
            tray,
            slot,
            self.copy.name(),
            self.part.clone(),
            self.first_step.to_string(),
            self.frames.to_string(),
            state,
        ]
    }
}

impl Project {
    /// The pieces of the frames that are not yet shot, cores included: by box, then in order of first use.
    pub fn needs(&self, sheet: &XSheet) -> Result<Vec<Need>> {
        let done = self.done(&sheet.shot)?;
        let mut cores = Vec::new();
        for character in self.cast(sheet.shot.id)? {
            for part in self
                .generation_in(&sheet.shot, character)?
                .into_iter()
                .flat_map(|generation| generation.parts)
                .filter(|part| part.is_core())
            {
                cores.extend(self.piece_ids(part.id)?);
            }
        }
        let (mut needs, mut places) = (Vec::<Need>::new(), HashMap::new());
        for (step, frame) in sheet.order().enumerate().filter(|(_, frame)| !done[frame.index()]) {
            for &piece in cores.iter().chain(sheet.pieces(frame)) {
                let place = *places.entry(piece).or_insert(needs.len());
                if place == needs.len() {
                    needs.push(Need {
                        copy: self.best_copy(piece)?,
                        part: self.part_of(piece)?.title,
                        first_step: step + 1,
                        frames: 0,
                    });
                }
                needs[place].frames += 1;
            }
        }
        needs.sort_by_cached_key(|need| {
            (need.copy.place.is_none(), need.copy.place.as_ref().map(|place| natural_key(&place.tray)))
        });
        Ok(needs)
    }
}
