//! General linear algebra, graph algorithms and spatial searches. Nothing here knows about faces.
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
mod ticks;
mod union_find;
pub mod vector;

pub use eigen::{DecompositionFailed, SymmetricEigen, principal_directions};
pub use graph::Graph;
pub use kd_tree::KdTree;
pub use matrix::{Matrix, MatrixView};
pub use min_cut::MinCut;
pub use product::{multiply_into, product, subtract_product};
pub use sparse_cholesky::solve_positive_definite;
pub use ticks::tick_step;
pub use union_find::UnionFind;
