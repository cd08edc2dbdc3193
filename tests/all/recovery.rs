//! Rebuilding takes from their folders.
