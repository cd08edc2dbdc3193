//! What a plan achieves, in millimetres.

use std::fmt;

use rayon::prelude::*;
use serde::Serialize;
use understudy_model::{
    Advisor, BackPlane, Build, CORE, Frame, FrameRange, MaskCut, Message, PieceId, SeamCurve,
    numeric::vector::argsort_descending,
    text::{columns, count, list},
};
use understudy_plan::library::{Errors, Solution};
use understudy_solids::pull;

use super::{Study, damping::FOLDS, study::PartStudy};

const WORST_FRAMES: usize = 5;
/// Frames nearer than this to a worse one are not listed beside it.
const APART: usize = 12;
/// A seam that leaves less than this share of a part's main motion, or holds skin that should move this far, is warned of.
const MIN_KEPT: f32 = 0.8;
const MAX_HELD_MM: f32 = 2.5;

#[derive(Clone, Debug, Default, Serialize)]
pub struct PlanReport {
    pub character: String,
    pub generation: u32,
    pub frames: usize,
    pub build: Option<Build>,
    /// Where masks were cut.
    pub cut: Option<CutReport>,
    pub parts: Vec<PartReport>,
    /// Without the core.
    pub pieces: usize,
    /// The share of pieces saved, against a piece for each part of every frame.
    pub saving: f32,
    pub notes: Vec<Message>,
    pub warnings: Vec<Message>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct PartReport {
    pub name: String,
    pub pieces: usize,
    pub new_pieces: usize,
    pub piece_ids: Vec<PieceId>,
    pub energy: f64,
    #[serde(flatten)]
    pub errors: Errors,
    /// The mean error with as many evenly spaced frames for pieces.
    pub evenly_sampled_mm: f32,
    /// The farthest that fixing the seams moved the skin, and the share of the main motion that it left.
    pub seam_moved_mm: f32,
    pub motion_kept: f32,
    pub worst_frames: Vec<WorstFrame>,
    /// Newly assigned frames that are worse off than any that the library was made for.
    pub badly_served: Vec<ShotFrames>,
}

/// In the form in which the user can give it back, changed.
#[derive(Clone, Debug, Serialize)]
pub struct CutReport {
    #[serde(flatten)]
    pub plane: BackPlane,
    pub chin: Option<SeamCurve>,
    pub seams: Vec<SeamCurve>,
}

impl From<&MaskCut> for CutReport {
    fn from(cut: &MaskCut) -> Self {
        let seams = cut.seams.iter().map(|seam| seam.curve.clone()).collect();
        Self { plane: cut.plane, chin: cut.chin.clone(), seams }
    }
}

impl fmt::Display for CutReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let points = |curve: &SeamCurve| {
            curve.points().iter().map(|point| format!("{:.1},{:.1}", point.x, point.y)).collect::<Vec<_>>().join("/")
        };
        write!(f, "--tilt {} --depth-mm {:.1}", self.plane.tilt_degrees, self.plane.depth_mm)?;
        for seam in &self.seams {
            write!(f, " --seam {}", points(seam))?;
        }
        write!(f, " --chin {}", self.chin.as_ref().map_or("none".to_owned(), points))
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct WorstFrame {
    pub shot: String,
    pub frame: Frame,
    pub error_mm: f32,
}

#[derive(Clone, Debug, Serialize)]
pub struct ShotFrames {
    pub shot: String,
    pub frames: Vec<FrameRange>,
}

impl PlanReport {
    /// Adds its way out to each note and warning that has one.
    pub fn advise(&mut self, advisor: Advisor) {
        for message in self.notes.iter_mut().chain(&mut self.warnings) {
            message.advise(advisor);
        }
    }
}

impl Study {
    /// The IDs and the generation are filled in when the plan is stored.
    pub(super) fn report(&self, solutions: &[Solution]) -> PlanReport {
        let frames = self.film.coordinates.rows();
        let parts: Vec<PartReport> =
            self.parts.par_iter().zip(solutions).map(|(part, solution)| self.part_report(part, solution)).collect();
        let swapped = &parts[..self.swapped().len()];
        let mut warnings = self.seam_warnings();
        for part in swapped {
            let frames = part.badly_served.iter().map(|found| format!("{} {}", found.shot, list(&found.frames)));
            warnings.extend((!part.badly_served.is_empty()).then(|| {
                format!(
                    "The {0} library serves these frames badly: {1}. --add {0}=N makes pieces for them.",
                    part.name,
                    list(frames)
                )
                .into()
            }));
        }
        let pieces = swapped.iter().map(|part| part.pieces).sum();
        let saving = 1.0 - pieces as f32 / (frames * swapped.len()) as f32;
        PlanReport {
            character: self.row.name.clone(),
            generation: 0,
            build: Some(self.layout.construction.build()),
            cut: self.layout.construction.mask_cut().map(CutReport::from),
            frames,
            pieces,
            saving,
            parts,
            notes: self.notes.clone(),
            warnings,
        }
    }

