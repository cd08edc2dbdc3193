//! Works out from a file of cues which word and which phoneme are heard at each frame.

use std::ops::Range;

use understudy_import::{CueSheet, Label, Track};

use crate::project::{CLOSED_LIPS, Dialogue};

/// For each frame, its new text, or `None` to leave it as it is.
pub type Texts = Vec<Option<String>>;

/// The dialogue of the first frames of a shot that starts with the cues.
pub fn dialogue_of(cues: &CueSheet, frame_count: usize, fps: f64) -> Vec<Dialogue> {
    let spans: Vec<Range<f64>> = (0..frame_count).map(|index| index as f64 / fps..(index + 1) as f64 / fps).collect();
    let speech = cues.tracks.iter().filter(|track| track.is_speech());
    let phonemes = place_phonemes(speech, &cues.phonemes, &spans, None);
    let heard = place_labels(&cues.words, &spans).into_iter().zip(phonemes);
    heard
        .map(|(word, phoneme)| Dialogue { word: word.unwrap_or_default(), phoneme: phoneme.unwrap_or_default() })
        .collect()
}

/// Labels that fall on one frame are joined, and each is put on one line. `spans` holds each frame's time.
pub fn place_labels(labels: &[Label], spans: &[Range<f64>]) -> Texts {
    let mut words_of_frames: Vec<Vec<&str>> = vec![Vec::new(); spans.len()];
    for label in labels {
        if let Some(index) = frame_starting_nearest(spans, label.start_seconds) {
            words_of_frames[index].extend(label.text.split_whitespace());
        }
    }
    words_of_frames.iter().map(|words| (!words.is_empty()).then(|| words.join(" "))).collect()
}

/// The sound of each frame's cue, or the phoneme that the file gives beside it. A rest gets `silence`.
pub fn place_phonemes<'a>(
    speech: impl Iterator<Item = &'a Track>,
    labels: &[Label],
    spans: &[Range<f64>],
    silence: Option<String>,
) -> Texts {
    let mut phonemes = place_labels(labels, spans);
    for track in speech {
        for (phoneme, mouth) in phonemes.iter_mut().zip(track.sample(spans).mouths) {
            let Some(mouth) = mouth.map(|mouth| &track.mouths[mouth]) else { continue };
            // Putting the shot on twos finds the closures by this name.
            if mouth.closes_lips() {
                *phoneme = Some(CLOSED_LIPS.to_owned());
            } else if phoneme.is_none() {
                *phoneme = mouth.phoneme().filter(|_| !mouth.is_rest()).map(str::to_owned).or(silence.clone());
            }
        }
    }
    phonemes
}

/// The index of the frame that starts nearest to a time, if the shot has that frame. The frames are of equal length.
fn frame_starting_nearest(spans: &[Range<f64>], seconds: f64) -> Option<usize> {
    let first = spans.first()?;
    let index = ((seconds - first.start) / (first.end - first.start)).round();
    (0.0..spans.len() as f64).contains(&index).then_some(index as usize)
}
