//! Driving common rigs, with and without a mapping.
