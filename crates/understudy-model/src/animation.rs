//! Animation in a small basis: `shape = origin + coordinates · basis`.

use std::ops::Range;

use super::{Point, points};
use crate::numeric::{Matrix, MatrixView, product, vector::add_scaled};

/// The shapes that a mesh can take, in head space.
#[derive(Clone, Debug, Default)]
pub struct ShapeSpace {
    /// `x y z` of each vertex.
    pub origin: Vec<f32>,
    /// One displacement of all the vertices a row.
    pub basis: Matrix,
}

impl ShapeSpace {
    pub fn rank(&self) -> usize {
        self.basis.rows()
    }

    /// Coordinates that stop short of the rank are taken to end in zeros.
    pub fn shape(&self, coordinates: &[f32]) -> Vec<Point> {
        let mut shape = self.origin.clone();
        for (&amount, direction) in coordinates.iter().zip(self.basis.iter()) {
            add_scaled(&mut shape, amount, direction);
        }
        points(&shape).to_vec()
    }

    /// One shape for each row of `coordinates`.
    pub fn shapes(&self, coordinates: MatrixView<'_>) -> Matrix {
        let mut shapes = product(coordinates, self.basis.view_rows(0..coordinates.ncols()));
        shapes.shift(1.0, &self.origin);
        shapes
    }

    /// The same shapes on some of the vertices.
    pub fn on_vertices(&self, vertices: &[u32]) -> Self {
        let gather = |row: &[f32]| -> Vec<f32> {
            vertices.iter().flat_map(|&vertex| row.as_chunks::<3>().0[vertex as usize]).collect()
        };
        Self {
            origin: gather(&self.origin),
            basis: Matrix::from_rows(3 * vertices.len(), self.basis.iter().map(gather)),
        }
    }
}

/// Takes head space to where the head stands in a frame.
pub type HeadPose = nalgebra::Isometry3<f32>;

/// One character's acting in one shot.
#[derive(Clone, Debug, Default)]
pub struct Performance {
    /// A row for each frame.
    pub coordinates: Matrix,
    /// A pose for each frame, or none if the head stays at rest.
    pub head: Vec<HeadPose>,
}

impl Performance {
    pub fn frame_count(&self) -> usize {
        self.coordinates.rows()
    }

    pub fn head_pose(&self, frame: usize) -> HeadPose {
        self.head.get(frame).copied().unwrap_or_default()
    }

    pub fn excerpt(&self, frames: Range<usize>) -> Self {
        Self {
            coordinates: self.coordinates.select(frames.clone()),
            head: self.head.get(frames).unwrap_or_default().to_vec(),
        }
    }
}

/// A character's shots, end to end.
#[derive(Clone, Debug, Default)]
pub struct Film {
    /// A row for each frame.
    pub coordinates: Matrix,
    /// The rows of each shot.
    pub shots: Vec<Range<usize>>,
}

impl Film {
    pub fn of<'a>(rank: usize, performances: impl IntoIterator<Item = &'a Performance>) -> Self {
        let mut film = Self { coordinates: Matrix::zeros(0, rank), shots: Vec::new() };
        for performance in performances {
            let start = film.coordinates.rows();
            film.coordinates.append(&performance.coordinates.with_columns(rank));
            film.shots.push(start..film.coordinates.rows());
        }
        film
    }

    /// True on each shot's first frame.
    pub fn cuts(&self) -> Vec<bool> {
        self.shots.iter().flat_map(|shot| shot.clone().map(|frame| frame == shot.start)).collect()
    }
}
