//! The Print workspace, in which the user sets how the planned pieces become printable solids, sees those solids and
//! their cost, and exports them.

mod budget;
mod export_panel;
mod limit;
mod plate_drawing;
mod plate_preview;
mod plates;
mod printer_dialog;
mod settings;
mod socket;
mod solids;
mod stored;
mod unreadable;
mod workspace;

pub use self::workspace::PrintWorkspace;
