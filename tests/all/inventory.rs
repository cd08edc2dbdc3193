//! The rules of the inventory.
