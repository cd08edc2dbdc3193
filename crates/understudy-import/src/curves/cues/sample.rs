//! Chooses the cue that each of a film's poses shows, so that cues shorter than a pose are not lost.
//!
//! A *pose* is one photograph, which lasts one or more frames. By default it shows the cue at its start. Showing
//! another has a cost, and each cue that is seen has a worth, which is far the greatest for closed lips. Dynamic
//! programming finds the best choice that keeps the cues in order. Where no cue is lost, nothing moves.

use std::ops::Range;

use understudy_model::text::{comma_list, count_noun};

use super::track::Track;
use crate::curves::visemes::Viseme;

/// Files give times to a hundredth of a second, so a cue that starts this long after a pose may start with it.
const ROUNDING_SECONDS: f64 = 0.0051;
/// A short cue is never stretched over a pose longer than this, which is four frames at 12 a second.
const MAX_BORROWED_POSE_SECONDS: f64 = 0.34;
/// A cue may be shown on a pose that misses it by this much. From about here, viewers see lips out of step.
const MAX_SHIFT_SECONDS: f64 = 0.13;
/// Speech has at most five cues within reach of a pose. The limit keeps a file with thousands there from being slow.
const MAX_CANDIDATES: usize = 16;

/// The cost of showing a cue that falls within the pose, but not at its start.
const OVERLAP_COST: f64 = 1.0;
/// The cost of showing a cue that lies outside the pose.
const SHIFT_COST: f64 = 3.0;
/// Added in proportion to how badly a cue fits a pose, to choose between poses. It is too small to do more.
const MISFIT_COST: f64 = 0.2;
/// Enough to take one spare pose from a neighbour, and too little to move two cues or to displace one.
const ORDINARY_WORTH: f64 = 1.5;
/// Enough to displace an ordinary cue, or to be shifted.
const LIP_BITE_WORTH: f64 = 6.0;
/// Enough to move several neighbours, as a quick "mama" needs.
const CLOSURE_WORTH: f64 = 100.0;

/// The cues of a track, laid onto poses.
pub struct Sampled {
    /// For each pose, an index into the track's mouths. It is `None` before the track's first cue.
    pub mouths: Vec<Option<usize>>,
    /// The starts of the closures of the lips that no pose shows, in seconds.
    pub lost_closures: Vec<f64>,
    /// How many other cues no pose shows, not counting rests.
    pub lost_count: usize,
}

impl Sampled {
    /// A sentence on what could not be kept, if there is anything.
    pub fn loss_note(&self) -> Option<String> {
        let others = count_noun(self.lost_count, "cue");
        if self.lost_closures.is_empty() {
            return (self.lost_count > 0).then(|| {
                format!("Left out for being shorter than a pose: {others}. Every closure of the lips is kept.")
            });
        }
        let closures = count_noun(self.lost_closures.len(), "closure");
        let times = comma_list(self.lost_closures.iter().map(|seconds| format!("{seconds:.2} s")));
        let and_others = if self.lost_count > 0 { format!(", and {others} besides") } else { String::new() };
        Some(format!("These cues are lost for want of a pose: {closures} of the lips ({times}){and_others}."))
    }
}

/// A cue that a pose may show, with the best way of reaching it.
#[derive(Clone, Copy)]
struct Choice {
    cue: usize,
    score: f64,
    /// An index among the choices of the pose before.
    previous: usize,
}

impl Track {
    /// `poses` are spans of seconds, in order.
    pub fn sample(&self, poses: &[Range<f64>]) -> Sampled {
        let uncued_count = poses.partition_point(|pose| self.cue_at(pose.start).is_none());
        let filmed = self.cues_during(poses);
        let shown = self.best_cues(&poses[uncued_count..], &filmed);
        let mut mouths = vec![None; uncued_count];
        mouths.extend(shown.iter().map(|&cue| Some(self.cues[cue].mouth)));

        let mut is_seen = vec![false; self.cues.len()];
        for (pose, &cue) in shown.iter().enumerate() {
            // Two closures with nothing between them look like one.
            let is_merged = pose > 0 && self.cues[shown[pose - 1]].mouth == self.cues[cue].mouth;
            is_seen[cue] |= !(is_merged && self.viseme(cue) == Some(Viseme::P));
        }
        let lost = filmed.filter(|&cue| !is_seen[cue] && self.worth(cue) > 0.0 && !self.is_rest(cue));
        let (closures, others): (Vec<usize>, Vec<usize>) = lost.partition(|&cue| self.viseme(cue) == Some(Viseme::P));
        let lost_closures = closures.into_iter().map(|cue| self.cues[cue].start_seconds).collect();
        Sampled { mouths, lost_closures, lost_count: others.len() }
    }

