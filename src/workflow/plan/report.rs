//! What a plan tells the user, as JSON and as text: each part's pieces and errors, and where the head was cut.

use std::fmt;

use serde::Serialize;
use understudy_model::{
    Advisor, BackPlane, CORE, ConstructionKind, Frame, FrameRange, MaskCut, Message, PieceId, SeamCurve,
    text::{comma_list, count_noun, format_table},
};
use understudy_plan::library::Errors;

#[derive(Clone, Debug, Default, Serialize)]
pub struct PlanReport {
    /// The character's name.
    pub character: String,
    /// The number of the generation (the set of seams and pieces) that the plan was stored in.
    pub generation: u32,
    /// The number of frames in all of the character's shots.
    pub frames: usize,
    pub build: Option<ConstructionKind>,
    /// Where masks were cut. It is absent for shells.
    pub cut: Option<CutReport>,
    pub parts: Vec<PartReport>,
    /// The number of pieces in all swapped parts, which leaves out the core.
    pub pieces: usize,
    /// The share of pieces saved, against printing a piece for each part of every frame.
    pub saving: f32,
    /// Whether the film is one of held faces, or a kit, and each face has a piece of exactly its shape.
    pub exact: bool,
    pub notes: Vec<Message>,
    pub warnings: Vec<Message>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct PartReport {
    pub name: String,
    /// The size of the part's library.
    pub pieces: usize,
    /// How many of the pieces this plan added. They are the last of `piece_ids`.
    pub new_pieces: usize,
    pub piece_ids: Vec<PieceId>,
    /// For each of those, the named shape that it is exactly, or any other name that it has been given.
    pub piece_names: Vec<Option<String>>,
    /// What the solver lowers: the weighted sum of squared errors in position and in velocity.
    pub energy: f64,
    #[serde(flatten)]
    pub errors: Errors,
    /// For comparison, the mean error of a library of the same size whose pieces are evenly spaced frames.
    pub evenly_sampled_mm: f32,
    /// The farthest that holding the seams still moved the part's skin.
    pub seam_moved_mm: f32,
    /// The share of their motion that the part's most mobile vertices keep with the seams held still.
    pub motion_kept: f32,
    pub worst_frames: Vec<WorstFrame>,
    /// Newly assigned frames whose error is larger than that of any frame that had a piece before.
    pub badly_served: Vec<ShotFrames>,
}

/// Where masks were cut. It is displayed as command-line options, which the user can change and give back.
#[derive(Clone, Debug, Serialize)]
pub struct CutReport {
    /// The plane of the masks' flat backs.
    #[serde(flatten)]
    pub plane: BackPlane,
    /// The curve below which the neck stays with the core. It is `None` if the cut has no such curve.
    pub chin: Option<SeamCurve>,
    /// The curves between neighbouring masks.
    pub seams: Vec<SeamCurve>,
}

#[derive(Clone, Debug, Serialize)]
pub struct WorstFrame {
    pub shot: String,
    pub frame: Frame,
    /// The distance of the frame's farthest vertex from its place.
    pub error_mm: f32,
}

/// Some frames of a named shot.
#[derive(Clone, Debug, Serialize)]
pub struct ShotFrames {
    pub shot: String,
    pub frames: Vec<FrameRange>,
}

impl PlanReport {
    /// Appends to each note and warning that has a remedy the advisor's wording of that remedy.
    pub fn advise(&mut self, advisor: Advisor) {
        for message in self.notes.iter_mut().chain(&mut self.warnings) {
            message.append_advice(advisor);
        }
    }
}

impl From<&MaskCut> for CutReport {
    fn from(cut: &MaskCut) -> Self {
        let seams = cut.seams.iter().map(|seam| seam.curve.clone()).collect();
        Self { plane: cut.plane, chin: cut.chin.clone(), seams }
    }
}

impl fmt::Display for CutReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "--tilt {} --depth-mm {:.1}", self.plane.tilt_degrees, self.plane.depth_mm)?;
        for seam in &self.seams {
            write!(f, " --seam {}", format_curve(seam))?;
        }
        write!(f, " --chin {}", self.chin.as_ref().map_or("none".to_owned(), format_curve))
    }
}

/// Writes a curve's points as in `-20.0,3.0/0.0,5.0/20.0,3.0`.
fn format_curve(curve: &SeamCurve) -> String {
    let points: Vec<String> = curve.points().iter().map(|point| format!("{:.1},{:.1}", point.x, point.y)).collect();
    points.join("/")
}

impl PartReport {
    const TITLES: [&str; 8] = [
        "Part",
        "Pieces",
        "New IDs",
        "Mean error",
        "Worst error",
        "Velocity error",
        "Evenly sampled",
        "Seam moved skin",
    ];

    /// Each piece that has a name, as in `F02 MBP`.
    fn named_pieces(&self) -> Vec<String> {
        let pieces = self.piece_ids.iter().zip(&self.piece_names);
        pieces.filter_map(|(id, name)| Some(format!("{id} {}", name.as_ref()?))).collect()
    }

    /// The part's row of the table, under [`Self::TITLES`].
    fn cells(&self) -> Vec<String> {
        let first_new = self.piece_ids.len().saturating_sub(self.new_pieces);
        let new_ids = match &self.piece_ids[first_new..] {
            [] => "none".to_owned(),
            [only] => only.to_string(),
            [first, .., last] => format!("{first} to {last}"),
        };
        // The sum of no errors is a negative zero.
        let millimetres = |length: f32| format!("{:.3} mm", length.abs());
        vec![
            self.name.clone(),
            self.pieces.to_string(),
            new_ids,
            millimetres(self.errors.mean_mm),
            millimetres(self.errors.worst_mm),
            millimetres(self.errors.velocity_mm),
            millimetres(self.evenly_sampled_mm),
            millimetres(self.seam_moved_mm),
        ]
    }
}

impl fmt::Display for WorstFrame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{} ({:.2} mm)", self.shot, self.frame, self.error_mm)
    }
}

impl fmt::Display for PlanReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, generation {}: {}", self.character, self.generation, count_noun(self.pieces, "piece"))?;
        if self.frames > 0 {
            write!(f, " for {}", count_noun(self.frames, "frame"))?;
        }
        if self.saving > 0.0 {
            write!(f, ", {:.1}% fewer than printing every frame", 100.0 * self.saving)?;
        }
        writeln!(f, "\n")?;
        writeln!(f, "{}", format_table(&PartReport::TITLES, self.parts.iter().map(PartReport::cells)))?;
        for part in &self.parts {
            let named_pieces = part.named_pieces();
            if !named_pieces.is_empty() {
                writeln!(f, "Named pieces of {}: {}", part.name, named_pieces.join(", "))?;
            }
            if part.name != CORE && !part.worst_frames.is_empty() {
                writeln!(f, "Worst frames of {}: {}", part.name, comma_list(&part.worst_frames))?;
            }
        }
        if let Some(cut) = &self.cut {
            writeln!(f, "Built as masks. To adjust the cut, change these: {cut}")?;
        }
        for note in &self.notes {
            writeln!(f, "{note}")?;
        }
        Ok(())
    }
}
