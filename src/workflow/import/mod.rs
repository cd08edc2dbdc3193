//! Brings characters and their animation into a project.
//!
//! An import has two stages, so that the window can show what was read before anything changes. [`prepare`] reads the
//! files into a [`PreparedImport`], and [`PreparedImport::store`] writes that to the project.

mod alignment;
mod animation;
mod clock;
mod curves;
mod face_test;
mod fixed_shot;
mod framing;
mod kept_stillness;
mod placement;
mod prepared;
mod read;
mod replace;
mod report;
mod request;
mod scenes;
mod stillness;
mod store;
mod textures;

use std::path::Path;

use anyhow::Result;
use understudy_model::Progress;

pub use self::{
    prepared::PreparedImport,
    read::{film_rate, prepare},
    report::{ImportReport, ImportedShot},
    request::ImportRequest,
};

/// Runs both stages on the project in `folder`, which is made if it does not exist.
pub fn import(folder: &Path, request: &ImportRequest, progress: &Progress) -> Result<ImportReport> {
    PreparedImport::store_or_offer_mapping(prepare(folder, request, progress), folder, request)
}
