//! Writes a solid for each of a character's props.

use std::path::Path;

use anyhow::{Result, bail};
use understudy_model::Progress;
use understudy_solids::Printer;

use super::{exported::Exported, pieces::SolidFormat};
use crate::{
    project::{CharacterRow, Project},
    stage::SolidBuilder,
};

pub fn write_props(
    _: &Project,
    _: SolidBuilder,
    _: &CharacterRow,
    _: Option<&Printer>,
    _: SolidFormat,
    _: &Path,
    _: &Progress,
) -> Result<Exported> {
    bail!("props cannot be exported yet")
}
