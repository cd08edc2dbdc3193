//! The catalogue of printed copies: finding, marking, placing and replacing them.
//!
//! A *piece* is one shape of one part, and a *copy* is one physical print of it. A copy has a state (planned, printed,
//! finished, damaged or lost) and may have a place, which is a numbered slot in a named box.
//!
//! Commands, spreadsheets, the window and the set all change copies through this module, under these rules:
//!
//! - Each change is one edit that can be undone. It reads the copies inside its transaction, so that changes made at
//!   the same time all take effect.
//! - `selection` decides which copies some words mean, and `marking` which of those a new state applies to.
//! - `store` keeps what follows from any change: one copy to a slot, and a reprint for a piece that has no copy left.

mod arrange;
mod changes;
mod find;
mod listing;
mod look_alikes;
mod marking;
mod names;
mod places;
mod pull_list;
mod reprints;
mod selection;
mod spreadsheet;
mod store;
mod substitute;
mod swap;
mod uses;

pub use self::{
    arrange::arrange,
    changes::{add_copies, move_copies, note, remove_copies},
    find::{Found, PieceDetails, find, find_copies},
    listing::{Listing, list},
    marking::mark,
    names::{identify, piece_named, piece_named_beside},
    pull_list::pull_list,
    selection::{Selection, copies_on_plate},
    spreadsheet::import_spreadsheet,
    store::update,
    substitute::{Breakage, breakage, substitute},
    swap::swap_into,
};
