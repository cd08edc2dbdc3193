//! Writes the words, phonemes and notes of a file of cues beside a shot's frames.
//!
//! What the file has replaces what the shot had of that kind. In a shot with several characters it is laid over it
//! instead, so that reading one voice does not wipe out another.

use anyhow::Result;
use understudy_import::CueSheet;
use understudy_model::{Frame, FrameRange};

use super::{clock::ShotClock, targets::Target};
use crate::{
    project::{Dialogue, Project, XSheet},
    workflow::heard::{place_labels, place_phonemes},
};

pub fn store(project: &Project, sheet: &XSheet, cues: &CueSheet, targets: &[Target], clock: &ShotClock) -> Result<()> {
    let shot = sheet.shot.id;
    let spans = clock.frame_spans();
    let is_shared = project.characters_in(shot)?.len() > 1;
    let silence = (!is_shared).then(String::new);
    let mut words = place_labels(&cues.words, &spans);
    if !cues.words.is_empty() {
        words = words.into_iter().map(|word| word.or(silence.clone())).collect();
    }
    let speech = targets.iter().map(|target| &target.track).filter(|track| track.is_speech());
    let phonemes = place_phonemes(speech, &cues.phonemes, &spans, silence);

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
    for (frame, note) in sheet.frames.iter().zip(place_labels(&cues.notes, &spans)) {
        if let Some(note) = note {
            project.set_note(frame.id, &note)?;
        }
    }
    Ok(())
}
