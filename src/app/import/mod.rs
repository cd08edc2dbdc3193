//! The import screen, on which animation files become a project's character and shots.

mod form;
mod mapping_table;
mod player;
mod reading;
mod screen;

pub use self::screen::{ImportOutcome, ImportScreen};
