//! Tables that could be misread.
