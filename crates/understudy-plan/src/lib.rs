//! Seams, libraries and the order of shooting, for stop-motion with replacement faces.

// These modules serve the Understudy program. They are no part of the interface, and any release may change them.
#[doc(hidden)]
pub mod library;
#[doc(hidden)]
pub mod parts;
#[doc(hidden)]
pub mod schedule;
