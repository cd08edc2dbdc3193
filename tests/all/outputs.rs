//! The rules for writing exports.
