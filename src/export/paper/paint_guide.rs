//! The paint guide: a PDF of each piece in its colours.

use std::path::Path;

use anyhow::{Result, bail};
use understudy_model::{PieceId, Progress};

use super::document::Paper;
use crate::{export::Exported, project::Project};

pub fn write_paint_guide(_: &Project, _: &[PieceId], _: Paper, _: &Path, _: &Progress) -> Result<Exported> {
    bail!("a paint guide cannot be exported yet")
}
