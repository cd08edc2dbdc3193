//! The one way in which a file is written at a path that a user has chosen.
//!
//! These hold for every such file, whether it stands alone or is one of many in a folder:
//!
//! - The path is resolved first, so links and `..` hide nothing. A link stays a link, and its target is written.
//! - Nothing that any project owns is replaced or added to. Nor is a pipe, a device, a write-protected file or a file
//!   of another kind replaced.
//! - The contents go to a hidden *draft*, and get their name only when all of the export's files are whole. An export
//!   that fails leaves the earlier one as it was. The drafts of one that was killed are cleared by the next.

mod batch;
mod draft;
mod file;
mod folder;
mod format;
mod target;

pub use self::{
    batch::{Writer, cannot_write, explain_full_disk},
    file::{check_file, write_bytes, write_file, write_through_path},
    folder::OutputFolder,
    format::Format,
};
