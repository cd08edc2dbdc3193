//! Tells a head's skin from its loose components, and decides what becomes of each.
//!
//! A *component* is a set of triangles that are joined through their edges. One of them is the *skin*. All the others,
//! such as eyeballs, teeth, lashes and hair, are *loose*. Each is classified by its shape, its place and its motion,
//! with the words of its name as a hint. A *card*, which only carries a picture, is a component of its own even where it
//! is welded to another. [`Components::classify`] is the way in.

mod backing;
mod cards;
mod choose_skin;
mod classifier;
mod classify;
mod component;
mod eyeballs;
mod floating;
mod hints;
mod ray_cast;
mod role;
mod spots;
#[cfg(test)]
mod tests;
mod worn;

pub use self::{
    classify::Components,
    component::Component,
    role::{MIN_WORN_SHARE_OVER_ONE_PART, Role, worn_across_seams_note},
};
