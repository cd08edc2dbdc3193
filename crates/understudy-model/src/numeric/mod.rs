//! Linear algebra and searches that know nothing of faces.
//!
//! Parallel work is split at fixed sizes and summed in a fixed order, so no result depends on the
//! number of threads. Vector instructions are chosen at run time.

mod eigen;
mod graph;
mod kd_tree;
mod matrix;
mod min_cut;
mod product;
mod sparse_cholesky;
mod union_find;
pub mod vector;

pub use eigen::{Spectrum, principal_rows};
pub use graph::Graph;
pub use kd_tree::KdTree;
pub use matrix::{Matrix, MatrixView};
pub use min_cut::MinCut;
pub use product::{multiply_into, product, subtract_product};
pub use sparse_cholesky::solve_positive_definite;
pub use union_find::UnionFind;

/// A round step that divides a span into no more than five.
pub fn round_step(span: f64) -> f64 {
    let power = 10.0_f64.powf((span / 5.0).log10().floor());
    [1.0, 2.0, 5.0, 10.0].map(|factor| factor * power).into_iter().find(|step| span / step <= 5.0).unwrap_or(span)
}
