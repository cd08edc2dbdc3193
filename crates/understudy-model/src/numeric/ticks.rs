//! Chooses the spacing of the ticks on a chart's axis.

/// An axis is divided into at most this many steps, so that its labels do not crowd each other.
const MAX_STEPS: f64 = 5.0;
/// A step is one of these times a power of ten.
const ROUND_FACTORS: [f64; 4] = [1.0, 2.0, 5.0, 10.0];

/// The smallest round step that divides `span` into few enough steps. A span that is not positive is returned as it is.
pub fn tick_step(span: f64) -> f64 {
    let power_of_ten = 10.0_f64.powf((span / MAX_STEPS).log10().floor());
    let candidates = ROUND_FACTORS.map(|factor| factor * power_of_ten);
    candidates.into_iter().find(|step| span / step <= MAX_STEPS).unwrap_or(span)
}
