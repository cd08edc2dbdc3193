//! A map of each box.

use std::path::Path;

use anyhow::{Result, ensure};
use understudy_model::{Progress, text::count};

use super::page::{Book, FAINT, MARGIN, Paper, Style, TOP};
use crate::{export::Exported, project::Project, stage::MeshCache};

pub fn tray_maps(project: &Project, paper: Paper, out: &Path, progress: &Progress) -> Result<Exported> {
    let (trays, mut book, mut gallery) = (project.trays()?, Book::new(paper)?, MeshCache::default());
    ensure!(!trays.is_empty(), "no piece has a place yet; `understudy inventory DIR arrange` gives them theirs");
    progress.stage("Drawing the boxes")?;
    for (index, tray) in trays.iter().enumerate() {
        progress.advance(index, trays.len())?;
        let mut copies = project.copies_in(&tray.name, None)?;
        copies.retain(|copy| !copy.state.is_gone());
        let width = ((book.size[0] - 2.0 * MARGIN) / tray.columns as f32).min(45.0);
        let (height, scale) = (1.2 * width, width / 30.0);
        let fitting = ((book.size[1] - TOP - MARGIN) / height) as u32;
        let about = format!(
            "{} of {} filled. The numbers snake along the rows, as the lights do.",
            copies.len(),
            count(tray.slots() as usize, "slot")
        );
        for first_row in (0..tray.rows).step_by(fitting as usize) {
            book.page(&format!("Box {}", tray.name), &about, |page| {
                for slot in first_row * tray.columns + 1..=tray.slots().min((first_row + fitting) * tray.columns) {
                    let [column, row] = tray.cell(slot);
                    let (x, y) = (MARGIN + width * column as f32, TOP + height * (row - first_row) as f32);
                    page.frame([x, y, width, height], FAINT);
                    page.text(
                        [x + scale, y + 3.6 * scale],
                        width,
                        Style { size: 3.0 * scale, ..Style::SMALL },
                        &slot.to_string(),
                    );
                    if let Some(copy) =
                        copies.iter().find(|copy| copy.place.as_ref().is_some_and(|place| place.slot == slot))
                    {
                        page.picture(
                            &gallery.picture(project, copy.piece, [240, 220])?,
                            [x + 3.0 * scale, y + 5.0 * scale, 24.0 * scale, 22.0 * scale],
                        );
                        page.text(
                            [x + width / 2.0, y + 33.0 * scale],
                            width,
                            Style { size: 5.0 * scale, align: 0.5, ..Style::BOLD },
                            &copy.name(),
                        );
                    }
                }
                Ok(())
            })?;
        }
    }
    book.write(&format!("the maps of {}", count(trays.len(), "box")), out)
}
