//! Writes the words, phonemes and notes of a file of cues beside a shot's frames.
//!
//! What the file has replaces what the shot had of that kind. In a shot with several characters it is laid over it
//! instead, so that reading one voice does not wipe out another.

use anyhow::Result;
use understudy_import::{CueSheet, Label, Track};
use understudy_model::{Frame, FrameRange};

use super::{clock::ShotClock, targets::Target};
use crate::project::{CLOSED_LIPS, Dialogue, Project, XSheet};

/// For each frame, its new text, or `None` to leave it as it is.
type Texts = Vec<Option<String>>;

pub fn store(project: &Project, sheet: &XSheet, cues: &CueSheet, targets: &[Target], clock: &ShotClock) -> Result<()> {
    let shot = sheet.shot.id;
    let is_shared = project.characters_in(shot)?.len() > 1;
    let silence = (!is_shared).then(String::new);
    let mut words = place_labels(&cues.words, clock);
    if !cues.words.is_empty() {
        words = words.into_iter().map(|word| word.or(silence.clone())).collect();
    }
    let speech = targets.iter().map(|target| &target.track).filter(|track| track.is_speech());
    let phonemes = place_phonemes(speech, &cues.phonemes, clock, silence);

    let stored = project.dialogue(shot)?;
    let is_shot = project.captured_frames(&sheet.shot)?;
    let mut cued_frames = Vec::new();
    for (index, (word, phoneme)) in words.into_iter().zip(phonemes).enumerate() {
        let frame = Frame::from_index(index);
        if phoneme.is_some() && !is_shot[index] {
            cued_frames.push(frame);
        }
        let old = stored.get(&frame).cloned().unwrap_or_default();
        let new = Dialogue { word: word.unwrap_or(old.word.clone()), phoneme: phoneme.unwrap_or(old.phoneme.clone()) };
        if new != old {
            project.set_dialogue(shot, frame, &new)?;
        }
    }
    // Whatever was inserted or removed before, these frames now show what is heard at their numbers.
    for frames in FrameRange::runs(cued_frames) {
        project.mark_in_step(shot, frames)?;
    }
    for (frame, note) in sheet.frames.iter().zip(place_labels(&cues.notes, clock)) {
        if let Some(note) = note {
            project.set_note(frame.id, &note)?;
        }
    }
    Ok(())
}

/// Labels that fall on one frame are joined, and each is put on one line.
fn place_labels(labels: &[Label], clock: &ShotClock) -> Texts {
    let mut words_of_frames: Vec<Vec<&str>> = vec![Vec::new(); clock.frame_count];
    for label in labels {
        if let Some(index) = clock.index_at(label.start_seconds) {
            words_of_frames[index].extend(label.text.split_whitespace());
        }
    }
    words_of_frames.iter().map(|words| (!words.is_empty()).then(|| words.join(" "))).collect()
}

/// The sound of each frame's cue, or the phoneme that the file gives beside it. A rest gets `silence`.
fn place_phonemes<'a>(
    speech: impl Iterator<Item = &'a Track>,
    labels: &[Label],
    clock: &ShotClock,
    silence: Option<String>,
) -> Texts {
    let mut phonemes = place_labels(labels, clock);
    for track in speech {
        for (phoneme, mouth) in phonemes.iter_mut().zip(track.sample(&clock.frame_spans()).mouths) {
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
