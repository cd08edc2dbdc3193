//! Solids of shells: thin skins, each of which comes off in a direction of its own. They mount on seats, which struts
//! tie to the core, or to the largest part if there is no core.
//!
//! A shell is the part of the solid head that lies within one wall's thickness of the air. The boundaries between parts
//! are not stored. They are worked out from the seams and the surfaces each time, so if that working changes, a reprint
//! may not fit older prints. `builder.rs` calls the stages in order. Everything here works in head space, in
//! millimetres.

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
