//! One part's share of a study: its surface, the problem of solving its library, and the pieces that it has already.
//!
//! A *row* is the index of a frame among all of the character's shots, end to end. A *label* is the index of a piece
//! in the part's library. A frame is *pinned* if the user has chosen its piece.

use std::sync::Arc;

use anyhow::{Result, ensure};
use understudy_model::{
    CORE, Mesh, PieceId, Point, ShapeSpace,
    numeric::{Matrix, vector::linspace},
};
use understudy_plan::library::{ErrorMeter, Pin, Problem, Solution};

use super::stored_plan::StoredPart;

#[derive(Clone)]
pub struct PartStudy {
    pub name: String,
    pub mesh: Arc<Mesh>,
    /// For each of the part's vertices, its index in the whole cut mesh.
    pub vertex_ids: Vec<u32>,
    /// Turns a frame's or a piece's coordinates into the part's vertices.
    pub space: Arc<ShapeSpace>,
    /// How much each vertex's error counts: its area times its saliency, which is how much an error shows there.
    pub weights: Vec<f32>,
    /// Its pins hold only the frames that are already photographed. See [`Self::pinned_problem`] for the rest.
    pub problem: Problem,
    /// Measures a library's errors in millimetres.
    pub error_meter: Arc<ErrorMeter>,
    /// The pieces that the project already has, in ascending order. They are the first of the problem's *fixed* pieces,
    /// which the solver may use but not change.
    pub existing_pieces: Vec<PieceId>,
    /// The name of each existing piece that has one.
    pub(super) existing_names: Vec<Option<String>>,
    /// The indices of the character's named shapes that are shapes of this part. The core has none.
    pub(super) own_shapes: Vec<usize>,
    /// Whether the film is one of held faces.
    pub(super) is_held: bool,
    /// The labels of the existing pieces that were damaged or lost, and have no copy on hand.
    pub broken_labels: Vec<u32>,
    /// For each row, the label of the piece that it has so far, or `None` if it has none yet.
    pub labels: Vec<Option<u32>>,
    /// For each row, whether it is pinned.
    pub pinned: Vec<bool>,
    /// For each row, whether the current take has a picture of it with the piece in `labels`.
    pub photographed: Vec<bool>,
    /// For each row, whether this study's request has pinned or unpinned it.
    pub(super) edited: Vec<bool>,
    /// For each row, whether the X-sheet makes it a hold, which shows the photograph of the frame before.
    pub(super) is_hold: Vec<bool>,
    /// In a fresh study, the pieces of the part of this name in the generation that is replaced.
    pub(super) replaced_pieces: Matrix,
    /// For each row, the one of those that the user had pinned it to.
    pub(super) replaced_pins: Vec<Option<u32>>,
}

impl PartStudy {
    /// Whether this is the part that is never swapped, and so has a single piece.
    pub fn is_core(&self) -> bool {
        self.name == CORE
    }

    /// The number of pieces to solve for if this is the core: one, unless it exists already.
    pub(super) fn new_core_piece_count(&self) -> usize {
        usize::from(self.existing_pieces.is_empty())
    }

    /// The vertices of a library's pieces. If there are more than `max_count`, an even spread of them is taken.
    pub fn shapes(&self, solution: &Solution, max_count: usize) -> Vec<Vec<Point>> {
        linspace(solution.pieces.rows(), max_count).map(|label| self.space.shape(&solution.pieces[label])).collect()
    }

    /// The root mean square distance of a library's pieces from the frames that they stand for.
    pub(super) fn mean_error_mm(&self, solution: &Solution) -> f32 {
        self.error_meter.mean_errors(&self.problem_with_chosen_faces(), solution).mean_mm
    }

    /// Takes the frames' pieces, their pictures and the broken pieces from the stored part. A row that is pinned already
    /// stays so, unless it is photographed.
    pub(super) fn load_frames(&mut self, stored: &StoredPart) {
        self.broken_labels = stored.broken_labels.clone();
        for (row, frame) in stored.frames.iter().enumerate() {
            if frame.is_photographed || !self.pinned[row] {
                self.labels[row] = frame.shown;
            }
            self.photographed[row] = frame.is_photographed;
            self.problem
                .pins
                .extend(frame.shown.filter(|_| frame.is_photographed).map(|label| Pin { frame: row, label }));
        }
    }

    /// Whether a row has the piece of the row before, for the lack of a picture of its own.
    pub(super) fn follows_pose(&self, row: usize) -> bool {
        self.is_hold[row] && !self.photographed[row]
    }

    pub(super) fn is_pinned_anew(&self, row: usize) -> bool {
        self.edited[row] && self.pinned[row]
    }

    /// Pins a row to a piece. It is an error if the frame was photographed with another.
    pub(super) fn pin(&mut self, row: usize, label: u32) -> Result<()> {
        let is_shot_with_another = self.photographed[row] && self.labels[row] != Some(label);
        ensure!(!is_shot_with_another, "that frame is shot already; delete its picture first, or start a new take");
        self.unpin(row);
        self.labels[row] = Some(label);
        self.pinned[row] = true;
        Ok(())
    }

    pub(super) fn unpin(&mut self, row: usize) {
        self.pinned[row] = false;
        self.replaced_pins[row] = None;
        self.edited[row] = true;
    }

    /// The problem with the user's pins added. With `keep_all_labels`, every frame that has a piece is pinned to it,
    /// unless the request has just unpinned it.
    pub(super) fn pinned_problem(&self, keep_all_labels: bool) -> Problem {
        self.pinned_problem_with(self.problem.fixed.clone(), keep_all_labels)
    }

    /// As [`Self::pinned_problem`], with other fixed pieces. They must begin with the problem's own.
    pub(super) fn pinned_problem_with(&self, fixed: Matrix, keep_all_labels: bool) -> Problem {
        // Of two pins on one frame, the later counts.
        let mut pins = self.pins_of_held_faces(&fixed);
        let pin_at = |row: usize| Some(Pin { frame: row, label: self.labels[row]? });
        let rows = 0..self.labels.len();
        if keep_all_labels {
            pins.extend(rows.clone().filter(|&row| !self.edited[row] && !self.follows_pose(row)).filter_map(pin_at));
        }
        pins.extend(rows.filter(|&row| self.pinned[row]).filter_map(pin_at));
        pins.extend(&self.problem.pins);
        Problem { fixed, pins, ..self.problem.clone() }
    }
}
