//! Makes pieces that are exactly a kit's named shapes, or exactly the faces of a film of held faces.
//!
//! Such pieces enter a part's problem as *fixed* pieces, which the solver may use but not change. A part gets no second
//! piece of a shape that it has. A named shape *belongs* to the parts that it moves, apart from any that it only tugs
//! at, so that a mouth needs no top of its own. The face at rest belongs to all.

use anyhow::Result;
use understudy_model::{
    Progress,
    numeric::{
        Matrix, product,
        vector::{argmin, dot, max_or_zero},
    },
};
use understudy_plan::library::{Pin, Solution};

use super::{held::DistinctFaces, kit::REST, part_study::PartStudy, study::Study};

/// Two pieces are the same if no vertex differs by more than this, which is about a pixel of a resin printer.
pub const SAME_PIECE_MM: f32 = 0.05;
/// A shape only tugs at a part if it moves it by less than this share of what it moves another. Where two parts meet
/// at the nose, a mouth moves the upper by about a tenth.
const MIN_MOTION_SHARE: f32 = 0.25;

impl PartStudy {
    /// The index of the nearest of `pieces` to a face, and the farthest that any vertex is from its place there.
    fn nearest_piece(&self, pieces: &Matrix, face: &[f32]) -> Option<(usize, f32)> {
        let mut differences = pieces.clone();
        differences.add_to_rows(-1.0, face);
        let errors = product(differences.view(), self.error_meter.metric.view());
        let nearest = argmin(0..pieces.rows(), |&piece| dot(&errors[piece], &errors[piece]))?;
        Some((nearest, max_or_zero(self.error_meter.worst_by_frame(&differences.select_rows([nearest])))))
    }

    /// The index of the piece that is the same as a face, as far as this part goes.
    pub(super) fn same_piece(&self, pieces: &Matrix, face: &[f32]) -> Option<usize> {
        let (piece, error_mm) = self.nearest_piece(pieces, face)?;
        (error_mm <= SAME_PIECE_MM).then_some(piece)
    }

    /// The fixed pieces, followed by those of the faces that are not among them.
    fn fixed_pieces_with<'a>(&self, faces: impl IntoIterator<Item = &'a [f32]>) -> Matrix {
        let mut pieces = self.problem.fixed.clone();
        for face in faces {
            if self.same_piece(&pieces, face).is_none() {
                pieces.push_row(face);
            }
        }
        pieces
    }

    /// The fixed pieces, followed by one for each other face that the part shows.
    pub(super) fn exact_pieces(&self) -> Matrix {
        let frames = &self.problem.frames;
        let distinct = DistinctFaces::of(frames);
        self.fixed_pieces_with(distinct.as_ref().map_or(frames, |distinct| &distinct.faces).iter())
    }

    /// The library of [`Self::exact_pieces`]. The core has its one piece.
    pub(super) fn solve_exactly(&self, progress: &Progress) -> Result<Solution> {
        if self.is_core() {
            return Ok(self.problem.solve(self.new_core_piece_count(), progress)?);
        }
        Ok(self.pinned_problem_with(self.exact_pieces(), false).solve(0, progress)?)
    }

    /// Pins each pose of a film of held faces to the piece of its shape, if there is one. Otherwise the solver would
    /// spread a piece that the user has chosen to the frames around it, to keep the error smooth.
    pub(super) fn pins_of_held_faces(&self, pieces: &Matrix) -> Vec<Pin> {
        let distinct = if self.is_held { DistinctFaces::of(&self.problem.frames) } else { None };
        let Some(DistinctFaces { faces, indices }) = distinct else { return Vec::new() };
        let labels: Vec<Option<usize>> = faces.iter().map(|face| self.same_piece(pieces, face)).collect();
        let mut pins = Vec::new();
        let mut shot_start = 0;
        for (frame, &face) in indices.iter().enumerate() {
            if self.problem.terms.cuts[frame] {
                shot_start = frame;
            }
            let starts_pose = (frame - shot_start).is_multiple_of(self.problem.settings.hold.max(1));
            pins.extend(labels[face].filter(|_| starts_pose).map(|label| Pin { frame, label: label as u32 }));
        }
        pins
    }
}

impl Study {
    /// Finds the named shapes that belong to each swapped part. Where the film has a shape that does not, the part is
    /// at rest.
    pub(super) fn share_out_shapes(&mut self) {
        let shapes = &self.subject.shapes;
        let faces = Matrix::from_rows(self.film.coordinates.columns(), shapes.iter().map(|shape| &shape.coordinates));
        let motions_mm: Vec<Vec<f32>> =
            self.swapped_parts().iter().map(|part| part.error_meter.worst_by_frame(&faces)).collect();
        let kit_rows = self.shot_frame_count()..self.frame_count();
        for (part, own_mm) in self.parts.iter_mut().zip(&motions_mm) {
            let belongs = |&shape: &usize| {
                let most_mm = max_or_zero(motions_mm.iter().map(|motion_mm| motion_mm[shape]));
                shape == REST || own_mm[shape] > SAME_PIECE_MM.max(MIN_MOTION_SHARE * most_mm)
            };
            part.own_shapes = (0..shapes.len()).filter(belongs).collect();
            for (row, shape) in kit_rows.clone().zip(&self.subject.kit) {
                if !part.own_shapes.contains(shape) {
                    part.problem.frames[row].fill(0.0);
                }
            }
        }
    }

    /// Fixes a piece for each shape of the kit that the user asked for. A kit that is only implied is left to the
    /// solver, so that a smaller size can thin it.
    pub(super) fn fix_kit_pieces(&mut self) {
        if self.recipe.kit.is_empty() {
            return;
        }
        for part in &mut self.parts {
            let own = self.subject.kit.iter().filter(|shape| part.own_shapes.contains(shape));
            part.problem.fixed = part.fixed_pieces_with(own.map(|&shape| &*self.subject.shapes[shape].coordinates));
        }
    }

    /// Gives the kit's rows of the film the existing pieces that are nearest, as the shots' frames have theirs stored.
    /// A row whose piece is yet to be made gets none.
    pub(super) fn label_kit_rows(&mut self) {
        let kit_rows = self.shot_frame_count()..self.frame_count();
        for part in self.parts.iter_mut().filter(|part| !part.existing_pieces.is_empty()) {
            for row in kit_rows.clone() {
                let nearest = part.nearest_piece(&part.problem.fixed, &part.problem.frames[row]);
                let existing = nearest.filter(|&(label, _)| label < part.existing_pieces.len());
                part.labels[row] = existing.map(|(label, _)| label as u32);
            }
        }
    }
}
