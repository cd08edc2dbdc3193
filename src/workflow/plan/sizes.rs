//! The ways of saying how large the libraries should be.

use std::str::FromStr;

use anyhow::{Result, bail, ensure};
use rayon::prelude::*;
use understudy_model::{CORE, Progress, UsageError, numeric::Matrix, text::list};
use understudy_plan::library::{EnergyCurve, MAX_PIECES, Problem, Solution, allocate_pieces, knee};

use super::{Study, study::PartStudy};

#[derive(Clone, Debug, PartialEq)]
pub enum Size {
    Each(usize),
    Named(Vec<(String, usize)>),
    /// Shared among the parts where it helps most.
    Total(usize),
    /// No vertex of any frame farther than this from its place, in millimetres.
    Within(f32),
}

impl FromStr for Size {
    type Err = String;

    /// `20`, or `top=20,bottom=30`.
    fn from_str(text: &str) -> Result<Self, String> {
        let number = |text: &str| {
            let number = text.trim().parse().ok().filter(|&number| number <= MAX_PIECES);
            number.ok_or(format!("\"{text}\" is not a number of pieces up to {MAX_PIECES}"))
        };
        if !text.contains('=') {
            return number(text).map(Self::Each);
        }
        let entry = |entry: &str| {
            let (name, size) =
                entry.split_once('=').ok_or("give a number, or one for each part as in top=20,bottom=30")?;
            Ok((name.trim().to_lowercase(), number(size)?))
        };
        text.split(',').map(entry).collect::<Result<_, _>>().map(Self::Named)
    }
}

/// Error against the number of pieces, with each further piece given to the part that gains most.
pub struct Tradeoff {
    problems: Vec<Problem>,
    curves: Vec<EnergyCurve>,
    /// The swapped parts' sizes at each point, and the root mean square error there.
    pub sizes: Vec<Vec<usize>>,
    pub errors_mm: Vec<f64>,
    pub knee: usize,
}

impl Tradeoff {
    /// Libraries for one point, at once. The core's is last.
    pub fn solutions(&self, point: usize) -> Vec<Solution> {
        let size = |part: usize| self.sizes[point].get(part).copied().unwrap_or(1);
        self.problems
            .par_iter()
            .zip(&self.curves)
            .enumerate()
            .map(|(part, (problem, curve))| problem.near(curve, size(part)))
            .collect()
    }

    /// The last point with no more than `total` pieces.
    pub fn point_of(&self, total: usize) -> usize {
        self.sizes.partition_point(|sizes| sizes.iter().sum::<usize>() <= total).saturating_sub(1)
    }
}

impl Study {
    /// The most new pieces a part that are worth showing on a curve.
    pub fn usual_largest(&self) -> usize {
        (self.film.coordinates.rows() / 3).clamp(8, 200)
    }

    /// The root mean square error of the swapped parts together.
    pub fn mean_error_mm(&self, solutions: &[Solution]) -> f64 {
        let squares = self
            .swapped()
            .iter()
            .zip(solutions)
            .map(|(part, solution)| part.gauge.area * part.gauge.means(&part.problem, solution).mean_mm.powi(2));
        f64::from(squares.sum::<f32>() / self.swapped().iter().map(|part| part.gauge.area).sum::<f32>()).sqrt()
    }

    /// `prices` says what a piece of each swapped part costs, if they differ.
    pub fn tradeoff(&self, largest: usize, prices: Option<&[f64]>, progress: &Progress) -> Result<Tradeoff> {
        progress.stage("Tracing error against size")?;
        let problems: Vec<Problem> = self.parts.iter().map(|part| part.posed(false)).collect();
        let trace = |(part, problem): (&PartStudy, &Problem)| {
            problem.curve(if part.name == CORE { usize::from(part.ids.is_empty()) } else { largest }, progress)
        };
        let curves: Vec<EnergyCurve> = self.parts.par_iter().zip(&problems).map(trace).collect::<Result<_, _>>()?;
        let swapped = self.swapped();
        let mut sizes = allocate_pieces(
            &curves[..swapped.len()].iter().collect::<Vec<_>>(),
            prices.unwrap_or(&vec![1.0; swapped.len()]),
        );
        // Once a part may have no more, further pieces would go where they do little.
        let is_full = |sizes: &Vec<usize>| {
            sizes.iter().zip(swapped).any(|(size, part)| *size >= part.problem.fixed.rows() + largest.max(2))
        };
        sizes.truncate(sizes.iter().position(is_full).map_or(usize::MAX, |point| point + 1));
        let squares = |(part, curve): (&PartStudy, &EnergyCurve)| -> Vec<f64> {
            curve
                .solutions
                .par_iter()
                .map(|solution| f64::from(part.gauge.means(&part.problem, solution).mean_mm).powi(2))
                .collect()
        };
        let squares: Vec<Vec<f64>> = swapped.iter().zip(&curves).map(squares).collect();
        let area: f64 = swapped.iter().map(|part| f64::from(part.gauge.area)).sum();
        let error = |sizes: &Vec<usize>| {
            let weighted = |part: usize| {
                f64::from(swapped[part].gauge.area) / area
                    * curves[part].read(sizes[part], |index| squares[part][index])
            };
            (0..swapped.len()).map(weighted).sum::<f64>().sqrt()
        };
        let errors_mm: Vec<f64> = sizes.iter().map(error).collect();
        // Pieces that exist already do not make the next ones worth more, so the knee is judged from one piece a part.
        let mean = Solution {
            labels: vec![0; self.film.coordinates.rows()],
            pieces: Matrix::from_rows(self.film.coordinates.columns(), [self.film.coordinates.mean()]),
            energy: 0.0,
        };
        let (first, skipped) = (
            self.mean_error_mm(&vec![mean; swapped.len()]),
            sizes[0].iter().sum::<usize>().saturating_sub(swapped.len()),
        );
        Ok(Tradeoff { knee: knee(&errors_mm, first, skipped), problems, curves, sizes, errors_mm })
    }

