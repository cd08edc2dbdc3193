//! Named weights over time, which drive a rig.

use crate::numeric::Matrix;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Curves {
    pub names: Vec<String>,
    /// A row for each frame and a column for each name.
    pub weights: Matrix,
}
