//! Measures in millimetres how far a library's pieces are from the frames that they stand for.
//!
//! Errors come as coordinates in a basis of shapes. The mean error needs only a small matrix, but the worst error needs
//! the vertices themselves. Those are taken in blocks, the most mobile first, and the search ends when no later vertex
//! can be farther.

use rayon::prelude::*;
use serde::Serialize;
use understudy_model::{
    as_points,
    numeric::{
        Matrix, multiply_into, product,
        vector::{argsort_descending, dot, max_or_zero, simd_dispatch, squared_distance},
    },
};

use super::{
    error::Result,
    problem::{Problem, Solution},
};

/// Vertices and frames that go into one matrix product, so that its result stays in cache.
const BLOCK_VERTICES: usize = 128;
const BLOCK_FRAMES: usize = 64;
/// Keeps the scale of a coordinate that never changes above zero, because errors are divided by it.
const MIN_SCALE: f32 = 1e-3;

pub struct ErrorMeter {
    /// The area of the surface, in square millimetres.
    pub area_mm2: f32,
    /// An error's coordinates times this matrix have a length that is its root mean square over the surface.
    pub metric: Matrix,
    /// The vertices in blocks, in order of falling `squared_reach`.
    blocks: Vec<VertexBlock>,
    /// A scale for each coordinate. Any positive scales give the right answer, and these make the early end come soon.
    scales: Vec<f32>,
}

struct VertexBlock {
    /// The basis on these vertices. Each row has all their x, then all their y, then all their z.
    basis: Matrix,
    /// An upper bound on how far any of them moves, squared, for an error whose coordinates divided by the scales have
    /// unit length.
    squared_reach: f32,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Errors {
    /// Root mean square distance, over the surface and the frames.
    pub mean_mm: f32,
    /// The farthest that any vertex is from its place in any frame.
    pub worst_mm: f32,
    /// Root mean square change of the error from one frame to the next.
    pub velocity_mm: f32,
    /// For each frame, how far its farthest vertex is from its place.
    #[serde(skip)]
    pub frames_mm: Vec<f32>,
}

impl ErrorMeter {
    /// `basis` has a shape in each row, and `vertex_areas` gives each vertex's share of the surface.
    /// `frames` show how much each basis row is used. They affect only the speed.
    pub fn new(basis: &Matrix, vertex_areas: &[f32], frames: &Matrix) -> Result<Self> {
        let area_mm2 = vertex_areas.iter().sum::<f32>().max(f32::MIN_POSITIVE);
        let area_shares: Vec<f32> = vertex_areas.iter().map(|area| area / area_mm2).collect();
        let metric = Problem::metric_of(basis, &area_shares)?;

        let scales = coordinate_scales(frames, basis.rows());
        let mut squared_reaches = vec![0.0; vertex_areas.len()];
        for (shape, scale) in basis.iter().zip(&scales) {
            for (squared_reach, offset) in squared_reaches.iter_mut().zip(as_points(shape)) {
                *squared_reach += (scale * offset.norm()).powi(2);
            }
        }
        let most_mobile_first = argsort_descending(&squared_reaches);
        let blocks = most_mobile_first.chunks(BLOCK_VERTICES).map(|vertices| VertexBlock {
            basis: basis_by_axis(basis, vertices),
            squared_reach: squared_reaches[vertices[0]],
        });
        Ok(Self { area_mm2, metric, blocks: blocks.collect(), scales })
    }

    /// The mean errors alone, which are quick to find. The worst errors are left at zero.
    pub fn mean_errors(&self, problem: &Problem, solution: &Solution) -> Errors {
        let errors = product(problem.errors(solution).view(), self.metric.view());
        let squared_errors: Vec<f32> = errors.iter().map(|error| dot(error, error)).collect();
        let following = (1..errors.rows()).filter(|&frame| problem.terms.follows(frame));
        let squared_changes: Vec<f32> =
            following.map(|frame| squared_distance(&errors[frame], &errors[frame - 1])).collect();
        Errors {
            mean_mm: root_of_mean(&squared_errors),
            velocity_mm: root_of_mean(&squared_changes),
            ..Errors::default()
        }
    }

