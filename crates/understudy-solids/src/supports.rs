//! Estimates the resin that a slicer's supports and pad will take. The pad is the raft that the supports stand on.
//!
//! The estimate is a constant, plus a rate for the area under overhangs, plus a rate for the area of nearly level
//! overhangs. A surface's *overhang* is the downward component of its unit normal: 0 for a wall, 1 for a ceiling.
//!
//! The constant and the two rates were fitted by least squares to 45 masks and cores of nine heads, sliced by
//! PrusaSlicer 2.5 with its default supports and pad for the SL1S. One solid's estimate is off by 0.5 ml, as a root
//! mean square.

use std::collections::HashSet;

use nalgebra::UnitQuaternion;

use crate::samples::Sample;

/// The pad and its pillars stand under every surface with more overhang than this.
const MIN_OVERHANG: f32 = 0.3;
/// The pad and its pillars take as much resin as a slab of this height.
const PAD_SLAB_MM: f64 = 1.14;
/// The pad's area is counted in squares of this size, which is about a pillar's foot.
const PAD_CELL_MM: f32 = 3.0;
/// A surface with more overhang than this is nearly level, and gets many more pillars.
const MIN_LEVEL_OVERHANG: f32 = 0.85;
/// Those further pillars take as much resin as a slab of this height.
const LEVEL_SLAB_MM: f64 = 1.1;
/// The resin in the pad's brim, whatever the solid.
const BRIM_ML: f64 = 0.22;

/// The resin for one solid, given by samples of its surface. `rotation` takes them to the printer's space, with Z up.
pub fn estimate_ml(samples: &[Sample], rotation: UnitQuaternion<f32>) -> f64 {
    let mut pad_cells = HashSet::new();
    let mut level_mm2 = 0.0;
    for sample in samples {
        let overhang = -(rotation * sample.normal).z;
        if overhang > MIN_OVERHANG {
            pad_cells.insert((rotation * sample.position).xy().map(|mm| (mm / PAD_CELL_MM).floor() as i32));
        }
        if overhang > MIN_LEVEL_OVERHANG {
            level_mm2 += f64::from(overhang * sample.area_mm2);
        }
    }
    let pad_mm2 = pad_cells.len() as f64 * f64::from(PAD_CELL_MM * PAD_CELL_MM);
    BRIM_ML + (PAD_SLAB_MM * pad_mm2 + LEVEL_SLAB_MM * level_mm2) / 1000.0
}
