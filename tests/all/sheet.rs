//! Edits of the X-sheet, and undoing them.
