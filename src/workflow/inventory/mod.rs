//! The catalogue of printed copies: finding, marking, placing and replacing them.
//!
//! A *piece* is one shape of one part, and a *copy* is one physical print of it. A copy has a state (planned, printed,
//! finished, damaged or lost) and may have a place, which is a numbered slot in a named box.

mod arrange;
mod changes;
mod find;
mod listing;
mod look_alikes;
mod names;
mod places;
mod pull_list;
mod spreadsheet;
mod substitute;
mod uses;

pub use self::{
    arrange::arrange,
    changes::{add_copies, mark, update},
    find::{PieceDetails, find, find_copies},
    listing::{Listing, list},
    names::{copies_named, copies_on_plate, identify, piece_named},
    places::move_copies,
    pull_list::pull_list,
    spreadsheet::import_spreadsheet,
    substitute::{Breakage, breakage, substitute},
};
