#![doc = include_str!("../README.md")]

mod interface;

pub use self::interface::{Animation, Error, Library, Options, shooting_order, solve};

// These modules serve the Understudy program. They are no part of the interface, and any release may change them.
#[doc(hidden)]
pub mod library;
#[doc(hidden)]
pub mod parts;
#[doc(hidden)]
pub mod schedule;
