//! Linear algebra and searches that know nothing of faces.
//!
//! Parallel work is split at fixed sizes and summed in a fixed order, so no result depends on the
//! number of threads. Vector instructions are chosen at run time.

mod eigen;
mod graph;
mod matrix;
mod min_cut;
mod nearest;
mod product;
mod sets;
mod sparse_cholesky;
pub mod vector;

pub use eigen::{Spectrum, principal_rows};
pub use graph::Graph;
pub use matrix::{Matrix, View};
pub use min_cut::MinCut;
pub use nearest::PointTree;
pub use product::{multiply_into, product, subtract_product};
pub use sets::Sets;
pub use sparse_cholesky::solve_positive_definite;
