//! The Inventory workspace, in which the user finds copies (physical prints of pieces), records their state and place,
//! and exports labels and lists.

mod box_map;
mod catalogue;
mod controls;
mod detail;
mod dragging;
mod list;
mod placing;
mod tile;
mod workspace;

pub use self::workspace::InventoryWorkspace;
