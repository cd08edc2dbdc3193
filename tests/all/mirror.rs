//! The second copy of a shoot.
