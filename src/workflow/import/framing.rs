//! Checks what a later import asks for against the size, axes and meshes that a character's first import fixed.

use anyhow::{Result, ensure};
use understudy_model::{Character, UsageError};

use super::{report::ImportReport, request::ImportRequest};
use crate::stage::bounds_at_rest;

/// A requested height matches an existing character's if it differs by less than this share. The slack lets a user
/// repeat a height that was shown to them rounded.
const HEIGHT_TOLERANCE: f32 = 0.01;

/// A character's first import fixes its size, its axes and its meshes. Asking a later one for another size is an
/// error, and asking for axes or meshes adds a note that those options go unused.
pub fn check_framing(character: &Character, request: &ImportRequest, report: &mut ImportReport) -> Result<()> {
    let name = &report.character;
    let framing = &request.framing;
    let height_mm = bounds_at_rest(character).size().y;
    let advice = "To change that, `understudy remove` it, or import under another --character or into a new folder";
    ensure!(
        !request.is_height_given || (height_mm / framing.height_mm - 1.0).abs() < HEIGHT_TOLERANCE,
        UsageError::new(format!("{name} is {height_mm:.1} mm tall, as its first import made it. {advice}"))
    );
    let asks_for_axes = framing.up.is_some() || framing.forward.is_some();
    let asks_for_meshes = framing.keep_body || !framing.filter.is_empty();
    if asks_for_axes || asks_for_meshes {
        report.notes.push(format!("{name} keeps the axes and meshes of its first import. {advice}.").into());
    }
    Ok(())
}
