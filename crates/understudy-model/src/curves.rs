//! Animation curves: named weights that change from frame to frame, and drive a character's blend shapes.

use crate::numeric::Matrix;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Curves {
    /// The name of each curve.
    pub names: Vec<String>,
    /// A row for each frame and a column for each curve.
    pub weights: Matrix,
}
