//! Props: hair, hats, glasses and whatever else a character wears that is left out of its pieces.

mod find;
mod prop;

pub use self::{find::find_props, prop::Prop};
