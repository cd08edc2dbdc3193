//! The Print workspace, in which the user sets how the planned pieces become printable solids, sees those solids and
//! their cost, and exports them.

mod budget;
mod export_panel;
mod plates;
mod settings;
mod socket;
mod solids;
mod stored;
mod workspace;

pub use self::workspace::PrintWorkspace;
