//! One part's libraries at every size, of which a larger one never has a larger mean error than a smaller one.
//!
//! The solver lowers an *energy* that also counts timing and saliency, and it searches only for so long. So the library
//! that it finds for one more piece can be a little farther from the animation. Such a library is passed over, and the
//! smaller one serves for that size too. Libraries are solved at some sizes, which make the *curve*, and those in
//! between are derived when they are first wanted.

use std::sync::{Arc, OnceLock};

use anyhow::Result;
use rayon::prelude::*;
use understudy_plan::library::{EnergyCurve, Problem, Solution};

use super::part_study::PartStudy;

/// A library with the labels that the X-sheet would have, and its mean error.
#[derive(Clone)]
struct Measured {
    solution: Arc<Solution>,
    error_mm: f32,
}

pub struct LibrarySeries {
    part: PartStudy,
    problem: Problem,
    pub curve: EnergyCurve,
    /// For each size of the curve, the library with the least error up to that size.
    best: Vec<Measured>,
    /// For each size of the curve, the libraries for the sizes between it and the next.
    between: Vec<OnceLock<Vec<Measured>>>,
}

impl LibrarySeries {
    /// `curve` is that of `problem`. `smallest` takes the place of its first library, and has as many pieces.
    pub fn new(part: &PartStudy, problem: Problem, curve: EnergyCurve, smallest: Option<Solution>) -> Result<Self> {
        let measure_at = |(index, solution): (usize, &Solution)| {
            measure(part, smallest.as_ref().filter(|_| index == 0).unwrap_or(solution))
        };
        let mut best: Vec<Measured> = curve.solutions.par_iter().enumerate().map(measure_at).collect::<Result<_>>()?;
        for index in 1..best.len() {
            if best[index].error_mm > best[index - 1].error_mm {
                best[index] = best[index - 1].clone();
            }
        }
        Ok(Self { part: part.clone(), problem, between: vec![OnceLock::new(); best.len()], curve, best })
    }

    /// The square of the mean error at a size. Between the curve's sizes it is interpolated.
    pub fn squared_error(&self, size: usize) -> f64 {
        self.curve.interpolate(size, |index| f64::from(self.best[index].error_mm).powi(2))
    }

    /// The library for a size. It has fewer pieces if more would be no better.
    pub fn library(&self, size: usize) -> Result<Solution> {
        let below = self.curve.solutions.partition_point(|solution| solution.pieces.rows() <= size).saturating_sub(1);
        let extra_pieces = size.saturating_sub(self.curve_size(below));
        if extra_pieces == 0 || below + 1 == self.best.len() {
            return Ok(Solution::clone(&self.best[below].solution));
        }
        // The libraries are derived before the cell is entered, because a thread of the pool must not wait inside it.
        let libraries = match self.between[below].get() {
            Some(libraries) => libraries,
            None => {
                let derived = self.derive_libraries_above(below)?;
                self.between[below].get_or_init(|| derived)
            }
        };
        Ok(Solution::clone(&libraries[extra_pieces - 1].solution))
    }

    fn curve_size(&self, index: usize) -> usize {
        self.curve.solutions[index].pieces.rows()
    }

    /// A library for each size between two neighbours on the curve, with errors that fall from the one's to the other's.
    fn derive_libraries_above(&self, below: usize) -> Result<Vec<Measured>> {
        let sizes = self.curve_size(below) + 1..self.curve_size(below + 1);
        let derive = |size: usize| measure(&self.part, &self.problem.solve_from_curve(&self.curve, size)?);
        let mut libraries: Vec<Measured> = sizes.into_par_iter().map(derive).collect::<Result<_>>()?;
        let least_error_mm = self.best[below + 1].error_mm;
        let mut smaller = self.best[below].clone();
        for library in &mut libraries {
            if (least_error_mm..=smaller.error_mm).contains(&library.error_mm) {
                smaller = library.clone();
            } else {
                *library = smaller.clone();
            }
        }
        Ok(libraries)
    }
}

fn measure(part: &PartStudy, solution: &Solution) -> Result<Measured> {
    let solution = part.with_final_labels(solution)?;
    Ok(Measured { error_mm: part.mean_error_mm(&solution), solution: Arc::new(solution) })
}
