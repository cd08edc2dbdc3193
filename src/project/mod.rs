//! A project's folder and its SQLite database. No other module holds SQL or writes the project's own files.
//!
//! [`Project`] is the open project. `database.rs` defines it, and most other files here add the methods that read and
//! write one group of tables. The tables themselves are described in `schema/`.
//!
//! These invariants hold at whatever moment the program is stopped:
//!
//! - Every change to the database is one transaction, which is synced to disk before it returns.
//! - A photograph or a sound is on disk under its final name before a row names it, and is then never changed, renamed
//!   or deleted. This does not apply to the files under `cache/`, any of which can be made again.
//! - Pieces (the shapes that are printed) and generations (the successive ways in which a head was cut into parts) are
//!   never deleted, except by restoring a backup from before they were made.
//! - A frame keeps its identity when it is renumbered or taken out, and a picture keeps its frame and its pieces.
//! - A change to a take is in the record beside its pictures before it is reported as done, and never before it is
//!   committed.
//! - A stored path is checked to stay in the folder before it is opened. Meshes and shapes are checked against one
//!   another as they are read, so that a mismatch is reported as damage.

mod access;
mod assignments;
mod backup;
mod cache;
mod capture_files;
mod captures;
mod characters;
mod checksums;
mod columns;
mod copies;
mod database;
mod dialogue;
mod drive;
mod durable;
mod errors;
mod exposures;
mod fittings;
mod frames;
mod generations;
mod history;
mod ids;
mod kits;
mod locks;
mod meshes;
mod mirror;
mod needs;
mod numbering;
mod open;
mod paths;
mod performances;
mod pictures;
mod pieces;
mod puppet_motion;
mod record;
mod removal;
mod restore;
mod schema;
mod settings;
mod sheet;
mod sheet_cache;
mod shots;
mod solid_cache;
mod source_frames;
mod stored_files;
mod strays;
mod takes;
mod textures;
mod trays;
mod waiting;

pub use self::{
    assignments::{AssignedPiece, ChosenBy},
    backup::list_backups,
    capture_files::CaptureFile,
    captures::{Capture, CapturePurpose, CaptureState},
    characters::CharacterRow,
    copies::{CopyKey, CopyState, PieceCopy, with_piece_name},
    database::Project,
    dialogue::{CLOSED_LIPS, Dialogue},
    drive::Drive,
    durable::replace_file,
    errors::add_database_advice,
    exposures::{CLEAN_PLATES_FOLDER, FurtherExposure, ShotExposures},
    frames::{Hold, SheetFrame, still_ranges_of},
    generations::{Generation, Part},
    history::{Direction, RecordedEdit},
    ids::{CaptureId, CharacterId, EditId, FrameId, GenerationId, PartId, ShotId, TakeId},
    locks::TakeLock,
    mirror::{Mirror, MirrorChoice, Thoroughness},
    needs::PullListEntry,
    paths::{BACKUPS_FOLDER, DATABASE, belongs_to_a_project},
    puppet_motion::PuppetMotion,
    record::Rebuilt,
    restore::{ProjectInUse, Restored, restore},
    sheet::XSheet,
    shots::{Shot, ShotSound},
    solid_cache::{CacheKey, SolidCache},
    stored_files::{StoredFile, checksum, checksum_of_file},
    strays::has_captures_folder,
    takes::{Take, shot_folder},
    trays::{Place, Tray},
    waiting::FoundIntact,
};
