//! Turns the solver's choice of a piece for each frame into what the X-sheet will show.
//!
//! The solver knows nothing of broken pieces, of the sheet's holds, or of pieces that the user chose in an earlier
//! generation. All three are dealt with here, before a plan is shown, measured or stored.
//!
//! A *row* is the index of a frame among all of the character's shots, end to end. A *label* is the index of a piece in
//! its part's library. A *pose* is a frame together with the *holds* after it, which show its photograph.

use std::borrow::Cow;

use anyhow::Result;
use understudy_model::{
    Progress,
    numeric::{
        Matrix, product,
        vector::{argmin, squared_distance},
    },
};
use understudy_plan::library::{Pin, Problem, Solution};

use super::part_study::PartStudy;

impl PartStudy {
    /// The same pieces, with the labels that the X-sheet will have. Doing this twice changes nothing more.
    pub(super) fn with_final_labels(&self, solution: &Solution) -> Result<Solution> {
        if self.is_core() {
            return Ok(solution.clone());
        }
        let mut labels = self.labels_avoiding_broken_pieces(solution)?;
        let pins = self.pins_among(&solution.pieces);
        let mut pose_label = 0;
        for (row, label) in labels.iter_mut().enumerate() {
            let photographed = self.labels[row].filter(|_| self.photographed[row]);
            *label = photographed.or(pins[row]).unwrap_or(*label);
            if !self.follows_pose(row) {
                pose_label = *label;
            } else if !self.is_pinned_anew(row) {
                *label = pose_label;
            }
        }
        if labels == solution.labels {
            return Ok(solution.clone());
        }
        Ok(self.problem.evaluate(labels, solution.pieces.clone()))
    }

    /// For each row, the label among `pieces` that the user has chosen. A choice from the generation that is replaced
    /// becomes the piece that is nearest to it in shape.
    pub(super) fn pins_among(&self, pieces: &Matrix) -> Vec<Option<u32>> {
        let signatures = product(pieces.view(), self.error_meter.metric.view());
        let nearest_to = |replaced: &[f32]| {
            argmin(0..pieces.rows(), |&label| squared_distance(&signatures[label], replaced)).map(|label| label as u32)
        };
        let successors: Vec<Option<u32>> =
            product(self.replaced_pieces.view(), self.error_meter.metric.view()).iter().map(nearest_to).collect();
        let pin_at = |row: usize| {
            let carried = self.replaced_pins[row].and_then(|label| successors[label as usize]);
            self.labels[row].filter(|_| self.pinned[row]).or(carried)
        };
        (0..self.labels.len()).map(pin_at).collect()
    }

    /// The problem that libraries are compared on. A pose whose piece the user chose in the generation that is replaced
    /// should have that piece's shape. Against the animation, a library would seem the worse for having that shape.
    pub(super) fn problem_with_chosen_faces(&self) -> Cow<'_, Problem> {
        let mut problem = Cow::Borrowed(&self.problem);
        let mut pose_pin = None;
        for (row, &pin) in self.replaced_pins.iter().enumerate() {
            if !self.follows_pose(row) {
                pose_pin = pin;
            }
            if let Some(label) = pose_pin.filter(|_| !self.is_pinned_anew(row)) {
                problem.to_mut().frames[row].copy_from_slice(&self.replaced_pieces[label as usize]);
            }
        }
        problem
    }

    /// A solution's labels, except that no frame moves to a broken piece. Such a frame keeps the piece that it has,
    /// which may be a stand-in that the user chose. The other frames that move are chosen again to suit.
    fn labels_avoiding_broken_pieces(&self, solution: &Solution) -> Result<Vec<u32>> {
        let labels = &solution.labels;
        let is_broken = |label: u32| self.broken_labels.contains(&label);
        let moves_to_broken_piece =
            |row: usize| is_broken(labels[row]) && self.labels[row] != Some(labels[row]) && !self.follows_pose(row);
        let usable: Vec<u32> = (0..solution.pieces.rows() as u32).filter(|&label| !is_broken(label)).collect();
        if usable.is_empty() || !(0..labels.len()).any(moves_to_broken_piece) {
            return Ok(labels.clone());
        }
        let kept_at = |row: usize| self.labels[row].filter(|&old| old == labels[row] || is_broken(labels[row]));

        let mut problem = self.pinned_problem_with(solution.pieces.clone(), false);
        problem.pins.extend((0..labels.len()).filter_map(|frame| Some(Pin { frame, label: kept_at(frame)? })));
        let among_usable = |pin: &Pin| Some(Pin { label: usable.binary_search(&pin.label).ok()? as u32, ..*pin });
        problem.pins = problem.pins.iter().filter_map(among_usable).collect();
        problem.fixed = solution.pieces.select_rows(usable.iter().map(|&label| label as usize));

        let chosen = problem.solve(0, &Progress::default())?.labels;
        Ok(chosen.iter().enumerate().map(|(row, &index)| kept_at(row).unwrap_or(usable[index as usize])).collect())
    }
}
