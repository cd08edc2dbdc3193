//! Hair, hats and glasses that are printed apart from the pieces.
