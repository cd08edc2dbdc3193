//! Shots: their performances, still ranges, order and notes.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use nalgebra::{Quaternion, UnitQuaternion};
use rusqlite::Row;
use understudy_model::{
    Film, Frame, FrameRange, HeadPose, Performance, Step, UsageError, View,
    numeric::Matrix,
    text::{list, named},
};
use understudy_plan::schedule;

use super::{
    CharacterId, Project, ShotId, TakeId,
    blobs::{Damaged, array, bytes, from_json, json},
};

/// Above what import accepts. It keeps a damaged count from claiming all memory.
const MAX_FRAMES: u32 = 10_000_000;

#[derive(Clone, Debug, PartialEq)]
pub struct Shot {
    pub id: ShotId,
    pub name: String,
    pub frame_count: usize,
    pub fps: f64,
    /// A file in the project, and how many seconds into it the shot starts.
    pub sound: Option<(String, f64)>,
    pub scheduling: schedule::OrderOptions,
    pub take: Option<TakeId>,
}

impl Shot {
    pub fn check(&self, frame: Frame) -> Result<Frame, UsageError> {
        let beyond =
            || UsageError::new(format!("{} has no frame {frame}; its last is {}", self.name, self.frame_count));
        if frame.index() < self.frame_count { Ok(frame) } else { Err(beyond()) }
    }
}

const SELECT: &str = "SELECT id, name, frame_count, fps, sound, sound_start, scheduling, take FROM shot";

fn shot(row: &Row) -> rusqlite::Result<Shot> {
    Ok(Shot {
        id: row.get(0)?,
        name: row.get(1)?,
        frame_count: row.get::<_, u32>(2)?.clamp(1, MAX_FRAMES) as usize,
        fps: row.get(3)?,
        sound: row.get::<_, Option<String>>(4)?.zip(Some(row.get(5)?)),
        scheduling: json(row, 6)?,
        take: row.get(7)?,
    })
}

impl Project {
    pub fn shots(&self) -> Result<Vec<Shot>> {
        self.rows(&format!("{SELECT} ORDER BY id"), [], shot)
    }

    pub fn shot(&self, id: ShotId) -> Result<Shot> {
        self.row(&format!("{SELECT} WHERE id = ?"), [id], |row| Ok(shot(row)?))
    }

    pub fn shot_named(&self, name: &str) -> Result<Shot> {
        let shots = self.shots()?;
        let unknown = || {
            UsageError::new(format!(
                "there is no shot \"{name}\"; the project has {}",
                list(shots.iter().map(|shot| &shot.name))
            ))
        };
        Ok(named(&shots, name, |shot| &shot.name).ok_or_else(unknown)?.clone())
    }

    /// The shot of that name, or with no name all of them.
    pub fn shots_named(&self, name: Option<&str>) -> Result<Vec<Shot>> {
        name.map_or_else(|| self.shots(), |name| Ok(vec![self.shot_named(name)?]))
    }

    pub fn shots_of(&self, character: CharacterId) -> Result<Vec<Shot>> {
        self.rows(
            &format!("{SELECT} WHERE id IN (SELECT shot FROM performance WHERE character = ?) ORDER BY id"),
            [character],
            shot,
        )
    }

    pub fn cast(&self, shot: ShotId) -> Result<Vec<CharacterId>> {
        self.rows("SELECT character FROM performance WHERE shot = ? ORDER BY character", [shot], |row| row.get(0))
    }

    /// Adds the shot, or sets the length and rate of the one with that name.
    pub fn put_shot(&self, name: &str, frame_count: usize, fps: f64) -> Result<ShotId> {
        self.write(|| {
            let sql = "INSERT INTO shot (name, frame_count, fps) VALUES (?1, ?2, ?3) ON CONFLICT (name) DO UPDATE SET frame_count = ?2, fps = ?3";
            self.run(sql, (name, frame_count as u32, fps))?;
            let id = self.one("SELECT id FROM shot WHERE name = ?", [name])?;
            self.run("DELETE FROM assignment WHERE shot = ? AND frame > ?", (id, frame_count as u32))?;
            Ok(id)
        })
    }

    pub fn rename_shot(&self, shot: ShotId, name: &str) -> Result<()> {
        self.run("UPDATE shot SET name = ? WHERE id = ?", (name, shot))
    }

    pub fn set_sound(&self, shot: ShotId, path: &str, start_seconds: f64) -> Result<()> {
        self.run("UPDATE shot SET sound = ?, sound_start = ? WHERE id = ?", (path, start_seconds, shot))
    }

    pub fn put_performance(&self, shot: ShotId, character: CharacterId, performance: &Performance) -> Result<()> {
        let pose =
            |pose: &HeadPose| pose.translation.vector.iter().chain(&pose.rotation.coords).copied().collect::<Vec<_>>();
        let head: Vec<f32> = performance.head.iter().flat_map(pose).collect();
        let sql = "INSERT INTO performance VALUES (?1, ?2, NULL, ?3, ?4) ON CONFLICT DO UPDATE SET coordinates = ?3, head = ?4";
        self.run(sql, (shot, character, bytes(performance.coordinates.values()), bytes(&head)))
    }

