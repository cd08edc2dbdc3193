//! Cuts a head into parts that are built as masks: pieces with flat backs, which lie on the flat front of a core.
//!
//! The backs all lie on one *back plane*, and the masks come off along its normal, the *pull*. Every seam lies in that
//! plane or is a curve on it extruded along the pull, so the pieces fit by construction. A mask's skin need not be
//! connected: it is whatever lies in the mask's share of space. [`divide`] runs the stages in this order:
//!
//! 1. [`surface`] closes the head's holes, and [`neck`] finds the neck and how to trim it to a clean underside.
//! 2. [`sampling`] spreads points over all that can be seen, on which every later cost is measured.
//! 3. [`back_plane`] chooses the plane, with a curve under the chin if a neck reaches in front of it.
//! 4. [`dividing`] divides what lies in front of the plane into parts, by curves.
//! 5. [`placing`] decides which loose components go whole with one part.
//! 6. [`labelling`] cuts the mesh along all the seams, and [`islands`] gives stray patches to their neighbours.

mod back_plane;
mod boundary;
mod boundary_cost;
mod cost_map;
mod crossing_costs;
mod curve_fit;
mod cut_mesh;
mod divide;
mod dividing;
mod face;
mod flatten;
mod grid;
mod halving;
mod islands;
mod labelling;
mod magnet_room;
mod mirrored_curve;
mod motion_split;
mod neck;
mod neck_trim;
mod placing;
mod projection;
mod room;
mod samples;
mod sampling;
mod surface;
mod unsuitable;
mod views;

pub(super) use self::flatten::flatten_behind_plane;
pub use self::{divide::divide_into_masks, room::HardwareRoom, unsuitable::UnsuitableForMasks};
