//! Checks what a later import asks for against the size, axes and meshes that a character's first import fixed.

use anyhow::{Result, bail};
use understudy_import::{HeightOf, PrintedSize};
use understudy_model::{Character, Message, Remedy, UsageError};

use super::{report::ImportReport, request::ImportRequest};

/// A requested height matches an existing character's if it differs by less than this share. The slack lets a user
/// repeat a height that was shown to them rounded.
const HEIGHT_TOLERANCE: f32 = 0.01;

/// A character's first import fixes its size, its axes and its meshes. Asking a later one for another size is an
/// error, and asking for axes or meshes adds a note that those options go unused. The report gets the size.
pub fn check_framing(character: &Character, request: &ImportRequest, report: &mut ImportReport) -> Result<()> {
    let name = &report.character;
    let framing = &request.framing;
    let size = PrintedSize::of(character);
    report.printed_size = Some(size);
    let height_mm = match framing.height_of {
        HeightOf::Everything => size.whole_height_mm(),
        HeightOf::Head => size.head_height_mm,
    };
    if request.is_height_given && (height_mm / framing.height_mm - 1.0).abs() >= HEIGHT_TOLERANCE {
        let text = format!(
            "{name} is {:.1} mm tall, and {:.1} mm from chin to crown, as its first import made it",
            size.whole_height_mm(),
            size.head_height_mm
        );
        bail!(UsageError::new(Message::with_remedy(text, Remedy::ImportAnew)));
    }
    let asks_for_axes = framing.up.is_some() || framing.forward.is_some();
    let asks_for_meshes = framing.keep_body || !framing.filter.is_empty();
    if asks_for_axes || asks_for_meshes {
        let text = format!("{name} keeps the axes and meshes of its first import.");
        report.notes.push(Message::with_remedy(text, Remedy::ImportAnew));
    }
    Ok(())
}
