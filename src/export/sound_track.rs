//! Makes a movie's sound track, as raw samples for ffmpeg to encode.
//!
//! Each picture of the movie gets the sound of its own frame. Where frames are left out, so is their sound, and what
//! follows stays in step. A shot without sound is silent, and so is the time after a sound has ended.

use std::{io::Write, ops::Range};

use anyhow::Result;

use super::ffmpeg::Clip;

/// Every shot's sound is converted to this rate, the usual one for video, so that the shots can be joined.
pub const SAMPLE_RATE_HZ: u32 = 48_000;
/// ffmpeg's options for the layout of the samples: 16 bits, little-endian, in stereo.
pub const RAW_SOUND_OPTIONS: [&str; 4] = ["-f", "s16le", "-ac", "2"];
/// The size of one sample of both channels.
const SAMPLE_BYTES: usize = 4;

/// Writes the clips' sound. `decode` gives the raw samples of a clip's whole shot from its first frame on, and may give
/// too few.
pub fn write_sound_track(
    track: &mut impl Write,
    clips: &[Clip],
    fps: f64,
    mut decode: impl FnMut(&Clip) -> Result<Vec<u8>>,
) -> Result<()> {
    let first_byte_of =
        |frame_index: usize| (frame_index as f64 * f64::from(SAMPLE_RATE_HZ) / fps).round() as usize * SAMPLE_BYTES;
    let mut written_count = 0;
    for clip in clips {
        let samples = decode(clip)?;
        for run in clip.frame_indices.chunk_by(|earlier, later| earlier + 1 == *later) {
            // The length is that of the run's place in the movie, so that rounding does not add up over many runs.
            let length = first_byte_of(written_count + run.len()) - first_byte_of(written_count);
            let start = first_byte_of(run[0]);
            track.write_all(&padded_with_silence(&samples, start..start + length))?;
            written_count += run.len();
        }
    }
    Ok(track.flush()?)
}

fn padded_with_silence(samples: &[u8], range: Range<usize>) -> Vec<u8> {
    let mut bytes = samples.get(range.start..range.end.min(samples.len())).unwrap_or_default().to_vec();
    bytes.resize(range.len(), 0);
    bytes
}
