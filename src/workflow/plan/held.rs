//! Tells a film of *held faces*, which jumps between a modest number of them, from a continuous performance.
//!
//! Lip-sync cues, stepped poses and a few numbered sculpts are held faces. Each was chosen by someone, so none may be
//! averaged away. Most faces of a continuous performance are only *in-betweens*: they are seen briefly, on the way from
//! the face before to the face after.

use understudy_model::{
    Film,
    numeric::{Matrix, vector::squared_distance},
};

/// Two faces are one if their coordinates are this near. The basis is orthonormal, so no vertex differs by more.
const SAME_FACE_MM: f32 = 0.02;
/// So few faces are all worth a piece, however they follow each other. It is the size of the largest common set of
/// visemes, with the face at rest.
const FEW_FACES: usize = 16;
/// A film with more faces than this is worth thinning even if they are held.
const MAX_HELD_FACES: usize = 100;
/// An in-between lasts no longer than this, which allows for motion that was baked on twos.
const MAX_IN_BETWEEN_FRAMES: usize = 2;
/// A film is continuous if more than this share of its faces are only ever in-betweens. Recorded speech has well over
/// half, and unrelated sculpts in a row have about a tenth.
const MAX_IN_BETWEEN_SHARE: f32 = 0.33;

/// The different faces among some frames.
pub struct DistinctFaces {
    /// A row for each face, in order of first use.
    pub faces: Matrix,
    /// For each frame, the index of its face.
    pub indices: Vec<usize>,
}

impl DistinctFaces {
    /// It is `None` if there are too many for a film of held faces.
    pub fn of(frames: &Matrix) -> Option<Self> {
        let mut faces = Matrix::zeros(0, frames.columns());
        let mut indices = Vec::new();
        for frame in frames.iter() {
            let is_same = |&index: &usize| is_same_face(&faces[index], frame);
            let mut previous_first = indices.last().copied().into_iter().chain(0..faces.rows());
            let index = previous_first.find(is_same).unwrap_or(faces.rows());
            if index == MAX_HELD_FACES {
                return None;
            }
            if index == faces.rows() {
                faces.push_row(frame);
            }
            indices.push(index);
        }
        Some(Self { faces, indices })
    }

    /// Whether the middle one of three faces lies on the way between the others: the angle at it is obtuse.
    fn is_on_the_way(&self, before: usize, middle: usize, after: usize) -> bool {
        let squared = |from: usize, to: usize| squared_distance(&self.faces[from], &self.faces[to]);
        squared(before, after) > squared(before, middle) + squared(middle, after)
    }
}

pub fn is_same_face(first: &[f32], second: &[f32]) -> bool {
    squared_distance(first, second) <= SAME_FACE_MM.powi(2)
}

pub fn is_held(film: &Film) -> bool {
    let Some(distinct) = DistinctFaces::of(&film.coordinates) else { return false };
    let face_count = distinct.faces.rows();
    let mut is_only_in_between = vec![true; face_count];
    for rows in &film.shots {
        let runs: Vec<&[usize]> = distinct.indices[rows.clone()].chunk_by(|a, b| a == b).collect();
        for (position, run) in runs.iter().enumerate() {
            let before = position.checked_sub(1).map(|before| runs[before]);
            let neighbours = before.zip(runs.get(position + 1));
            is_only_in_between[run[0]] &= run.len() <= MAX_IN_BETWEEN_FRAMES
                && neighbours.is_some_and(|(before, after)| distinct.is_on_the_way(before[0], run[0], after[0]));
        }
    }
    let in_between_count = is_only_in_between.iter().filter(|&&is_in_between| is_in_between).count();
    face_count <= FEW_FACES || in_between_count as f32 <= MAX_IN_BETWEEN_SHARE * face_count as f32
}
