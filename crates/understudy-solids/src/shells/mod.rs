//! Solids of shells: thin skins, each of which comes off in a direction of its own, on a core of struts.
//!
//! A shell is the part of the solid head that lies within one wall of the air. The boundaries between parts follow
//! from the seams and the surfaces, and must go on doing so, or a reprint would not fit.

mod body;
mod fittings;
mod jig;
mod label;
mod mounts;
mod pull;
mod rims;
mod struts;
mod territory;

pub use self::{fittings::ShellFittings, jig::Jig, pull::pull};
