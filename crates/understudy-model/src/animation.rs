//! Facial animation, stored compactly in a small linear basis: `shape = origin + coordinates · basis`.
//!
//! A frame is a short row of coordinates, never a position for every vertex. Shapes are in *head space*: millimetres at
//! print size, with Y up, the face toward +Z and the head's own rigid motion taken out. That motion is kept beside
//! them.

use std::ops::Range;

use crate::{
    geometry::{Point, as_points},
    numeric::{Matrix, MatrixView, product, vector::add_scaled},
};

/// The shapes that a mesh can take.
#[derive(Clone, Debug, Default)]
pub struct ShapeSpace {
    /// The shape whose coordinates are all zero, as the `x y z` of each vertex in turn.
    pub origin: Vec<f32>,
    /// A row for each coordinate: the displacement of every vertex, laid out as in `origin`.
    pub basis: Matrix,
}

impl ShapeSpace {
    /// The number of coordinates that a shape has.
    #[inline]
    pub fn rank(&self) -> usize {
        self.basis.rows()
    }

    /// The positions of the vertices at some coordinates. If those are fewer than the rank, the rest count as zero.
    pub fn shape(&self, coordinates: &[f32]) -> Vec<Point> {
        let mut shape = self.origin.clone();
        for (&amount, displacement) in coordinates.iter().zip(self.basis.iter()) {
            add_scaled(&mut shape, amount, displacement);
        }
        as_points(&shape).to_vec()
    }

    /// A shape for each row of `coordinates`, each as a row that is laid out as `origin` is.
    pub fn shapes(&self, coordinates: MatrixView<'_>) -> Matrix {
        let mut shapes = product(coordinates, self.basis.view_rows(0..coordinates.ncols()));
        shapes.add_to_rows(1.0, &self.origin);
        shapes
    }

    /// The same space restricted to some of the vertices, in the order given. Coordinates keep their meaning.
    pub fn on_vertices(&self, vertices: &[u32]) -> Self {
        let gather = |row: &[f32]| -> Vec<f32> {
            let (by_vertex, _) = row.as_chunks::<3>();
            vertices.iter().flat_map(|&vertex| by_vertex[vertex as usize]).collect()
        };
        Self {
            origin: gather(&self.origin),
            basis: Matrix::from_rows(3 * vertices.len(), self.basis.iter().map(gather)),
        }
    }
}

/// The rigid motion that takes head space to where the head stands in one frame.
pub type HeadPose = nalgebra::Isometry3<f32>;

/// One character's animation in one shot. Its frames are indexed from 0.
#[derive(Clone, Debug, Default)]
pub struct Performance {
    /// A row for each frame: the face's coordinates in the character's [`ShapeSpace`].
    pub coordinates: Matrix,
    /// The head's pose in each frame. It is empty if the head stays at rest.
    pub head_poses: Vec<HeadPose>,
}

impl Performance {
    #[inline]
    pub fn frame_count(&self) -> usize {
        self.coordinates.rows()
    }

    /// The head's pose in a frame, which is the identity if the head stays at rest.
    #[inline]
    pub fn head_pose(&self, frame: usize) -> HeadPose {
        self.head_poses.get(frame).copied().unwrap_or_default()
    }

    /// A copy of a range of frames.
    pub fn excerpt(&self, frames: Range<usize>) -> Self {
        Self {
            coordinates: self.coordinates.select_rows(frames.clone()),
            head_poses: self.head_poses.get(frames).unwrap_or_default().to_vec(),
        }
    }
}

/// The frames of all of a character's shots, laid end to end.
#[derive(Clone, Debug, Default)]
pub struct Film {
    /// A row for each frame: the face's coordinates in the character's [`ShapeSpace`].
    pub coordinates: Matrix,
    /// For each shot, its rows.
    pub shots: Vec<Range<usize>>,
}

impl Film {
    /// Joins performances, as one shot each. Their rows are padded with zeros, or cut, to `rank` coordinates.
    pub fn of<'a>(rank: usize, performances: impl IntoIterator<Item = &'a Performance>) -> Self {
        let mut film = Self { coordinates: Matrix::zeros(0, rank), shots: Vec::new() };
        for performance in performances {
            let first_row = film.coordinates.rows();
            film.coordinates.append(&performance.coordinates.with_columns(rank));
            film.shots.push(first_row..film.coordinates.rows());
        }
        film
    }

    /// For each frame, whether it is the first of a shot.
    pub fn shot_starts(&self) -> Vec<bool> {
        self.shots.iter().flat_map(|shot| shot.clone().map(|frame| frame == shot.start)).collect()
    }
}
