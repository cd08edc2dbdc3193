//! Reads all the takes of a shot, so that they can be played and compared, and makes the best one current.
//!
//! A *take* is one attempt at photographing a shot. Reading needs no plan, no camera and no right to write.

use std::collections::BTreeSet;

use anyhow::Result;

use super::takes;
use crate::project::{Capture, Project, Shot, ShotId, Take};

pub struct ShotTakes {
    pub shot: Shot,
    /// In the order of their numbers.
    pub takes: Vec<TakePictures>,
    /// The names of the further exposures that any of them has pictures of.
    pub exposure_names: BTreeSet<String>,
}

pub struct TakePictures {
    pub take: Take,
    /// For each frame of the shot, by index, its picture in this take, or `None` if it is not shot.
    pub chosen: Vec<Option<Capture>>,
    pub shot_count: usize,
    /// When the latest of those pictures was taken, in UTC.
    pub last_taken_at: Option<String>,
}

impl ShotTakes {
    pub fn read(project: &Project, shot: ShotId) -> Result<Self> {
        project.read_consistently(|| {
            let shot = project.shot(shot)?;
            let mut takes = Vec::new();
            let mut exposure_names = BTreeSet::new();
            for take in project.takes(shot.id)? {
                exposure_names.extend(project.exposure_names(take.id)?);
                takes.push(TakePictures::read(project, &shot, take)?);
            }
            Ok(Self { shot, takes, exposure_names })
        })
    }

    /// Puts the pictures of a further exposure in place of the main ones. A frame that lacks it counts as not shot.
    pub fn show_exposure(&mut self, project: &Project, name: &str) -> Result<()> {
        for slot in self.takes.iter_mut().flat_map(|pictures| &mut pictures.chosen) {
            let Some(capture) = slot.take() else { continue };
            *slot = project.exposure_picture(capture.id, name)?.map(|picture| Capture { picture, ..capture });
        }
        Ok(())
    }

    pub fn numbered(&self, number: u32) -> Option<&TakePictures> {
        self.takes.iter().find(|pictures| pictures.take.number == number)
    }

    pub fn is_current(&self, pictures: &TakePictures) -> bool {
        self.shot.current_take == Some(pictures.take.id)
    }

    /// The take to look at first: the current one, unless it is empty and another is not.
    pub fn first_to_show(&self) -> Option<&TakePictures> {
        self.takes.iter().max_by_key(|pictures| (pictures.shot_count > 0, self.is_current(pictures)))
    }
}

impl TakePictures {
    fn read(project: &Project, shot: &Shot, take: Take) -> Result<Self> {
        let chosen = project.chosen_captures(&Shot { current_take: Some(take.id), ..shot.clone() })?;
        Ok(Self {
            take,
            shot_count: chosen.iter().flatten().count(),
            last_taken_at: chosen.iter().flatten().map(|capture| &capture.taken_at).max().cloned(),
            chosen,
        })
    }

    pub fn picture(&self, frame_index: usize) -> Option<&Capture> {
        self.chosen.get(frame_index)?.as_ref()
    }
}

/// Makes a take the one that is continued and exported. It fails while a session is shooting the shot.
pub fn make_current(project: &Project, shot: ShotId, number: u32) -> Result<()> {
    let shot = project.shot(shot)?;
    takes::change_off_set(project, &shot, || takes::switch_to(project, &shot, Some(number)))?;
    Ok(())
}