    /// The mean and the worst errors.
    pub fn measure(&self, problem: &Problem, solution: &Solution) -> Errors {
        let frames_mm = self.worst_by_frame(&problem.errors(solution));
        Errors { worst_mm: max_or_zero(frames_mm.iter().copied()), frames_mm, ..self.mean_errors(problem, solution) }
    }

    /// For each row of errors in coordinates, the distance by which it moves the farthest vertex.
    pub fn worst_by_frame(&self, errors: &Matrix) -> Vec<f32> {
        let mut worst = vec![0.0_f32; errors.rows()];
        worst.par_chunks_mut(BLOCK_FRAMES).enumerate().for_each(|(index, worst)| {
            self.find_worst_squares(errors, index * BLOCK_FRAMES, worst);
            for value in worst {
                *value = value.sqrt();
            }
        });
        worst
    }

    /// Raises each of `worst_squares` to the largest squared offset of any vertex, for the frames from `first` on.
    fn find_worst_squares(&self, errors: &Matrix, first: usize, worst_squares: &mut [f32]) {
        let frames = first..first + worst_squares.len();
        let squared_lengths: Vec<f32> =
            frames.clone().map(|frame| self.squared_scaled_length(&errors[frame])).collect();
        let mut offsets = Matrix::zeros(frames.len(), 3 * BLOCK_VERTICES);
        for block in &self.blocks {
            // By the Cauchy–Schwarz inequality, no vertex moves farther than its reach times the error's length.
            let cannot_be_beaten = |(worst, length): (&f32, &f32)| block.squared_reach * length <= *worst;
            if worst_squares.iter().zip(&squared_lengths).all(cannot_be_beaten) {
                break;
            }
            multiply_into(offsets.view_mut(), errors.view_rows(frames.clone()), block.basis.view());
            simd_dispatch(
                #[inline(always)]
                || {
                    for (worst, frame_offsets) in worst_squares.iter_mut().zip(offsets.iter()) {
                        *worst = largest_square(frame_offsets, *worst);
                    }
                },
            );
        }
    }

    fn squared_scaled_length(&self, error: &[f32]) -> f32 {
        error.iter().zip(&self.scales).map(|(value, scale)| (value / scale).powi(2)).sum()
    }
}

/// The square root of each coordinate's standard deviation. Errors grow with the deviation, but more slowly.
fn coordinate_scales(frames: &Matrix, rank: usize) -> Vec<f32> {
    let mean = frames.mean_row();
    let scale = |column: usize| {
        let sum_of_squares: f32 = frames.iter().map(|frame| (frame[column] - mean[column]).powi(2)).sum();
        let variance = sum_of_squares / frames.rows() as f32;
        variance.powf(0.25).max(MIN_SCALE)
    };
    (0..rank).map(scale).collect()
}

/// The basis on up to [`BLOCK_VERTICES`] vertices, with their x, y and z apart and padded with zeros.
fn basis_by_axis(basis: &Matrix, vertices: &[usize]) -> Matrix {
    Matrix::from_fn(basis.rows(), 3 * BLOCK_VERTICES, |row, column| {
        let axis = column / BLOCK_VERTICES;
        vertices.get(column % BLOCK_VERTICES).map_or(0.0, |vertex| basis[row][3 * vertex + axis])
    })
}

/// The largest squared length among a block's offsets, or `at_least` if that is larger.
#[inline(always)]
fn largest_square(offsets_by_axis: &[f32], at_least: f32) -> f32 {
    let ([x, y, z], _) = offsets_by_axis.as_chunks::<BLOCK_VERTICES>() else { return at_least };
    // Squares are never negative, so their bits are in the same order as they are. Comparing integers vectorises.
    let squares = (0..BLOCK_VERTICES).map(|at| (x[at] * x[at] + y[at] * y[at] + z[at] * z[at]).to_bits());
    f32::from_bits(squares.fold(at_least.to_bits(), u32::max))
}

/// Zero if there are no values.
fn root_of_mean(squares: &[f32]) -> f32 {
    let sum: f64 = squares.iter().map(|&square| f64::from(square)).sum();
    (sum / squares.len().max(1) as f64).sqrt() as f32
}
