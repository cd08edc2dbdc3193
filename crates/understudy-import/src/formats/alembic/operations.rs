//! Turns an Alembic transform into a matrix.
//!
//! A transform is stored as a list of operations and one flat list of numbers, of which each operation takes its share
//! in turn. The operations' matrices are multiplied from left to right. Angles are in degrees.

use anyhow::{Context, Result, bail};
use nalgebra::{Rotation3, Vector3};
use understudy_model::Transform;

const SCALE: u8 = 0;
const TRANSLATE: u8 = 1;
const ROTATE_ABOUT_AXIS: u8 = 2;
const MATRIX: u8 = 3;
const ROTATE_X: u8 = 4;
const ROTATE_Z: u8 = 6;

/// The high four bits of each code give the operation. The low four are a hint for editors, and are ignored.
pub fn compose_operations(codes: &[u8], mut numbers: &[f64]) -> Result<Transform> {
    let mut take = |count: usize| numbers.split_off(..count).context("a transform has too few numbers");
    let mut matrix = Transform::identity();
    for operation in codes.iter().map(|code| code >> 4) {
        matrix *= match operation {
            SCALE => Transform::new_nonuniform_scaling(&Vector3::from_column_slice(take(3)?)),
            TRANSLATE => Transform::new_translation(&Vector3::from_column_slice(take(3)?)),
            ROTATE_ABOUT_AXIS => {
                let axis = Vector3::from_column_slice(take(3)?);
                rotation(axis, take(1)?[0])
            }
            MATRIX => Transform::from_column_slice(take(16)?),
            ROTATE_X..=ROTATE_Z => rotation(Vector3::ith(usize::from(operation - ROTATE_X), 1.0), take(1)?[0]),
            _ => bail!("a transform has the unknown operation {operation}"),
        };
    }
    Ok(matrix)
}

/// An axis of no length gives no rotation.
fn rotation(axis: Vector3<f64>, degrees: f64) -> Transform {
    Rotation3::new(axis.try_normalize(0.0).unwrap_or_default() * degrees.to_radians()).to_homogeneous()
}
