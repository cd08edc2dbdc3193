//! The linear map from the vertices of a coarse mesh to those of the smooth mesh that it stands for.
//!
//! The map is a series of *stencils*, each of which makes every new vertex a weighted sum of old ones. It serves for
//! positions and displacements alike. A project stores the weights themselves, so that pieces which are added later
//! have the same surface as the first ones, whatever becomes of the method that found the weights.

use crate::geometry::Point;

/// The default has no stencils, and leaves a mesh as it is. The coarse mesh's vertices keep their indices in the smooth
/// mesh, though they may move.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Smoothing {
    /// They are applied in order.
    pub stencils: Vec<Stencil>,
}

/// A sparse matrix in compressed rows, with a row for each new vertex.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Stencil {
    /// For each row, the index in `terms` just past its last term.
    pub row_ends: Vec<u32>,
    pub terms: Vec<StencilTerm>,
}

/// The share of one old vertex in a new one.
#[derive(Clone, Copy, Debug, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct StencilTerm {
    pub vertex: u32,
    pub weight: f32,
}

impl Smoothing {
    /// Takes positions or displacements from the coarse mesh's vertices to the smooth mesh's.
    pub fn apply(&self, coarse: &[Point]) -> Vec<Point> {
        self.stencils.iter().fold(coarse.to_vec(), |values, stencil| stencil.apply(&values))
    }

    /// How many vertices are made of `coarse_count`, or `None` if a stencil names a vertex or a term that it lacks.
    pub fn vertex_count(&self, coarse_count: usize) -> Option<usize> {
        self.stencils.iter().try_fold(coarse_count, |old_count, stencil| {
            let is_valid = stencil.row_ends.is_sorted()
                && stencil.row_ends.last().is_some_and(|&end| end as usize == stencil.terms.len())
                && stencil.terms.iter().all(|term| (term.vertex as usize) < old_count && term.weight.is_finite());
            is_valid.then_some(stencil.row_ends.len())
        })
    }
}

impl Stencil {
    /// Appends a row. Terms of the same old vertex are added together.
    pub fn push_row(&mut self, terms: impl IntoIterator<Item = (u32, f32)>) {
        let row_start = self.terms.len();
        for (vertex, weight) in terms {
            match self.terms[row_start..].iter_mut().find(|term| term.vertex == vertex) {
                Some(term) => term.weight += weight,
                None => self.terms.push(StencilTerm { vertex, weight }),
            }
        }
        self.row_ends.push(self.terms.len() as u32);
    }

    /// The terms of one new vertex.
    #[inline]
    pub fn row(&self, vertex: usize) -> &[StencilTerm] {
        let start = if vertex == 0 { 0 } else { self.row_ends[vertex - 1] };
        &self.terms[start as usize..self.row_ends[vertex] as usize]
    }

    pub fn apply(&self, old: &[Point]) -> Vec<Point> {
        let new_value = |vertex| self.row(vertex).iter().map(|term| term.weight * old[term.vertex as usize]).sum();
        (0..self.row_ends.len()).map(new_value).collect()
    }
}
