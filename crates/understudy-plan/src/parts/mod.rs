//! Cuts a head into parts, and makes the seams between them the same in every frame.
//!
//! A *part* is a region of the head that is swapped as a unit, a *piece* is one shape of a part, and a *seam* is the
//! curve where two parts meet. The *core* is the part that never moves. The work has these stages:
//!
//! 1. [`smooth()`] subdivides a mesh whose facets would show in a print.
//! 2. [`Head::new`] measures how the head moves, and tells its skin from loose components such as eyes and teeth.
//! 3. [`divide_into_masks`] or [`divide_into_shells`] chooses the seams and cuts the mesh along them. *Masks* are
//!    pieces with flat backs on a flat core, and *shells* are thin skins on struts.
//! 4. [`shapes_on_cut_mesh`] carries the animation over to the cut mesh, and [`fix_seams`] holds its seams still, so
//!    that any piece of one part meets any piece of its neighbour.
//! 5. [`saliency()`] weights the vertices, so that the choice of pieces favours eyelids and lips.
//!
//! Unless a file says otherwise, positions are in head space: millimetres, with X to the character's left, Y up and Z
//! forward. The *head size* is the longest side of the skin's bounding box.

mod cut_shapes;
mod geometry;
mod head;
mod laplacian;
mod loose;
mod masks;
mod motion;
mod names;
mod normalised_cut;
mod saliency;
mod seams;
mod settings;
mod shells;
mod skin_mesh;
mod smooth;
mod subdivide;
#[cfg(test)]
mod tests;

pub use self::{
    cut_shapes::shapes_on_cut_mesh,
    head::{Division, Head},
    masks::{HardwareRoom, UnsuitableForMasks, divide_into_masks},
    motion::Motion,
    saliency::saliency,
    seams::fix_seams,
    settings::{
        ChinCurve, CutSettings, DEFAULT_PART_COUNT, Eyes, MAX_MASKS, MAX_PARTS, MAX_SMOOTHING_LEVELS, MaskAdjustments,
        TILT_RANGE_DEGREES,
    },
    shells::divide_into_shells,
    smooth::{SmoothedCharacter, smooth},
};
