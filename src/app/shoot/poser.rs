//! Renders a shot's frames from their planned pieces, for the preview before going live. It has its own connection to
//! the project, so that the pieces' meshes are read on the thread that renders them and not on the window's.

use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::Result;
use image::RgbaImage;
use understudy_model::Frame;
use understudy_pictures::Quality;

use crate::{
    app::advice::error_sentence,
    project::{Project, ShotId, XSheet},
    stage::{FaceVersion, Stage},
};

pub struct Poser {
    sheet: XSheet,
    project: Mutex<Project>,
    stage: Mutex<Stage>,
    /// Why the frame that was rendered last could not be posed, as a sentence.
    failure: Mutex<Option<String>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Poser {
    /// Takes over the meshes that an earlier poser has read, since pieces never change.
    pub fn load(project: Project, shot: ShotId, earlier: Option<&Self>) -> Result<Self> {
        let sheet = project.xsheet(&project.shot(shot)?)?;
        let mut stage = Stage::load(&project, &sheet)?;
        if let Some(earlier) = earlier {
            stage.meshes = std::mem::take(&mut lock(&earlier.stage).meshes);
        }
        Ok(Self { sheet, project: Mutex::new(project), stage: Mutex::new(stage), failure: Mutex::default() })
    }

    pub fn shot(&self) -> ShotId {
        self.sheet.shot.id
    }

    /// The picture is empty if the frame cannot be posed. A frame that has been added since loading looks like the last.
    pub fn render(&self, frame: Frame, pixels: [u32; 2]) -> RgbaImage {
        let frame = frame.min(Frame::from_index(self.sheet.frames.len() - 1));
        let posed = lock(&self.stage).pose_whole_cast(&lock(&self.project), &self.sheet, frame, FaceVersion::Planned);
        let posed = posed.map_err(error_sentence);
        *lock(&self.failure) = posed.as_ref().err().cloned();
        posed.unwrap_or_default().render(pixels, Quality::Fine)
    }

    pub fn failure(&self) -> Option<String> {
        lock(&self.failure).clone()
    }
}
