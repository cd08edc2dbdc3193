//! Summarises a project: each character's size, plan and printed pieces, and how much of each shot is photographed.

use std::fmt;

use anyhow::Result;
use serde::Serialize;
use understudy_import::PrintedSize;
use understudy_model::text::{count_noun, format_table};

use crate::{
    fix::Fix,
    project::{CharacterRow, Part, Project, Shot},
};

#[derive(Debug, Serialize)]
pub struct StatusReport {
    pub characters: Vec<CharacterStatus>,
    pub shots: Vec<ShotStatus>,
}

#[derive(Debug, Serialize)]
pub struct CharacterStatus {
    pub name: String,
    /// It is false for a kit of pieces that exist already, which needs no plan.
    pub has_mesh: bool,
    /// It is absent if the character has no mesh, or if that cannot be read.
    pub printed_size: Option<PrintedSize>,
    /// The number of its current generation (a set of seams with its libraries), if it has been planned.
    pub generation: Option<u32>,
    pub parts: Vec<PartStatus>,
}

#[derive(Debug, Serialize)]
pub struct PartStatus {
    pub name: String,
    /// The size of the part's library.
    pub pieces: usize,
    /// How many of those pieces have a copy that is printed, and neither damaged nor lost.
    pub on_hand: usize,
}

#[derive(Debug, Serialize)]
pub struct ShotStatus {
    pub name: String,
    pub characters: Vec<String>,
    pub frames: usize,
    pub fps: f64,
    /// Whether every frame has a piece for every part.
    pub planned: bool,
    /// How many frames have a picture in the current take.
    pub captured: usize,
    pub takes: Vec<TakeStatus>,
}

#[derive(Debug, Serialize)]
pub struct TakeStatus {
    pub number: u32,
    pub current: bool,
    /// How many frames have a picture in this take.
    pub captured: usize,
}

pub fn status(project: &Project) -> Result<StatusReport> {
    let all_characters = project.characters()?;
    let mut report = StatusReport { characters: Vec::new(), shots: Vec::new() };
    for character in &all_characters {
        report.characters.push(character_status(project, character)?);
    }
    for shot in project.shots()? {
        report.shots.push(shot_status(project, shot, &all_characters)?);
    }
    Ok(report)
}

fn character_status(project: &Project, character: &CharacterRow) -> Result<CharacterStatus> {
    let name = character.name.clone();
    let has_mesh = character.has_mesh;
    // A damaged mesh is for a check of the project to report. It must not hide the progress of the shoot.
    let stored = project.character(character.id).ok().filter(|stored| !stored.mesh.triangles.is_empty());
    let printed_size = stored.as_ref().map(PrintedSize::of);
    let Some(generation) = project.current_generation(character.id)? else {
        return Ok(CharacterStatus { name, has_mesh, printed_size, generation: None, parts: Vec::new() });
    };
    let parts = generation.parts.iter().map(|part| part_status(project, part)).collect::<Result<_>>()?;
    Ok(CharacterStatus { name, has_mesh, printed_size, generation: Some(generation.number), parts })
}

fn part_status(project: &Project, part: &Part) -> Result<PartStatus> {
    let pieces = project.piece_ids(part.id)?;
    let mut on_hand = 0;
    for &piece in &pieces {
        if project.best_copy(piece)?.state.is_on_hand() {
            on_hand += 1;
        }
    }
    Ok(PartStatus { name: part.name.clone(), pieces: pieces.len(), on_hand })
}

fn shot_status(project: &Project, shot: Shot, all_characters: &[CharacterRow]) -> Result<ShotStatus> {
    let cast = project.characters_in(shot.id)?;
    let mut takes = Vec::new();
    for take in project.takes(shot.id)? {
        takes.push(TakeStatus {
            number: take.number,
            current: shot.current_take == Some(take.id),
            captured: project.captured_frame_count(&shot, Some(take.id))?,
        });
    }
    let characters_in_shot = all_characters.iter().filter(|character| cast.contains(&character.id));
    Ok(ShotStatus {
        characters: characters_in_shot.map(|character| character.name.clone()).collect(),
        planned: project.xsheet_if_planned(&shot)?.is_some(),
        captured: project.captured_frame_count(&shot, shot.current_take)?,
        frames: shot.frame_count,
        fps: shot.fps,
        name: shot.name,
        takes,
    })
}

/// The named shot, or else the first that is unfinished, or else the last.
pub fn shot_to_shoot(project: &Project, name: Option<&str>) -> Result<Shot> {
    let mut shots = project.shots_named(name)?;
    for shot in &shots {
        if project.captured_frame_count(shot, shot.current_take)? < shot.frame_count {
            return Ok(shot.clone());
        }
    }
    shots.pop().ok_or_else(|| Fix::Import.after("the project has no shots yet"))
}

impl ShotStatus {
    const TITLES: [&str; 6] = ["Shot", "Characters", "Frames", "fps", "Take", "Progress"];

    /// The shot's row of the table, under [`Self::TITLES`].
    fn cells(&self) -> Vec<String> {
        let take = match self.takes.iter().find(|take| take.current) {
            Some(take) => format!("{} of {}", take.number, self.takes.len()),
            None => "none".to_owned(),
        };
        let progress = if self.planned {
            format!("{} of {} shot", self.captured, self.frames)
        } else {
            Fix::Plan.note("no pieces yet")
        };
        vec![
            self.name.clone(),
            if self.characters.is_empty() { "none".to_owned() } else { self.characters.join(", ") },
            self.frames.to_string(),
            self.fps.to_string(),
            take,
            progress,
        ]
    }
}

impl fmt::Display for StatusReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for character in &self.characters {
            match character.generation {
                Some(_) if !character.has_mesh => writeln!(f, "{}, a kit", character.name)?,
                None if !character.has_mesh => {
                    writeln!(f, "{}: {}", character.name, Fix::AddKit.note("a kit with no pieces yet"))?
                }
                Some(number) => writeln!(f, "{}, generation {number}", character.name)?,
                None => writeln!(f, "{}: not planned yet", character.name)?,
            }
            if let Some(size) = character.printed_size {
                writeln!(f, "  {size}")?;
            }
            for part in &character.parts {
                writeln!(f, "  {}: {}, {} on hand", part.name, count_noun(part.pieces, "piece"), part.on_hand)?;
            }
        }
        if !self.characters.is_empty() {
            writeln!(f)?;
        }
        write!(f, "{}", format_table(&ShotStatus::TITLES, self.shots.iter().map(ShotStatus::cells)))
    }
}
