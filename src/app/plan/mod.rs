//! The Plan workspace, in which the user chooses how a head is cut into parts and how many pieces each part gets.
//!
//! The controls edit a draft. Background threads turn the draft into a preview of the resulting animation, with its
//! error and its cost. The draft is saved as it changes, but the plan changes only when the user applies it.

mod actions;
mod analysis;
mod applying;
mod controls;
mod cut_controls;
mod cut_handles;
mod draft;
mod draft_saver;
mod edit_names;
mod generations;
mod head_picture;
mod head_tools;
mod head_view;
mod kit_controls;
mod legend;
mod piece_grid;
mod planner;
mod plot;
mod preview;
mod question;
mod timeline;
mod workspace;

pub use self::{draft::DraftEdit, workspace::PlanWorkspace};
