//! Props: hair, hats, glasses and whatever else a character wears that is left out of its pieces.
//!
//! [`find_props`] picks them out of a stored layout, and [`build_props`] makes their solids. A prop that *stays on* is
//! fixed to the core, the part of the head that never moves, and keeps out of the way of every piece that is swapped.
//! One that is *lifted off* lies over those pieces, and is taken away for each swap.
//!
//! Everything is in head space, in millimetres. `builder.rs` calls the stages in order.

mod bodies;
mod builder;
mod check;
mod cut_outs;
mod find;
mod head;
mod material;
mod outcome;
mod prop;
mod seating;
mod shadow;
mod sight;
#[cfg(test)]
mod tests;

pub use self::{
    builder::build_props,
    find::find_props,
    head::{PrintedHead, PrintedPart},
    outcome::{BuiltProp, Hindrance, PropSolid},
    prop::Prop,
};
