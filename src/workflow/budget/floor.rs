//! What any plan of a head must take at the very least, worked out in a moment from the head's size and the prices.
//!
//! Finding the true least means cutting the head and building solids, which is slow. This is well below it, so that a
//! limit which it refuses is one that no plan could meet.

use super::estimate::LibraryCost;
use crate::workflow::printing::PrintSetup;

/// A flat square whose points have a standard deviation of 1 along each side has an area of 12, and a head has about
/// three times that. Half of the square's is counted, because hair that is not printed widens the spread.
const AREA_PER_SQUARED_SPREAD: f64 = 6.0;
const CUBIC_MM_PER_ML: f64 = 1000.0;

/// The least that one piece for each of `swapped_parts` takes, with a core if `has_core`. Only its cost and printer's
/// hours are filled in. `vertices` are the head's at rest, as the `x y z` of each in turn.
pub fn least_possible(vertices: &[f32], swapped_parts: usize, has_core: bool, setup: &PrintSetup) -> LibraryCost {
    let PrintSetup { printer, prices, choices, .. } = setup;
    // The tallest piece stands several times as high as this, however it is posed.
    let spread_mm = (0..3).map(|axis| standard_deviation(vertices, axis)).fold(f64::INFINITY, f64::min);
    let volume_ml = AREA_PER_SQUARED_SPREAD * spread_mm.powi(2) * f64::from(choices.solids.wall_mm) / CUBIC_MM_PER_ML;

    let attempts_per_print = 1.0 / (1.0 - prices.failure_rate);
    let printer_hours = attempts_per_print * printer.printing_hours(&[spread_mm as f32], volume_ml);
    let copies = swapped_parts as f64 * (1.0 + prices.spares) + f64::from(u8::from(has_core));
    let finishing_cost = copies * prices.finishing_minutes / 60.0 * prices.finishing_per_hour;
    let material_cost = attempts_per_print * volume_ml / 1000.0 * prices.material_per_litre;
    let cost = finishing_cost + material_cost + printer_hours * prices.printer_per_hour;
    LibraryCost { printer_hours, cost, ..LibraryCost::default() }
}

fn standard_deviation(vertices: &[f32], axis: usize) -> f64 {
    let values = || vertices.iter().skip(axis).step_by(3).map(|&value| f64::from(value));
    let count = values().count().max(1) as f64;
    let mean = values().sum::<f64>() / count;
    (values().map(|value| (value - mean).powi(2)).sum::<f64>() / count).sqrt()
}