    /// What is wrong with the seams, whatever the libraries.
    pub fn seam_warnings(&self) -> Vec<Message> {
        let anchor = self.source.shape(&self.layout.anchor);
        let mut warnings: Vec<Message> = self.room_warning.iter().cloned().collect();
        let are_shells = self.layout.construction.build() == Build::Shells;
        // The core's seam is out of view on masks, so it may hold all that its band can take without folding.
        let most_held_mm = if are_shells { MAX_HELD_MM } else { self.layout.band_mm / FOLDS };
        for (position, part) in self.swapped().iter().enumerate() {
            let (held_mm, kept) = (self.damping.held_mm(&part.vertex_ids), self.damping.kept(&part.vertex_ids));
            if kept < MIN_KEPT || held_mm > most_held_mm {
                warnings.push(format!(
                    "A seam damps the acting of {}: it holds skin that should move {held_mm:.1} mm, and leaves {:.0}% of the main motion. {}",
                    part.name, 100.0 * kept, if are_shells { "Try fewer parts or other seeds." } else { "Try fewer parts, or adjust the cut." }
                ).into());
            }
            if are_shells && self.parts.len() > 1 && !pull(&self.layout, &anchor, position).is_free() {
                warnings.push(format!("The {} piece does not come off in a straight line with the others in place. Try fewer parts or other seeds.", part.name).into());
            }
        }
        warnings
    }

    fn part_report(&self, part: &PartStudy, solution: &Solution) -> PartReport {
        let errors = part.gauge.measure(&part.problem, solution);
        let mut worst: Vec<usize> = Vec::new();
        for row in argsort_descending(&errors.frames_mm).into_iter().take(4 * WORST_FRAMES * APART) {
            if worst.len() < WORST_FRAMES
                && errors.frames_mm[row] > 0.005
                && worst.iter().all(|other| other.abs_diff(row) >= APART)
            {
                worst.push(row);
            }
        }
        let known = (0..part.labels.len()).filter(|&row| self.generation.is_some() && part.labels[row].is_some());
        let bar = known.map(|row| errors.frames_mm[row]).reduce(f32::max).map_or(f32::INFINITY, |worst| worst.max(0.1));
        let badly = |(shot, rows): (&crate::project::Shot, &std::ops::Range<usize>)| {
            let frames = FrameRange::runs(
                rows.clone().filter(|&row| errors.frames_mm[row] > bar).map(|row| Frame::from_index(row - rows.start)),
            );
            (!frames.is_empty()).then(|| ShotFrames { shot: shot.name.clone(), frames })
        };
        PartReport {
            name: part.name.clone(),
            pieces: solution.pieces.rows(),
            energy: solution.energy,
            evenly_sampled_mm: part
                .gauge
                .means(&part.problem, &part.problem.evenly_sampled(solution.pieces.rows()))
                .mean_mm,
            seam_moved_mm: self.damping.held_mm(&part.vertex_ids),
            motion_kept: self.damping.kept(&part.vertex_ids),
            worst_frames: worst
                .into_iter()
                .map(|row| WorstFrame {
                    shot: self.locate(row).0.name.clone(),
                    frame: self.locate(row).1,
                    error_mm: errors.frames_mm[row],
                })
                .collect(),
            badly_served: self.shots.iter().zip(&self.film.shots).filter_map(badly).collect(),
            errors,
            ..PartReport::default()
        }
    }
}

impl fmt::Display for PlanReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (pieces, frames) = (count(self.pieces, "piece"), count(self.frames, "frame"));
        writeln!(
            f,
            "{}, generation {}: {pieces} for {frames}, {:.1}% fewer than printing every frame\n",
            self.character,
            self.generation,
            100.0 * self.saving
        )?;
        let row = |part: &PartReport| {
            let new = &part.piece_ids[part.piece_ids.len().saturating_sub(part.new_pieces)..];
            let ids = match new {
                [] => "none".to_owned(),
                [only] => only.to_string(),
                [first, .., last] => format!("{first} to {last}"),
            };
            let errors = [
                part.errors.mean_mm,
                part.errors.worst_mm,
                part.errors.velocity_mm,
                part.evenly_sampled_mm,
                part.seam_moved_mm,
            ];
            [
                vec![part.name.clone(), part.pieces.to_string(), ids],
                errors.map(|error| format!("{error:.3} mm")).to_vec(),
            ]
            .concat()
        };
        let titles = [
            "Part",
            "Pieces",
            "New IDs",
            "Mean error",
            "Worst error",
            "Velocity error",
            "Evenly sampled",
            "Seam moved skin",
        ];
        writeln!(f, "{}", columns(&titles, self.parts.iter().map(row)))?;
        for part in self.parts.iter().filter(|part| part.name != CORE && !part.worst_frames.is_empty()) {
            let frames = part
                .worst_frames
                .iter()
                .map(|worst| format!("{}:{} ({:.2} mm)", worst.shot, worst.frame, worst.error_mm));
            writeln!(f, "Worst frames of {}: {}", part.name, list(frames))?;
        }
        if let Some(cut) = &self.cut {
            writeln!(f, "Built as masks. To adjust the cut, change these: {cut}")?;
        }
        self.notes.iter().try_for_each(|note| writeln!(f, "{note}"))
    }
}
