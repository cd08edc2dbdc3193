//! A label for each copy: its picture, its ID and a code to scan.

use std::path::Path;

use anyhow::{Result, ensure};
use qrcode::{Color, QrCode};
use understudy_model::{Progress, text::count};

use super::page::{Book, INK, MARGIN, Page, Paper, RULE, Style, TOP};
use crate::{
    export::Exported,
    project::{PieceCopy, Project},
    stage::MeshCache,
};

const LABEL_MM: [f32; 2] = [60.0, 24.0];
const CODE_MM: f32 = 14.0;

pub fn labels(
    project: &Project,
    copies: &[PieceCopy],
    paper: Paper,
    out: &Path,
    progress: &Progress,
) -> Result<Exported> {
    ensure!(!copies.is_empty(), "there are no pieces to label; `understudy plan` makes them");
    progress.stage("Drawing the labels")?;
    let (mut book, mut gallery) = (Book::new(paper)?, MeshCache::default());
    let (across, down) = (
        ((book.size[0] - 2.0 * MARGIN) / LABEL_MM[0]) as usize,
        ((book.size[1] - TOP - MARGIN) / LABEL_MM[1]) as usize,
    );
    for (sheet, some) in copies.chunks(across * down).enumerate() {
        progress.advance(sheet * across * down, copies.len())?;
        book.page("Labels", "Cut along the lines. Scanning a label on set confirms the piece.", |page| {
            for (index, copy) in some.iter().enumerate() {
                let (x, y) =
                    (MARGIN + LABEL_MM[0] * (index % across) as f32, TOP + LABEL_MM[1] * (index / across) as f32);
                page.frame([x, y, LABEL_MM[0], LABEL_MM[1]], RULE);
                page.picture(&gallery.picture(project, copy.piece, [220, 220])?, [x + 1.0, y + 2.0, 20.0, 20.0]);
                page.text(
                    [x + 22.0, y + 10.0],
                    20.0,
                    Style { size: (27.0 / copy.name().len() as f32).min(7.0), ..Style::BOLD },
                    &copy.name(),
                );
                page.text([x + 22.0, y + 15.0], 19.5, Style::SMALL, &project.part_of(copy.piece)?.title);
                let place = copy.place.as_ref().map_or(String::new(), |place| format!("{}:{}", place.tray, place.slot));
                page.text([x + 22.0, y + 19.5], 19.5, Style::PLAIN, &place);
                code(page, &copy.label_code(), [x + LABEL_MM[0] - CODE_MM - 3.0, y + (LABEL_MM[1] - CODE_MM) / 2.0])?;
            }
            Ok(())
        })?;
    }
    book.write(&count(copies.len(), "label"), out)
}

fn code(page: &mut Page, text: &str, [x, y]: [f32; 2]) -> Result<()> {
    let code = QrCode::new(text).map_err(|error| anyhow::anyhow!("{text} cannot be made a QR code: {error}"))?;
    let (width, module) = (code.width(), CODE_MM / code.width() as f32);
    let dark = code.to_colors().into_iter().enumerate().filter(|entry| entry.1 == Color::Dark);
    page.boxes(
        dark.map(|(index, _)| {
            [x + module * (index % width) as f32, y + module * (index / width) as f32, module, module]
        }),
        INK,
    );
    Ok(())
}
