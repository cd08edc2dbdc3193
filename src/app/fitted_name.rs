//! Shortens a piece's name to the width that there is for it.

use egui::{Color32, FontId, Painter};

/// The name itself if it fits in `width` points, and otherwise an ellipsis and as much of its end as fits. It loses its
/// start because a rig's names tend to share that, and is cut between two words if it can be.
pub fn fitted_name(painter: &Painter, name: &str, font: &FontId, width: f32) -> String {
    let fits = |text: &str| painter.layout_no_wrap(text.to_owned(), font.clone(), Color32::WHITE).size().x <= width;
    if fits(name) {
        return name.to_owned();
    }
    let word_starts = name.match_indices(['.', '_', '-', ' ']).map(|(index, separator)| index + separator.len());
    let letter_starts = name.char_indices().skip(1).map(|(index, _)| index);
    let starts = word_starts.chain(letter_starts).filter(|&start| start < name.len());
    starts.map(|start| format!("…{}", &name[start..])).find(|text| fits(text)).unwrap_or_default()
}
