//! A draft plan solved for one number of pieces: the pieces, the frames that use each, and the error that is left.
//!
//! The film is all of a character's shots end to end, and a film frame is an index from 0 into it. A label is the
//! index of a piece in its part's library.

use std::sync::Arc;

use anyhow::Result;
use understudy_model::numeric::{product, vector::dot};
use understudy_plan::library::Solution;

use super::analysis::{Analysis, unique_id};
use crate::workflow::plan::{Proposal, Study};

pub struct Preview {
    /// Tells this preview from every other, in the keys of caches.
    pub id: u64,
    /// The cut head that was solved.
    pub analysis: Arc<Analysis>,
    /// The number of pieces that was asked for. `None` stands for the default.
    pub piece_count: Option<usize>,
    /// What is shown, and what Apply stores.
    pub proposal: Proposal,
    /// For each part, the name of each piece that has one.
    names: Vec<Vec<Option<String>>>,
    /// For each film frame, the largest of the swapped parts' root mean square errors.
    pub frame_errors_mm: Vec<f32>,
    /// The root mean square error over all frames and the whole surface of the swapped parts.
    pub mean_error_mm: f64,
}

impl Preview {
    pub fn new(analysis: Arc<Analysis>, piece_count: Option<usize>) -> Result<Self> {
        let Analysis { study, tradeoff, .. } = &*analysis;
        let proposal = study.propose(&tradeoff.solutions(tradeoff.point_for(piece_count))?)?;
        let libraries = study.parts.iter().zip(&proposal.solutions);
        Ok(Self {
            id: unique_id(),
            names: libraries.map(|(part, solution)| study.piece_names(part, &solution.pieces)).collect(),
            frame_errors_mm: frame_errors_mm(study, &proposal.solutions),
            mean_error_mm: study.mean_error_mm(&proposal.solutions),
            analysis,
            piece_count,
            proposal,
        })
    }

    /// For each part, its pieces and the label that each film frame uses.
    pub fn solutions(&self) -> &[Solution] {
        &self.proposal.solutions
    }

    /// The number of pieces in each swapped part.
    pub fn library_sizes(&self) -> Vec<usize> {
        self.solutions()[..self.study().swapped_parts().len()].iter().map(|solution| solution.pieces.rows()).collect()
    }

    /// Whether a film frame has been photographed with the pieces that are kept, and so cannot be given others.
    pub fn is_photographed(&self, film_frame: usize) -> bool {
        self.study().swapped_parts().iter().any(|part| part.photographed[film_frame])
    }

    pub fn study(&self) -> &Study {
        &self.analysis.study
    }

    /// A piece's name, or else its ID. One that is not in the catalogue yet gets its number from 1, as in `#7`.
    pub fn piece_name(&self, part: usize, label: u32) -> String {
        if let Some(name) = &self.names[part][label as usize] {
            return name.clone();
        }
        match self.study().parts[part].existing_pieces.get(label as usize) {
            Some(id) => id.to_string(),
            None => format!("#{}", label + 1),
        }
    }
}

fn frame_errors_mm(study: &Study, solutions: &[Solution]) -> Vec<f32> {
    let mut largest_mm = vec![0.0_f32; study.film.coordinates.rows()];
    for (part, solution) in study.swapped_parts().iter().zip(solutions) {
        // The metric takes each frame's error in the solver's coordinates to a vector whose length is in millimetres.
        let errors = product(part.problem.errors(solution).view(), part.error_meter.metric.view());
        for (largest, error) in largest_mm.iter_mut().zip(errors.iter()) {
            *largest = largest.max(dot(error, error).sqrt());
        }
    }
    largest_mm
}
