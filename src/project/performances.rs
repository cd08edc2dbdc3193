//! Stores and reads performances. A performance is one character's acting in one shot.
//!
//! For each frame it holds the face's coordinates in the character's basis of shapes and, if the head moves, the head's
//! rigid pose. Its *line-up* is stored with it: where the user has placed the rendered head in the camera's picture, so
//! that it lies over the real puppet.

use anyhow::{Result, ensure};
use nalgebra::{Quaternion, UnitQuaternion};
use understudy_model::{Film, HeadPose, Performance, View, numeric::Matrix};

use super::{
    columns::{as_blob, parse_setting, read_array},
    database::Project,
    errors::Damaged,
    ids::{CharacterId, ShotId},
    shots::Shot,
};

/// A head's pose as it is stored: the translation `x y z`, and then the rotation's quaternion `i j k w`.
type StoredPose = [f32; 7];

fn encode_pose(pose: &HeadPose) -> StoredPose {
    let [x, y, z]: [f32; 3] = pose.translation.vector.into();
    let [i, j, k, w]: [f32; 4] = pose.rotation.coords.into();
    [x, y, z, i, j, k, w]
}

fn decode_pose(&[x, y, z, i, j, k, w]: &StoredPose) -> HeadPose {
    let rotation = UnitQuaternion::new_normalize(Quaternion::new(w, i, j, k));
    HeadPose::from_parts([x, y, z].into(), rotation)
}

/// The frames of a performance at some indices. An index past its end gives its last frame.
fn select_frames(performance: &Performance, indices: &[usize]) -> Performance {
    let indices = indices.iter().map(|&index| index.min(performance.frame_count() - 1));
    Performance {
        coordinates: performance.coordinates.select_rows(indices.clone()),
        head_poses: indices.filter_map(|index| performance.head_poses.get(index).copied()).collect(),
    }
}

impl Project {
    /// Adds or replaces a character's performance in a shot. An existing line-up is kept.
    pub fn put_performance(&self, shot: ShotId, character: CharacterId, performance: &Performance) -> Result<()> {
        let poses: Vec<StoredPose> = performance.head_poses.iter().map(encode_pose).collect();
        let sql = "INSERT INTO performance VALUES (?1, ?2, NULL, ?3, ?4) \
            ON CONFLICT DO UPDATE SET coordinates = ?3, head = ?4";
        self.execute(sql, (shot, character, as_blob(performance.coordinates.values()), as_blob(&poses)))
    }

    /// A character's acting in each frame of a shot's X-sheet, which may repeat imported frames or leave some out.
    pub fn performance(&self, shot: &Shot, character: CharacterId) -> Result<Performance> {
        self.read_consistently(|| {
            let sources: Vec<usize> = self.frames(shot.id)?.iter().map(|frame| frame.source).collect();
            Ok(select_frames(&self.imported_performance(shot, character)?, &sources))
        })
    }

    /// As [`Self::performance`], but each hold repeats the frame before it, as it does in the film.
    fn performance_as_photographed(&self, shot: &Shot, character: CharacterId) -> Result<Performance> {
        let mut sources: Vec<usize> = Vec::new();
        for frame in self.frames(shot.id)? {
            let held = sources.last().copied().filter(|_| frame.hold.is_some());
            sources.push(held.unwrap_or(frame.source));
        }
        Ok(select_frames(&self.imported_performance(shot, character)?, &sources))
    }

    /// Reads a performance as it was imported, and checks that it has as many frames as the shot's animation.
    pub fn imported_performance(&self, shot: &Shot, character: CharacterId) -> Result<Performance> {
        let sql = "SELECT coordinates, head FROM performance WHERE shot = ? AND character = ?";
        self.query_row(sql, (shot.id, character), |row| {
            let coordinates: Vec<f32> = read_array(row, 0)?;
            let poses: Vec<StoredPose> = read_array(row, 1)?;
            let fits_shot = coordinates.len().is_multiple_of(shot.source_count)
                && (poses.is_empty() || poses.len() == shot.source_count)
                && coordinates.iter().all(|value| value.is_finite());
            ensure!(fits_shot, Damaged("a performance does not fit its shot"));

            let coordinates_per_frame = coordinates.len() / shot.source_count;
            Ok(Performance {
                coordinates: Matrix::from_values(shot.source_count, coordinates_per_frame, coordinates),
                head_poses: poses.iter().map(decode_pose).collect(),
            })
        })
    }

    /// All the shots in which a character appears, and its frames in them end to end, each with `rank` coordinates.
    pub fn film(&self, character: CharacterId, rank: usize) -> Result<(Vec<Shot>, Film)> {
        let shots = self.shots_of(character)?;
        let film = self.film_of_shots(character, &shots, rank)?;
        Ok((shots, film))
    }

    /// As [`Self::film`], with the faces that will be seen: each hold has that of the frame before it. The shots of
    /// `without_holds` are exempt.
    pub fn film_to_plan(
        &self,
        character: CharacterId,
        rank: usize,
        without_holds: &[ShotId],
    ) -> Result<(Vec<Shot>, Film)> {
        self.read_consistently(|| {
            let shots = self.shots_of(character)?;
            let faces_of = |shot: &Shot| {
                if without_holds.contains(&shot.id) {
                    self.performance(shot, character)
                } else {
                    self.performance_as_photographed(shot, character)
                }
            };
            let performances: Vec<Performance> = shots.iter().map(faces_of).collect::<Result<_>>()?;
            Ok((shots, Film::of(rank, &performances)))
        })
    }

    /// A character's frames in the given shots end to end, each with `rank` coordinates. `rank` is the number of shapes
    /// in the basis. The character must appear in all the shots.
    pub fn film_of_shots(&self, character: CharacterId, shots: &[Shot], rank: usize) -> Result<Film> {
        let performances: Vec<Performance> =
            shots.iter().map(|shot| self.performance(shot, character)).collect::<Result<_>>()?;
        Ok(Film::of(rank, &performances))
    }

    /// Where the user has placed the character's head in the shot's picture, if they have.
    pub fn line_up(&self, shot: ShotId, character: CharacterId) -> Result<Option<View>> {
        let sql = "SELECT line_up FROM performance WHERE shot = ? AND character = ?";
        let json: Option<String> = self.query_optional(sql, (shot, character))?;
        json.map(|json| parse_setting(&json)).transpose()
    }

    pub fn set_line_up(&self, shot: ShotId, character: CharacterId, view: View) -> Result<()> {
        let sql = "UPDATE performance SET line_up = ? WHERE shot = ? AND character = ?";
        self.execute(sql, (serde_json::to_string(&view)?, shot, character))
    }
}
