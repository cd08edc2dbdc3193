//! Brows, lashes and irises that are only pictures on cards.
