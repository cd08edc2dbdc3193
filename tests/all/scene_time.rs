//! Keeping a scene's own time.
