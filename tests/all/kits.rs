//! Kits of pieces that exist already, and shots with no animation.
