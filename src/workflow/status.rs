//! Where a project stands.

use std::fmt;

use anyhow::Result;
use serde::Serialize;
use understudy_model::text::{columns, count};

use crate::project::{Project, Shot};

#[derive(Debug, Serialize)]
pub struct StatusReport {
    pub characters: Vec<CharacterStatus>,
    pub shots: Vec<ShotStatus>,
}

#[derive(Debug, Serialize)]
pub struct CharacterStatus {
    pub name: String,
    pub generation: Option<u32>,
    pub parts: Vec<PartStatus>,
}

#[derive(Debug, Serialize)]
pub struct PartStatus {
    pub name: String,
    pub pieces: usize,
    pub on_hand: usize,
}

#[derive(Debug, Serialize)]
pub struct ShotStatus {
    pub name: String,
    pub characters: Vec<String>,
    pub frames: usize,
    pub fps: f64,
    pub planned: bool,
    /// In the current take.
    pub captured: usize,
    pub takes: Vec<TakeStatus>,
}

#[derive(Debug, Serialize)]
pub struct TakeStatus {
    pub number: u32,
    pub current: bool,
    pub captured: usize,
}

pub fn status(project: &Project) -> Result<StatusReport> {
    let (rows, mut characters, mut shots) = (project.characters()?, Vec::new(), Vec::new());
    for row in &rows {
        let (generation, mut parts) = (project.current_generation(row.id)?, Vec::new());
        for part in generation.iter().flat_map(|generation| &generation.parts) {
            let copies: Vec<_> =
                project.piece_ids(part.id)?.into_iter().map(|piece| project.best_copy(piece)).collect::<Result<_>>()?;
            parts.push(PartStatus {
                name: part.name.clone(),
                pieces: copies.len(),
                on_hand: copies.iter().filter(|copy| copy.state.is_on_hand()).count(),
            });
        }
        characters.push(CharacterStatus {
            name: row.name.clone(),
            generation: generation.map(|generation| generation.number),
            parts,
        });
    }
    for shot in project.shots()? {
        let (cast, mut takes) = (project.cast(shot.id)?, Vec::new());
        for take in project.takes(shot.id)? {
            takes.push(TakeStatus {
                number: take.number,
                current: shot.take == Some(take.id),
                captured: project.frames_shot(&shot, Some(take.id))?,
            });
        }
        shots.push(ShotStatus {
            characters: rows.iter().filter(|row| cast.contains(&row.id)).map(|row| row.name.clone()).collect(),
            planned: project.planned_sheet(&shot)?.is_some(),
            captured: project.frames_shot(&shot, shot.take)?,
            frames: shot.frame_count,
            fps: shot.fps,
            name: shot.name,
            takes,
        });
    }
    Ok(StatusReport { characters, shots })
}

/// The named shot, or else the first that is unfinished, or else the last.
pub fn shot_to_shoot(project: &Project, name: Option<&str>) -> Result<Shot> {
    let mut shots = project.shots_named(name)?;
    for shot in &shots {
        if project.frames_shot(shot, shot.take)? < shot.frame_count {
            return Ok(shot.clone());
        }
    }
    shots.pop().ok_or_else(|| anyhow::anyhow!("the project has no shots yet; `understudy import` adds them"))
}

impl fmt::Display for StatusReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for character in &self.characters {
            match character.generation {
                Some(number) => writeln!(f, "{}, generation {number}", character.name)?,
                None => writeln!(f, "{}: not planned yet", character.name)?,
            }
            character.parts.iter().try_for_each(|part| {
                writeln!(f, "  {}: {}, {} on hand", part.name, count(part.pieces, "piece"), part.on_hand)
            })?;
        }
        let row = |shot: &ShotStatus| {
            let take = shot
                .takes
                .iter()
                .find(|take| take.current)
                .map_or("none".to_owned(), |take| format!("{} of {}", take.number, shot.takes.len()));
            let progress = if shot.planned {
                format!("{} of {} shot", shot.captured, shot.frames)
            } else {
                "needs `understudy plan`".to_owned()
            };
            vec![
                shot.name.clone(),
                shot.characters.join(", "),
                shot.frames.to_string(),
                shot.fps.to_string(),
                take,
                progress,
            ]
        };
        write!(
            f,
            "\n{}",
            columns(&["Shot", "Characters", "Frames", "fps", "Take", "Progress"], self.shots.iter().map(row))
        )
    }
}