    pub fn performance(&self, shot: &Shot, character: CharacterId) -> Result<Performance> {
        self.row(
            "SELECT coordinates, head FROM performance WHERE shot = ? AND character = ?",
            (shot.id, character),
            |row| {
                let (values, head, frames) = (array::<f32>(row, 0)?, array::<[f32; 7]>(row, 1)?, shot.frame_count);
                let fits = values.len() % frames == 0
                    && [0, frames].contains(&head.len())
                    && values.iter().all(|value| value.is_finite());
                ensure!(fits, Damaged("a performance does not fit its shot"));
                let pose = |&[x, y, z, i, j, k, w]: &[f32; 7]| {
                    HeadPose::from_parts([x, y, z].into(), UnitQuaternion::new_normalize(Quaternion::new(w, i, j, k)))
                };
                Ok(Performance {
                    coordinates: Matrix::from_values(frames, values.len() / frames, values),
                    head: head.iter().map(pose).collect(),
                })
            },
        )
    }

    /// A character's shots, and their frames end to end.
    pub fn film(&self, character: CharacterId, rank: usize) -> Result<(Vec<Shot>, Film)> {
        let shots = self.shots_of(character)?;
        let performances: Vec<Performance> =
            shots.iter().map(|shot| self.performance(shot, character)).collect::<Result<_>>()?;
        Ok((shots, Film::of(rank, &performances)))
    }

    pub fn line_up(&self, shot: ShotId, character: CharacterId) -> Result<Option<View>> {
        let text: Option<String> =
            self.optional("SELECT line_up FROM performance WHERE shot = ? AND character = ?", (shot, character))?;
        text.map(|text| from_json(&text)).transpose()
    }

    pub fn set_line_up(&self, shot: ShotId, character: CharacterId, view: View) -> Result<()> {
        self.run(
            "UPDATE performance SET line_up = ? WHERE shot = ? AND character = ?",
            (serde_json::to_string(&view)?, shot, character),
        )
    }

    pub fn frame_weights(&self, shot: ShotId) -> Result<Vec<(Frame, f32)>> {
        self.rows("SELECT frame, weight FROM frame_weight WHERE shot = ?", [shot], |row| {
            Ok((Frame(row.get(0)?), row.get(1)?))
        })
    }

    pub fn weight_frames(&self, shot: ShotId, frames: FrameRange, weight: f32) -> Result<()> {
        self.write(|| {
            frames.indices().try_for_each(|index| {
                self.run("REPLACE INTO frame_weight VALUES (?, ?, ?)", (shot, Frame::from_index(index).0, weight))
            })
        })
    }

    pub fn still_ranges(&self, shot: &Shot) -> Result<Vec<FrameRange>> {
        let sql = "SELECT first, min(last, ?2) FROM still_range WHERE shot = ?1 AND first BETWEEN 1 AND min(last, ?2) ORDER BY first";
        self.rows(sql, (shot.id, shot.frame_count as u32), |row| {
            Ok(FrameRange { first: Frame(row.get(0)?), last: Frame(row.get(1)?) })
        })
    }

    pub fn set_still_ranges(&self, shot: ShotId, ranges: &[FrameRange]) -> Result<()> {
        self.write(|| {
            self.run("DELETE FROM still_range WHERE shot = ?", [shot])?;
            ranges.iter().try_for_each(|range| {
                self.run("INSERT INTO still_range VALUES (?, ?, ?)", (shot, range.first.0, range.last.0))
            })
        })
    }

    pub fn set_steps(&self, shot: ShotId, options: schedule::OrderOptions, steps: &[Step]) -> Result<()> {
        self.write(|| {
            self.run("UPDATE shot SET scheduling = ? WHERE id = ?", (serde_json::to_string(&options)?, shot))?;
            self.run("DELETE FROM step WHERE shot = ?", [shot])?;
            (1_u32..).zip(steps).try_for_each(|(position, step)| {
                self.run("INSERT INTO step VALUES (?, ?, ?, ?)", (shot, position, step.frame.0, step.repeats))
            })
        })
    }

    pub fn notes(&self, shot: ShotId) -> Result<BTreeMap<Frame, String>> {
        Ok(self
            .rows("SELECT frame, text FROM note WHERE shot = ?", [shot], |row| Ok((Frame(row.get(0)?), row.get(1)?)))?
            .into_iter()
            .collect())
    }

    /// Empty text removes the note.
    pub fn set_note(&self, shot: ShotId, frame: Frame, text: &str) -> Result<()> {
        match text.trim() {
            "" => self.run("DELETE FROM note WHERE shot = ? AND frame = ?", (shot, frame.0)),
            text => self.run("REPLACE INTO note VALUES (?, ?, ?)", (shot, frame.0, text)),
        }
    }
}
