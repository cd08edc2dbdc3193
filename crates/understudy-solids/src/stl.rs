//! Writes a solid as a binary STL file.

use understudy_model::{area_normal, corners};

use crate::solid::Solid;

/// The file begins with this many bytes of free text.
const HEADER_LEN: usize = 80;
/// Each triangle ends with a count of attribute bytes, which is always zero.
const NO_ATTRIBUTES: [u8; 2] = [0; 2];

/// The bytes of the file. STL has no units, so its header says that these are millimetres.
pub fn encode_stl(solid: &Solid) -> Vec<u8> {
    let mut bytes = format!("{:HEADER_LEN$}", "Understudy, millimetres").into_bytes();
    bytes.extend((solid.triangles().len() as u32).to_le_bytes());
    for &triangle in solid.triangles() {
        // A triangle with no area gets a zero normal, which the format allows.
        let normal = area_normal(solid.vertices(), triangle).try_normalize(0.0).unwrap_or_default();
        let [a, b, c] = corners(solid.vertices(), triangle);
        for coordinate in [normal, a, b, c].iter().flatten() {
            bytes.extend(coordinate.to_le_bytes());
        }
        bytes.extend(NO_ATTRIBUTES);
    }
    bytes
}
