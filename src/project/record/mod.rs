//! The *record* of a take: an append-only file beside its pictures, from which the take can be rebuilt if the database
//! is lost or an older one is put back.
//!
//! A record opens with an entry that describes the whole take and its X-sheet. Each later entry holds what one
//! transaction changed. The table `record_entry` lists the entries that the database accounts for, so those that it
//! lacks are the ones to take back.
//!
//! | File | Does |
//! |---|---|
//! | `entry`, `file` | The format |
//! | `changes`, `writing` | Keep the records up to date, at the end of every transaction |
//! | `survey` | Compares the records with the database |
//! | `rebuild`, `cast`, `replay` | Take back what the database lacks |

mod cast;
mod changes;
mod entry;
mod file;
mod rebuild;
mod replay;
mod survey;
mod writing;

pub use self::rebuild::Rebuilt;
pub(super) use self::{
    file::{RECORD_FILE, Stamp, append_lines, read_lines},
    writing::record_path,
};