    /// The cues that fall between the start of the first pose and the end of the last. No pose shows any other.
    fn cues_during(&self, poses: &[Range<f64>]) -> Range<usize> {
        let Some((first, last)) = poses.first().zip(poses.last()) else { return 0..0 };
        let starting_before =
            |seconds: f64| self.cues.partition_point(|cue| cue.start_seconds + ROUNDING_SECONDS < seconds);
        starting_before(first.start).min(self.cue_at(first.start).unwrap_or(0))..starting_before(last.end)
    }

    /// The cue for each pose. None of the poses starts before the first cue.
    fn best_cues(&self, poses: &[Range<f64>], filmed: &Range<usize>) -> Vec<usize> {
        let mut table: Vec<Vec<Choice>> = Vec::with_capacity(poses.len());
        for pose in poses {
            let choose = |(cue, cost): (usize, f64)| {
                let best = match table.last() {
                    Some(previous_choices) => self.best_step(previous_choices, cue)?,
                    None => Choice { cue, score: self.worth(cue), previous: 0 },
                };
                Some(Choice { score: best.score - cost, ..best })
            };
            table.push(self.candidates(pose, filmed).into_iter().filter_map(choose).collect());
        }
        let Some(last) = table.last() else { return Vec::new() };
        let mut index = (0..last.len()).max_by(|&a, &b| last[a].score.total_cmp(&last[b].score)).unwrap_or(0);
        let mut cues = vec![0; poses.len()];
        for (cue, choices) in cues.iter_mut().zip(&table).rev() {
            *cue = choices[index].cue;
            index = choices[index].previous;
        }
        cues
    }

    /// The best way of showing a cue after one of the choices for the pose before. `None` if they all come later.
    fn best_step(&self, previous_choices: &[Choice], cue: usize) -> Option<Choice> {
        let in_order = previous_choices.iter().enumerate().filter(|(_, before)| before.cue <= cue);
        let steps = in_order.map(|(previous, before)| {
            let is_change = self.cues[before.cue].mouth != self.cues[cue].mouth;
            Choice { cue, score: before.score + if is_change { self.worth(cue) } else { 0.0 }, previous }
        });
        steps.max_by(|a, b| a.score.total_cmp(&b.score))
    }

    /// The cues that a pose may show, each with its cost. The cue at its start is always among them.
    fn candidates(&self, pose: &Range<f64>, filmed: &Range<usize>) -> Vec<(usize, f64)> {
        let Some(own) = self.cue_at(pose.start) else { return Vec::new() };
        let mut candidates = vec![(own, 0.0)];
        let length = pose.end - pose.start;
        if length > MAX_BORROWED_POSE_SECONDS {
            return candidates;
        }
        let first = self.cue_at(pose.start - MAX_SHIFT_SECONDS).unwrap_or(0);
        let last = self.cue_at(pose.end + MAX_SHIFT_SECONDS).unwrap_or(own);
        let nearest = first.max(own.saturating_sub(MAX_CANDIDATES / 2))..=last.min(own + MAX_CANDIDATES / 2);
        for cue in nearest.filter(|cue| *cue != own && filmed.contains(cue)) {
            let span = self.span(cue);
            // It is negative for a gap.
            let overlap = span.end.min(pose.end) - span.start.max(pose.start);
            let is_within = cue > own && span.start + ROUNDING_SECONDS < pose.end;
            // A brief rest would only flicker, so it costs more than it is worth by itself.
            let base_cost = if is_within && !self.is_rest(cue) { OVERLAP_COST } else { SHIFT_COST };
            candidates.push((cue, base_cost + MISFIT_COST * (1.0 - overlap / length)));
        }
        candidates
    }

    fn cue_at(&self, seconds: f64) -> Option<usize> {
        self.cues.partition_point(|cue| cue.start_seconds <= seconds + ROUNDING_SECONDS).checked_sub(1)
    }

    fn span(&self, cue: usize) -> Range<f64> {
        self.cues[cue].start_seconds..self.cues.get(cue + 1).map_or(f64::INFINITY, |next| next.start_seconds)
    }

    fn viseme(&self, cue: usize) -> Option<Viseme> {
        self.mouths[self.cues[cue].mouth].viseme
    }

    fn is_rest(&self, cue: usize) -> bool {
        self.mouths[self.cues[cue].mouth].is_rest()
    }

    fn worth(&self, cue: usize) -> f64 {
        match self.viseme(cue) {
            Some(Viseme::P) => CLOSURE_WORTH,
            Some(Viseme::F) => LIP_BITE_WORTH,
            // A cue of no length has been overruled by the next.
            _ if self.span(cue).is_empty() => 0.0,
            _ => ORDINARY_WORTH,
        }
    }
}
