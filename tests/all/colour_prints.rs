//! Colours in 3MF files and in the paint guide.
