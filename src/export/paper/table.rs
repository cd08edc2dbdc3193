//! Tables that run over as many pages as they need.

use anyhow::Result;

use super::page::{Book, FAINT, INK, MARGIN, Page, RULE, Style, TOP};

pub const ROW_MM: f32 = 5.6;

pub enum Cell {
    Plain(String),
    Quiet(String),
    /// Bold on a grey ground, which survives a photocopier.
    Marked(String),
    /// A box to tick.
    Tick(bool),
}

/// A title, and a share of the page's width.
pub type Column<'a> = (&'a str, f32);

pub fn draw(page: &mut Page, top: f32, columns: &[Column], rows: &[Vec<Cell>]) {
    let (right, shares) = (page.size[0] - MARGIN, columns.iter().map(|column| column.1).sum::<f32>());
    let mut left = MARGIN;
    for (index, &(title, share)) in columns.iter().enumerate() {
        let width = share / shares * (right - MARGIN);
        page.text([left + 1.0, top + 3.9], width - 1.5, Style { size: 2.8, ..Style::BOLD }, title);
        for (row, cell) in rows.iter().enumerate().filter_map(|(row, cells)| Some((row, cells.get(index)?))) {
            let y = top + ROW_MM * (row + 1) as f32;
            let (style, text) = match cell {
                Cell::Plain(text) => (Style::PLAIN, text.as_str()),
                Cell::Quiet(text) => (Style { colour: FAINT, ..Style::PLAIN }, text.as_str()),
                Cell::Marked(text) => {
                    page.boxes([[left, y + 0.3, width - 0.6, ROW_MM - 0.6]], [222; 3]);
                    (Style::BOLD, text.as_str())
                }
                Cell::Tick(is_done) => {
                    page.frame([left + 1.0, y + 1.2, 3.2, 3.2], INK);
                    (Style::BOLD, if *is_done { "✓" } else { "" })
                }
            };
            page.text([left + 1.0, y + 3.9], width - 1.8, style, text);
        }
        left += width;
    }
    for row in 0..=rows.len() {
        let y = top + ROW_MM * (row + 1) as f32;
        page.line(&[[MARGIN, y], [right, y]], if row == 0 { 0.35 } else { 0.1 }, if row == 0 { INK } else { RULE });
    }
}

pub fn pages(book: &mut Book, title: &str, subtitle: &str, columns: &[Column], rows: &[Vec<Cell>]) -> Result<()> {
    let fitting = ((book.size[1] - TOP - MARGIN) / ROW_MM) as usize - 1;
    rows.chunks(fitting).chain(rows.is_empty().then_some(rows)).try_for_each(|rows| {
        book.page(title, subtitle, |page| {
            draw(page, TOP, columns, rows);
            Ok(())
        })
    })
}
