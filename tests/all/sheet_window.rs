//! Editing the X-sheet in the window.
