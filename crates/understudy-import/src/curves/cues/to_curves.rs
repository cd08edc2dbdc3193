//! Turns cues into curves for a rig. Each mouth becomes a curve, which is 1 while it is shown and 0 otherwise.

use std::ops::Range;

use anyhow::{Result, bail, ensure};
use understudy_model::{Curves, Message, numeric::Matrix};

use super::{
    sheet::CueSheet,
    track::{Mouth, Track},
};
use crate::{
    curves::{
        mouth_sets::{PRESTON_BLAIR, RHUBARB, is_rest_mouth},
        visemes::CUE_VISEMES,
    },
    limits::check_frames,
    timeline::ROUNDING_FRAMES,
};

/// Rhubarb's names for its mouths. Cues that use them get a curve for every one, so that one mapping suits any file.
pub const LETTERS: [&str; 9] = ["A", "B", "C", "D", "E", "F", "G", "H", "X"];
/// Preston Blair's mouths as Papagayo spells them. Cues that use them get a curve for every one, too.
const BLAIR_MOUTHS: [&str; 10] = ["AI", "E", "O", "U", "etc", "L", "WQ", "MBP", "FV", REST];
/// The last curve of other cues, unless they have a rest of their own by a known name.
const REST: &str = "rest";

/// Whether curves of these names are Rhubarb's cues.
pub fn are_letters(names: &[String]) -> bool {
    names == LETTERS
}

/// Whether curves show one mouth at a time, in full, as those of a track of cues do.
pub fn are_cues(curves: &Curves) -> bool {
    let shows_one = |row: &[f32]| row.iter().filter(|&&weight| weight != 0.0).eq([&1.0]);
    let ends_with_rest = curves.names.last().is_some_and(|name| is_rest_mouth(name));
    are_letters(&curves.names) || (ends_with_rest && curves.weights.iter().all(shows_one))
}

impl CueSheet {
    /// One row of weights for each frame. Cues that cannot be kept are named in `notes`.
    pub fn to_curves(&self, fps: f64, notes: &mut Vec<Message>) -> Result<Curves> {
        ensure!(!self.tracks.is_empty(), "it holds no mouth cues");
        let frame_count = ((self.end_seconds * fps - ROUNDING_FRAMES).ceil() as usize).max(1);
        check_frames(frame_count)?;
        let frames: Vec<Range<f64>> =
            (0..frame_count).map(|frame| frame as f64 / fps..(frame + 1) as f64 / fps).collect();

        let mut names: Vec<String> = Vec::new();
        let mut shown_curves: Vec<Vec<usize>> = vec![Vec::new(); frame_count];
        for track in &self.tracks {
            track.check_letters()?;
            let own_names = track.curve_names();
            let rest = own_names[own_names.len() - 1].clone();
            let new_names: Vec<String> = own_names.into_iter().filter(|name| !names.contains(name)).collect();
            names.extend(new_names);
            let column_of = |name: &str| names.iter().position(|other| other == name);
            let columns: Vec<Option<usize>> =
                track.mouths.iter().map(|mouth| column_of(track.curve_of(mouth))).collect();
            let sampled = track.sample(&frames);
            notes.extend(sampled.loss_note().map(Message::from));
            for (shown, mouth) in shown_curves.iter_mut().zip(sampled.mouths) {
                shown.extend(mouth.map_or(column_of(&rest), |mouth| columns[mouth]));
            }
        }
        let weight = |frame: usize, curve: usize| f32::from(shown_curves[frame].contains(&curve));
        Ok(Curves { weights: Matrix::from_fn(frame_count, names.len(), weight), names })
    }
}

impl Track {
    /// Curves with a row for each of the track's mouths, which show how a rig would make it.
    pub fn mouths_as_curves(&self) -> Curves {
        let names = self.curve_names();
        let weight = |mouth: usize, curve: usize| f32::from(names[curve] == self.curve_of(&self.mouths[mouth]));
        Curves { weights: Matrix::from_fn(self.mouths.len(), names.len(), weight), names }
    }

    /// The name of a mouth's curve.
    pub fn curve_of<'a>(&self, mouth: &'a Mouth) -> &'a str {
        self.letter_of(mouth).filter(|_| self.is_lettered()).unwrap_or(&mouth.name)
    }

    fn letter_of(&self, mouth: &Mouth) -> Option<&'static str> {
        let is_letter = mouth.is_rest() || LETTERS.iter().any(|letter| letter.eq_ignore_ascii_case(&mouth.name));
        let index = CUE_VISEMES.iter().position(|&(viseme, _)| Some(viseme) == mouth.viseme)?;
        is_letter.then_some(LETTERS[index])
    }

    fn is_lettered(&self) -> bool {
        self.set == Some(RHUBARB) && self.mouths.iter().all(|mouth| self.letter_of(mouth).is_some())
    }

    /// The names of the track's curves. The last is the mouth at rest.
    fn curve_names(&self) -> Vec<String> {
        if self.is_lettered() {
            return LETTERS.map(str::to_owned).into();
        }
        let is_blairs = |mouth: &Mouth| BLAIR_MOUTHS.contains(&mouth.name.as_str());
        if self.set == Some(PRESTON_BLAIR) && self.mouths.iter().all(is_blairs) {
            return BLAIR_MOUTHS.map(str::to_owned).into();
        }
        let mut names: Vec<String> = self.mouths.iter().map(|mouth| mouth.name.clone()).collect();
        let own_rest = self.mouths.iter().position(|mouth| mouth.is_rest() && is_rest_mouth(&mouth.name));
        let rest = own_rest.map_or(REST.to_owned(), |index| names.remove(index));
        names.push(rest);
        names
    }

    /// Refuses a stray name among the letters that Rhubarb wrote. A spreadsheet may add names of its own.
    fn check_letters(&self) -> Result<()> {
        let is_from_rhubarb = self.set == Some(RHUBARB) && self.heading.is_none();
        if let Some(Mouth { name, place: Some(place), .. }) = self.mouths.iter().find(|mouth| mouth.viseme.is_none())
            && is_from_rhubarb
        {
            bail!("{place}: \"{name}\" is none of Rhubarb's mouths, A to H and X");
        }
        Ok(())
    }
}
