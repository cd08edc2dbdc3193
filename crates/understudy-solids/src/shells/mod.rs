//! Solids of shells: thin skins, each of which comes off in a direction of its own, on a core of struts.
//!
//! A shell is the part of the solid head that lies within one wall's thickness of the air. The boundaries between
//! parts follow from the seams and the surfaces, and must go on doing so, or a reprint would not fit.
//! `builder.rs` calls the stages in order. Everything here works in head space, in millimetres.

mod air;
mod body;
mod builder;
mod envelope;
mod fittings;
mod head;
mod label;
mod lids;
mod meshing;
mod mount;
mod part;
mod placement;
mod pockets;
mod pull;
mod relief;
mod seams;
mod struts;

pub use self::{builder::ShellBuilder, fittings::ShellFittings, pull::find_pull};
