//! Lays out a table across the width of a PDF page, and over as many pages as its rows need.
//!
//! A table is a row of headings and then rows of one line each, with a rule under every row. All lengths are in
//! millimetres, measured right and down from the page's top left corner.

use anyhow::Result;
use understudy_model::Colour;

use super::{
    document::{CONTENT_TOP_MM, Document, MARGIN_MM},
    page::{Area, BLACK, LIGHT_GREY, Page, TextStyle},
};

pub const ROW_HEIGHT_MM: f32 = 5.6;
/// From the top of a row down to the baseline of its text.
const BASELINE_MM: f32 = 3.9;
/// From the left of a cell to its content.
const LEFT_PADDING_MM: f32 = 1.0;
/// Headings and cells are shortened to leave this much of their column's width free, so that neighbours do not touch.
const HEADING_PADDING_MM: f32 = 1.5;
const CELL_PADDING_MM: f32 = 1.8;
const HEADING_STYLE: TextStyle = TextStyle { size_mm: 2.8, ..TextStyle::BOLD };
const HEADING_RULE_MM: f32 = 0.35;
const ROW_RULE_MM: f32 = 0.1;

const HIGHLIGHT_COLOUR: Colour = [222; 3];
/// The white gap between one highlighted cell and the next.
const HIGHLIGHT_GAP_MM: f32 = 0.6;
const CHECKBOX_SIDE_MM: f32 = 3.2;
/// From the top of a row down to its checkbox, which centres the box in the row.
const CHECKBOX_TOP_MM: f32 = 1.2;

#[derive(Clone)]
pub enum Cell {
    Plain(String),
    /// A name or a number of less importance, which is fitted as a name is.
    Grey(String),
    /// Bold on a grey ground.
    Highlighted(String),
    /// A name, which is made smaller if need be, and shortened only in its middle.
    Name(String),
    /// Highlighted, and shortened as a name is. The ending, such as a slot's number, is always whole.
    HighlightedName {
        name: String,
        ending: String,
    },
    /// A box to tick with a pen.
    Checkbox {
        is_ticked: bool,
    },
}

pub struct Column<'a> {
    pub heading: &'a str,
    /// The columns share the page's width in proportion to this.
    pub relative_width: f32,
}

/// Adds as many pages as the rows need, each with the same title and headings. With no rows it still adds one.
pub fn add_table_pages(
    document: &mut Document,
    title: &str,
    subtitle: &str,
    columns: &[Column],
    rows: &[Vec<Cell>],
) -> Result<()> {
    // The headings take one row of each page.
    let rows_per_page = (document.content_height_mm() / ROW_HEIGHT_MM) as usize - 1;
    let pages: Vec<&[Vec<Cell>]> = if rows.is_empty() { vec![rows] } else { rows.chunks(rows_per_page).collect() };
    for page_rows in pages {
        document.add_page(title, subtitle, |page| {
            draw_table(page, CONTENT_TOP_MM, columns, page_rows);
            Ok(())
        })?;
    }
    Ok(())
}

/// Draws a table on one page, with its headings at `top`. A row may have fewer cells than there are columns.
pub fn draw_table(page: &mut Page, top: f32, columns: &[Column], rows: &[Vec<Cell>]) {
    let right = page.width_mm - MARGIN_MM;
    let total_relative_width: f32 = columns.iter().map(|column| column.relative_width).sum();
    let row_top = |row_index: usize| top + ROW_HEIGHT_MM * (row_index + 1) as f32;

    let mut left = MARGIN_MM;
    for (column_index, column) in columns.iter().enumerate() {
        let width = column.relative_width / total_relative_width * (right - MARGIN_MM);
        page.name(
            [left + LEFT_PADDING_MM, top + BASELINE_MM],
            width - HEADING_PADDING_MM,
            HEADING_STYLE,
            column.heading,
            "",
        );
        for (row_index, row) in rows.iter().enumerate() {
            if let Some(cell) = row.get(column_index) {
                draw_cell(page, cell, Area { left, top: row_top(row_index), width, height: ROW_HEIGHT_MM });
            }
        }
        left += width;
    }

    let rule_at = |y: f32| [[MARGIN_MM, y], [right, y]];
    page.polyline(&rule_at(row_top(0)), HEADING_RULE_MM, BLACK);
    for row_index in 0..rows.len() {
        page.polyline(&rule_at(row_top(row_index + 1)), ROW_RULE_MM, LIGHT_GREY);
    }
}

fn draw_cell(page: &mut Page, cell: &Cell, Area { left, top, width, height }: Area) {
    let content_left = left + LEFT_PADDING_MM;
    let draw_text = |page: &mut Page, style: TextStyle, text: &str| {
        page.text([content_left, top + BASELINE_MM], width - CELL_PADDING_MM, style, text);
    };
    let draw_name = |page: &mut Page, style: TextStyle, name: &str, ending: &str| {
        page.name([content_left, top + BASELINE_MM], width - CELL_PADDING_MM, style, name, ending);
    };
    let ground = Area {
        left,
        top: top + HIGHLIGHT_GAP_MM / 2.0,
        width: width - HIGHLIGHT_GAP_MM,
        height: height - HIGHLIGHT_GAP_MM,
    };
    match cell {
        Cell::Plain(text) => draw_text(page, TextStyle::PLAIN, text),
        Cell::Grey(text) => draw_name(page, TextStyle::GREY, text, ""),
        Cell::Highlighted(text) => {
            page.fill_areas([ground], HIGHLIGHT_COLOUR);
            draw_text(page, TextStyle::BOLD, text);
        }
        Cell::Name(name) => draw_name(page, TextStyle::PLAIN, name, ""),
        Cell::HighlightedName { name, ending } => {
            page.fill_areas([ground], HIGHLIGHT_COLOUR);
            draw_name(page, TextStyle::BOLD, name, ending);
        }
        Cell::Checkbox { is_ticked } => {
            let side = CHECKBOX_SIDE_MM;
            page.outline(Area { left: content_left, top: top + CHECKBOX_TOP_MM, width: side, height: side }, BLACK);
            draw_text(page, TextStyle::BOLD, if *is_ticked { "✓" } else { "" });
        }
    }
}
