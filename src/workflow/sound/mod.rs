//! Sound files: which kinds can be used, storing one in a project, and decoding it.
//!
//! A project keeps a sound file unchanged. Movies are made from it by ffmpeg, while playback and the waveform use
//! [`SoundDecoder`], so the two must agree on which sample is the first.

mod aiff;
mod decoder;
mod mp4;

use std::{io::Cursor, path::Path, sync::Arc};

use anyhow::{Context, Result, anyhow, ensure};

pub use self::decoder::{SoundDecoder, SoundFormat};
use crate::project::{Project, Shot};

/// The extensions of the sound files that can be played.
pub const SOUND_EXTENSIONS: [&str; 8] = ["wav", "mp3", "flac", "ogg", "m4a", "aiff", "aif", "aifc"];

/// The contents of a sound file that is known to be playable.
pub struct SoundFile {
    bytes: Arc<[u8]>,
    /// In lower case, without the dot.
    extension: String,
}

impl SoundFile {
    pub fn read(path: &Path) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let bytes = std::fs::read(path).with_context(|| format!("{}: cannot read it", path.display()))?;
        let file = Self { bytes: bytes.into(), extension };
        file.check_plays().map_err(|cause| {
            anyhow!(
                "{}: it is not a sound that can be played, because {cause}; \
                 save it as WAV, AIFF, M4A, MP3, FLAC or Ogg Vorbis",
                path.display()
            )
        })?;
        Ok(file)
    }

    fn check_plays(&self) -> Result<()> {
        ensure!(SOUND_EXTENSIONS.contains(&self.extension.as_str()), "its extension is not that of a known format");
        SoundDecoder::new(Box::new(Cursor::new(self.bytes.clone())))?;
        Ok(())
    }

    /// Copies the sound into the project and gives it to a shot, which begins `start_seconds` into it.
    pub fn attach_to(&self, project: &Project, shot: &Shot, start_seconds: f64) -> Result<()> {
        let stored_path = project.store_sound(&self.bytes, &self.extension)?;
        project.set_sound(shot.id, &stored_path, start_seconds)
    }
}
