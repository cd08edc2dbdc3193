//! Sizing a character by its head, and VRM avatars.
