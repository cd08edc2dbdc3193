//! Cuts a head into parts and makes the seams between them the same in every frame.
//!
//! A seam and the ring of vertices on either side of it never move, so any piece of one part meets any
//! piece of its neighbour; skin beyond the band is untouched.

mod head;
mod laplacian;
mod loose;
mod masks;
mod motion;
mod names;
mod saliency;
mod seams;
mod settings;
mod shells;
mod subdivide;
#[cfg(test)]
mod tests;

pub use self::{
    head::{Division, Head},
    loose::Eyes,
    masks::{Room, Unsuitable, divide as divide_into_masks},
    motion::Motion,
    saliency::saliency,
    seams::{cut_space, fix_seams},
    settings::{Adjustments, Chin, CutSettings, MAX_MASKS, MAX_PARTS, TILTS_DEGREES, USUAL_PARTS},
    shells::divide as divide_into_shells,
};