    /// In a resumed study the size is what is added; with none, frames keep the pieces that they have.
    pub fn solve(&self, size: Option<&Size>, progress: &Progress) -> Result<Vec<Solution>> {
        let swapped = self.swapped();
        let had: Vec<usize> = swapped.iter().map(|part| part.ids.len()).collect();
        let totals: Vec<usize> = match size {
            None if self.generation.is_some() => had,
            None => {
                let tradeoff = self.tradeoff(self.usual_largest(), None, progress)?;
                tradeoff.sizes[tradeoff.knee].clone()
            }
            Some(Size::Each(count)) => had.iter().map(|had| had + count).collect(),
            Some(Size::Named(counts)) => self.named_totals(counts)?,
            Some(&Size::Total(total)) => {
                ensure!(
                    self.generation.is_some() || total >= swapped.len(),
                    UsageError::new(format!("{} parts need at least as many pieces", swapped.len()))
                );
                let tradeoff = self.tradeoff(
                    (total + had.iter().filter(|&&had| had == 0).count().min(1)).min(MAX_PIECES),
                    None,
                    progress,
                )?;
                tradeoff.sizes[tradeoff.point_of(total + had.iter().sum::<usize>())].clone()
            }
            Some(&Size::Within(limit_mm)) => {
                progress.stage("Solving the libraries")?;
                let solve = |part: &PartStudy| match part.name.as_str() {
                    CORE => Ok(part.problem.solve(usize::from(part.ids.is_empty()), progress)?),
                    _ => part.posed(false).solve_within(limit_mm, &part.gauge, progress),
                };
                return Ok(self.parts.par_iter().map(solve).collect::<Result<_, _>>()?);
            }
        };
        self.solve_for(&totals, size.is_none() && self.edits.is_empty() && self.is_as_stored, progress)
    }

    /// `totals` counts the pieces that each swapped part has already.
    pub fn solve_for(&self, totals: &[usize], keep_labels: bool, progress: &Progress) -> Result<Vec<Solution>> {
        ensure!(
            totals.iter().all(|total| (1..=MAX_PIECES).contains(total)),
            UsageError::new(format!("each part needs 1 to {MAX_PIECES} pieces"))
        );
        progress.stage("Solving the libraries")?;
        let solve = |(position, part): (usize, &PartStudy)| {
            part.posed(keep_labels)
                .solve(totals.get(position).unwrap_or(&1).saturating_sub(part.problem.fixed.rows()), progress)
        };
        Ok(self.parts.par_iter().enumerate().map(solve).collect::<Result<_, _>>()?)
    }

    fn named_totals(&self, counts: &[(String, usize)]) -> Result<Vec<usize>> {
        let names = || list(self.swapped().iter().map(|part| &part.name));
        if let Some((name, _)) = counts.iter().find(|(name, _)| self.swapped().iter().all(|part| part.name != *name)) {
            bail!(UsageError::new(format!("there is no part \"{name}\"; the parts are {}", names())));
        }
        let total = |part: &PartStudy| match counts.iter().rfind(|(name, _)| *name == part.name) {
            Some((_, count)) => Ok(part.ids.len() + count),
            None if self.generation.is_some() => Ok(part.ids.len()),
            None => bail!(UsageError::new(format!("give a size for {} too; the parts are {}", part.name, names()))),
        };
        self.swapped().iter().map(total).collect()
    }
}
