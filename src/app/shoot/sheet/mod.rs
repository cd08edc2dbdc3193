//! The editor of a shot's X-sheet (exposure sheet), which is the same before going live and on the set.
//!
//! It shows the shot twice, with one selection: as a `grid` with a row for each frame, and as a timeline (`strip`). It
//! changes nothing itself. It draws a [`SheetView`], and hands back [`SheetRequest`]s for its screen to carry out.
//!
//! A *hold* is a frame that shows the photograph of the frame before. A *pose* is a frame that is no hold, together
//! with the holds that follow it.

mod columns;
mod cues_dialog;
mod editor;
mod grid;
mod keys;
mod menus;
mod operation;
mod picker;
mod pointer;
mod reshoot_dialog;
mod row;
mod selection;
mod sound;
mod state;
mod strip;
mod text_entry;
mod typing;
mod view;

pub use self::{editor::SheetEditor, keys::key_help, state::SheetRequest, view::SheetView};
