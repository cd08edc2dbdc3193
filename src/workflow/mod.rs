//! What a user does, each as one call that the command line and the window share.
//!
//! Most calls make their changes to the database in one transaction, so that all are stored or none. Most return a
//! report, whose `Display` is the text that is printed and whose `Serialize` is the JSON.

pub mod at_stake;
pub mod budget;
pub mod cameras;
pub mod cast;
pub mod check;
mod closures;
pub mod demo;
pub mod export;
pub mod exposures;
mod heard;
pub mod history;
pub mod import;
pub mod inventory;
pub mod kit;
pub mod limits;
pub mod mirror;
mod nearest;
pub mod new_shot;
pub mod plan;
mod plate_record;
pub mod printing;
pub mod review;
pub mod schedule;
pub mod sheet;
pub mod solve;
pub mod sound;
pub mod status;
mod stillness;
pub mod takes;
