//! Printing a coarse mesh as the smooth surface that it stands for.
