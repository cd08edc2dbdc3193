//! A shot's sound.
