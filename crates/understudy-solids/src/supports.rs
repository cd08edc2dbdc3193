//! Estimates the resin that a slicer's supports and pad will take.
//!
//! The three rates were fitted by least squares to 45 masks and cores of nine heads, sliced by PrusaSlicer 2.5 with
//! its default supports and pad for the SL1S. One solid's estimate is off by 0.5 ml, as a root mean square.

use std::collections::HashSet;

use nalgebra::UnitQuaternion;

use super::samples::Sample;

/// The pad and its pillars stand under all that faces down by more than this, and take as much as a slab of this height.
const MIN_OVERHANG: f32 = 0.3;
const PAD_MM: f64 = 1.14;
/// The pad's area is counted in squares of this size, which is about a pillar's foot.
const PAD_CELL_MM: f32 = 3.0;
/// What is nearly level gets many more pillars, which take as much as a slab of this height.
const MIN_LEVEL_OVERHANG: f32 = 0.85;
const LEVEL_MM: f64 = 1.1;
/// For the pad's brim.
const BRIM_ML: f64 = 0.22;

/// `turn` takes the samples to the printer's space, in which Z is up.
pub fn estimate_ml(samples: &[Sample], turn: UnitQuaternion<f32>) -> f64 {
    let mut pad_cells = HashSet::new();
    let mut level_mm2 = 0.0;
    for sample in samples {
        let overhang = -(turn * sample.normal).z;
        if overhang > MIN_OVERHANG {
            pad_cells.insert((turn * sample.position).xy().map(|mm| (mm / PAD_CELL_MM).floor() as i32));
        }
        if overhang > MIN_LEVEL_OVERHANG {
            level_mm2 += f64::from(overhang * sample.area_mm2);
        }
    }
    let pad_mm2 = pad_cells.len() as f64 * f64::from(PAD_CELL_MM * PAD_CELL_MM);
    BRIM_ML + (PAD_MM * pad_mm2 + LEVEL_MM * level_mm2) / 1000.0
}
