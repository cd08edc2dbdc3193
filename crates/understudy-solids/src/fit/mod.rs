//! Measures, on finished solids, whether a piece can be assembled with the others.
//! Nothing here knows how the solids were made.

mod check;
mod findings;
mod holes;
mod rays;
mod thinness;

pub use self::{
    check::FitCheck,
    findings::{FitFindings, Flaw, FlawKind},
};
