//! A sound's samples in memory, for playing from any moment at once.
//!
//! The file is decoded on a thread of its own, and what is ready can be read meanwhile. The latest sound is kept, so
//! that the waveform, playback and scrubbing decode it once between them.

use std::{
    fs::File,
    ops::Range,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, OnceLock, PoisonError, Weak},
};

use anyhow::Result;

use crate::workflow::sound::{SoundDecoder, SoundFormat};

/// A project names a sound's file after its contents, so what is kept here cannot be out of date.
static LATEST: Mutex<Option<Arc<DecodedSound>>> = Mutex::new(None);

pub(super) struct DecodedSound {
    path: PathBuf,
    pub format: SoundFormat,
    values: Mutex<Vec<i16>>,
    /// Set when the whole file is decoded.
    sample_count: OnceLock<usize>,
}

impl DecodedSound {
    /// Returns as soon as the file's header is read.
    pub fn open(path: &Path) -> Result<Arc<Self>> {
        let mut latest = LATEST.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(sound) = latest.as_ref().filter(|sound| sound.path == path) {
            return Ok(sound.clone());
        }
        let decoder = SoundDecoder::new(Box::new(File::open(path)?))?;
        let sound = Arc::new(Self {
            path: path.to_owned(),
            format: decoder.format(),
            values: Mutex::default(),
            sample_count: OnceLock::new(),
        });
        let target = Arc::downgrade(&sound);
        std::thread::Builder::new().name("sound decoder".into()).spawn(move || decode_into(decoder, &target))?;
        *latest = Some(sound.clone());
        Ok(sound)
    }

    /// The sound's length, once the whole file is decoded.
    pub fn sample_count(&self) -> Option<usize> {
        self.sample_count.get().copied()
    }

    /// Waits until the whole file is decoded, and returns the sound's length.
    pub fn wait_for_end(&self) -> usize {
        *self.sample_count.wait()
    }

    /// The values of some samples. Those that are past the end, or not decoded yet, are silent.
    pub fn values(&self, samples: Range<usize>) -> Vec<i16> {
        let width = self.format.values_per_sample();
        let mut copy = vec![0; samples.len() * width];
        let values = self.values.lock().unwrap_or_else(PoisonError::into_inner);
        let ready = values.get(samples.start.saturating_mul(width)..).unwrap_or_default();
        let count = ready.len().min(copy.len());
        copy[..count].copy_from_slice(&ready[..count]);
        copy
    }
}

/// Decodes to the end, or until nobody wants the sound any more.
fn decode_into(decoder: SoundDecoder, target: &Weak<DecodedSound>) {
    let mut value_count = 0;
    for run in decoder {
        let Some(sound) = target.upgrade() else { return };
        sound.values.lock().unwrap_or_else(PoisonError::into_inner).extend_from_slice(&run);
        value_count += run.len();
    }
    if let Some(sound) = target.upgrade() {
        sound.sample_count.get_or_init(|| value_count / sound.format.values_per_sample());
    }
}
