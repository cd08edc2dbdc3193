//! Keeps a shot's frames in line with the length of its imported animation, which is called its *source*.
//!
//! A longer animation adds frames at the end. A shorter one *drops* the frames that show its lost part, unless they
//! have been photographed. A dropped frame comes back, with all that is attached to it, if the animation grows again.

use anyhow::Result;

use super::{
    database::Project,
    frames::Hold,
    ids::{FrameId, ShotId},
};

impl Project {
    /// Adds a shot of `source_count` frames, or gives the one with that name this rate and an animation of this length.
    pub fn put_shot(&self, name: &str, source_count: usize, fps: f64) -> Result<ShotId> {
        self.transaction(|| {
            let sql =
                "INSERT INTO shot (name, frame_count, source_count, fps, random_key) VALUES (?1, ?2, ?2, ?3, random())
                ON CONFLICT (name) DO UPDATE SET source_count = ?2, fps = ?3";
            self.execute(sql, (name, source_count as u32, fps))?;
            let shot = self.query_value("SELECT id FROM shot WHERE name = ?", [name])?;
            self.keeping_pictures(shot, || {
                self.drop_frames_past(shot, source_count)?;
                self.add_source_frames(shot, source_count)?;
                self.renumber_frames(shot)
            })?;
            Ok(shot)
        })
    }

    fn drop_frames_past(&self, shot: ShotId, source_count: usize) -> Result<()> {
        let mut photographed: Vec<FrameId> = Vec::new();
        for (_, pictures) in self.pictures_of_takes(shot)? {
            photographed.extend(pictures.into_keys());
        }
        // A frame that the user has removed is not dropped, so that undoing the removal brings it back.
        let sql = "UPDATE frame SET is_dropped = NOT is_dropped WHERE shot = ?
            AND is_dropped != (source >= ? AND NOT is_removed AND id NOT IN (SELECT value FROM json_each(?)))";
        self.execute(sql, (shot, source_count as u32, serde_json::to_string(&photographed)?))
    }

    /// Adds a frame at the end for each frame of the animation that has never had one. In a shot that is on twos or
    /// threes, they are too.
    fn add_source_frames(&self, shot: ShotId, source_count: usize) -> Result<()> {
        let sql = "SELECT ifnull(max(source) + 1, 0), ifnull(max(position) + 1, 1) FROM frame WHERE shot = ?";
        let (first_source, first_position): (u32, i64) =
            self.query_row(sql, [shot], |row| Ok((row.get(0)?, row.get(1)?)))?;
        let frames_per_pose = self.shot(shot)?.frames_per_pose.unwrap_or(1) as u32;
        for (position, source) in (first_position..).zip(first_source..source_count as u32) {
            let hold = (source % frames_per_pose > 0).then(|| Hold::Cadence.stored_name());
            let sql = "INSERT INTO frame (shot, position, source, in_step_at, hold) VALUES (?1, ?2, ?3, ?3 + 1, ?4)";
            self.execute(sql, (shot, position, source, hold))?;
        }
        Ok(())
    }
}
