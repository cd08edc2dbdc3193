//! Measures a library's errors in millimetres.

use rayon::prelude::*;
use serde::Serialize;
use understudy_model::{
    numeric::{
        Matrix, multiply_into, product,
        vector::{argsort_descending, dot, simd_dispatch, squared_distance},
    },
    points,
};

use super::{Problem, Solution};

const VERTEX_BLOCK: usize = 128;
const FRAME_BLOCK: usize = 64;

pub struct ErrorMeter {
    /// In square millimetres.
    pub area: f32,
    /// Makes the plain norm of an error its root mean square over the surface.
    pub metric: Matrix,
    /// Blocks of vertices, liveliest first: the basis's x, y and z on the block side by side, and
    /// the most that any of them moves for an error of unit length in `whitening`.
    blocks: Vec<(Matrix, f32)>,
    whitening: Vec<f32>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Errors {
    /// Root mean square distance, over the surface and the frames.
    pub mean_mm: f32,
    /// The farthest that any vertex is from its place in any frame.
    pub worst_mm: f32,
    /// Root mean square change of the error from one frame to the next.
    pub velocity_mm: f32,
    /// Each frame's farthest vertex.
    #[serde(skip)]
    pub frames_mm: Vec<f32>,
}

impl ErrorMeter {
    /// `frames` say how much each basis row is used; they affect only the speed.
    pub fn new(basis: &Matrix, areas: &[f32], frames: &Matrix) -> Self {
        let total: f32 = areas.iter().sum::<f32>().max(f32::MIN_POSITIVE);
        let metric = Problem::metric_of(basis, &areas.iter().map(|area| area / total).collect::<Vec<_>>());
        let mean = frames.mean();
        let spread = |row: usize| {
            (frames.iter().map(|frame| (frame[row] - mean[row]).powi(2)).sum::<f32>() / frames.rows() as f32).powf(0.25)
        };
        let whitening: Vec<f32> = (0..basis.rows()).map(|row| spread(row).max(1e-3)).collect();
        let mut reaches = vec![0.0; areas.len()];
        for (row, scale) in basis.iter().zip(&whitening) {
            reaches.iter_mut().zip(points(row)).for_each(|(reach, offset)| *reach += (scale * offset.norm()).powi(2));
        }
        let block = |vertices: &[usize]| {
            let value = |row: usize, column: usize| {
                vertices.get(column % VERTEX_BLOCK).map_or(0.0, |vertex| basis[row][3 * vertex + column / VERTEX_BLOCK])
            };
            (Matrix::from_fn(basis.rows(), 3 * VERTEX_BLOCK, value), reaches[vertices[0]])
        };
        Self {
            area: total,
            metric,
            blocks: argsort_descending(&reaches).chunks(VERTEX_BLOCK).map(block).collect(),
            whitening,
        }
    }

    /// Each frame's farthest vertex, given the errors in coordinates.
    pub fn farthest(&self, errors: &Matrix) -> Vec<f32> {
        let mut worst = vec![0.0_f32; errors.rows()];
        worst.par_chunks_mut(FRAME_BLOCK).enumerate().for_each(|(index, worst)| {
            let first = index * FRAME_BLOCK;
            let length = |frame: usize| {
                errors[first + frame]
                    .iter()
                    .zip(&self.whitening)
                    .map(|(value, scale)| (value / scale).powi(2))
                    .sum::<f32>()
            };
            let lengths: Vec<f32> = (0..worst.len()).map(length).collect();
            let mut offsets = Matrix::zeros(worst.len(), 3 * VERTEX_BLOCK);
            for (block, reach) in &self.blocks {
                // By the Cauchy–Schwarz inequality, no later vertex can be farther.
                if worst.iter().zip(&lengths).all(|(worst, length)| reach * length <= *worst) {
                    break;
                }
                multiply_into(offsets.view_mut(), errors.view_rows(first..first + worst.len()), block.view());
                simd_dispatch(
                    #[inline(always)]
                    || {
                        for (worst, row) in worst.iter_mut().zip(offsets.iter()) {
                            let [x, y, z] = row.as_chunks::<VERTEX_BLOCK>().0 else { continue };
                            // Squares are never negative, so their bits order them.
                            let squares =
                                (0..VERTEX_BLOCK).map(|v| (x[v] * x[v] + y[v] * y[v] + z[v] * z[v]).to_bits());
                            *worst = f32::from_bits(squares.fold(worst.to_bits(), u32::max));
                        }
                    },
                );
            }
            worst.iter_mut().for_each(|worst| *worst = worst.sqrt());
        });
        worst
    }

    /// The mean errors alone, which are quick.
    pub fn means(&self, problem: &Problem, solution: &Solution) -> Errors {
        let errors = product(problem.errors(solution).view(), self.metric.view());
        let root_mean = |squares: Vec<f32>| {
            (squares.iter().map(|&square| f64::from(square)).sum::<f64>() / squares.len().max(1) as f64).sqrt() as f32
        };
        let following = (1..errors.rows()).filter(|&frame| problem.terms.follows(frame));
        Errors {
            mean_mm: root_mean(errors.iter().map(|error| dot(error, error)).collect()),
            velocity_mm: root_mean(
                following.map(|frame| squared_distance(&errors[frame], &errors[frame - 1])).collect(),
            ),
            ..Errors::default()
        }
    }

    pub fn measure(&self, problem: &Problem, solution: &Solution) -> Errors {
        let frames_mm = self.farthest(&problem.errors(solution));
        Errors {
            worst_mm: understudy_model::numeric::vector::max_or_zero(frames_mm.iter().copied()),
            frames_mm,
            ..self.means(problem, solution)
        }
    }
}
