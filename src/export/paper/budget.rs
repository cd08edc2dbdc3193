//! Prints the budget for a character's printed faces as a one-page PDF.
//!
//! At the top are two plots against the number of pieces that are printed: how far the faces then are from the
//! animation, and what they cost. Each marks the recommended number. Under them come a table and some notes. The caller
//! supplies all figures and text. Lengths are in millimetres, measured right and down from the page's top left corner.

use std::path::Path;

use anyhow::Result;
use understudy_model::{Colour, numeric::tick_step};

use super::{
    document::{CONTENT_TOP_MM, Document, MARGIN_MM, Paper},
    page::{Align, Area, BLACK, LIGHT_GREY, Page, TextStyle},
    table::{Cell, Column, ROW_HEIGHT_MM, draw_table},
};
use crate::export::exported::Exported;

/// The blue and the vermilion of the Okabe-Ito palette, which colour-blind readers can tell apart.
const ERROR_COLOUR: Colour = [0, 114, 178];
const COST_COLOUR: Colour = [213, 94, 0];

/// The height of a plot's grid, without its title and its labels.
const PLOT_HEIGHT_MM: f32 = 66.0;
/// Each plot keeps this far from the middle of the page.
const HALF_PLOT_GAP_MM: f32 = 4.0;
const PLOT_TITLE_BASELINE_MM: f32 = CONTENT_TOP_MM + 3.0;
const GRID_TOP_MM: f32 = CONTENT_TOP_MM + 6.0;
const GRID_BOTTOM_MM: f32 = GRID_TOP_MM + PLOT_HEIGHT_MM;
/// The room at the left of a grid for the numbers on its vertical axis.
const Y_AXIS_ROOM_MM: f32 = 12.0;
const GRID_LINE_MM: f32 = 0.1;
const CURVE_LINE_MM: f32 = 0.6;
/// An axis runs at least this far, so that a curve of zeros causes no division by zero.
const MIN_AXIS_RANGE: f64 = 1e-3;

const TICK_LABEL_WIDTH_MM: f32 = 14.0;
/// From the bottom of a grid down to the baselines of the numbers under it, and of the axis's title.
const X_TICK_DROP_MM: f32 = 4.0;
const X_TITLE_DROP_MM: f32 = 8.5;
/// The numbers on the vertical axis end this far left of the grid, and are lowered to be centred on their lines.
const Y_TICK_GAP_MM: f32 = 1.5;
const Y_TICK_DROP_MM: f32 = 0.9;

/// The recommended point is marked by a square, with a word to its right.
const MARKER_SIDE_MM: f32 = 2.0;
const MARKER_LABEL_GAP_MM: f32 = 2.0;
const MARKER_LABEL_WIDTH_MM: f32 = 40.0;
const MARKER_LABEL_STYLE: TextStyle = TextStyle { size_mm: 2.8, ..TextStyle::BOLD };
/// That word goes above the falling curve of error and below the rising curve of cost, where neither runs through it.
const ABOVE_CURVE_MM: f32 = -2.0;
const BELOW_CURVE_MM: f32 = 4.0;

/// The table starts here, which leaves room for the plots' titles and labels as well as their grids.
const TABLE_TOP_MM: f32 = CONTENT_TOP_MM + PLOT_HEIGHT_MM + 20.0;
/// For the row's name, then pieces, error, material, plates, printing, magnets, finishing and cost.
const RELATIVE_COLUMN_WIDTHS: [f32; 9] = [3.1, 2.6, 2.3, 2.0, 1.5, 1.8, 1.9, 2.1, 2.3];
/// The first note's baseline is one empty row and this much under the table.
const NOTES_GAP_MM: f32 = 2.0;
const NOTE_SPACING_MM: f32 = 4.6;
const NOTE_STYLE: TextStyle = TextStyle { size_mm: 2.9, ..TextStyle::PLAIN };

/// Everything that the page shows.
pub struct BudgetPage<'a> {
    pub title: String,
    pub subtitle: String,
    /// The plotted points. Each is a number of pieces, the mean error in millimetres, and the cost.
    pub curve: Vec<[f64; 3]>,
    /// The index in `curve` of the recommended point.
    pub recommended_index: usize,
    pub currency: &'a str,
    /// The headings of the table's columns.
    pub headings: &'a [&'a str],
    /// The table's rows: the text of each cell, and whether the row is the recommended one.
    pub rows: Vec<(Vec<String>, bool)>,
    /// One line each.
    pub notes: Vec<String>,
}

/// One quantity, plotted against the number of pieces.
struct Series {
    title: String,
    /// Each is a number of pieces, and the quantity there.
    points: Vec<[f64; 2]>,
    recommended_index: usize,
    colour: Colour,
    /// From the recommended point down to the baseline of its label.
    label_drop_mm: f32,
}

pub fn write_budget(content: &BudgetPage, paper: Paper, out: &Path) -> Result<Exported> {
    let error_series = Series {
        title: "Mean error, mm".to_owned(),
        points: content.curve.iter().map(|&[pieces, error_mm, _]| [pieces, error_mm]).collect(),
        recommended_index: content.recommended_index,
        colour: ERROR_COLOUR,
        label_drop_mm: ABOVE_CURVE_MM,
    };
    let cost_series = Series {
        title: format!("Cost, {}", content.currency),
        points: content.curve.iter().map(|&[pieces, _, cost]| [pieces, cost]).collect(),
        recommended_index: content.recommended_index,
        colour: COST_COLOUR,
        label_drop_mm: BELOW_CURVE_MM,
    };

    let mut document = Document::new(paper)?;
    document.add_page(&content.title, &content.subtitle, |page| {
        let half_width = page.width_mm / 2.0 - MARGIN_MM;
        let plot_width = half_width - HALF_PLOT_GAP_MM;
        draw_plot(page, &error_series, MARGIN_MM, plot_width);
        draw_plot(page, &cost_series, MARGIN_MM + half_width + HALF_PLOT_GAP_MM, plot_width);
        draw_options_table(page, content);
        draw_notes(page, content, 2.0 * half_width);
        Ok(())
    })?;
    document.save("the budget", out)
}

/// Draws the table, with the first cell of the recommended row highlighted.
fn draw_options_table(page: &mut Page, content: &BudgetPage) {
    let mut columns = Vec::new();
    for (&heading, relative_width) in content.headings.iter().zip(RELATIVE_COLUMN_WIDTHS) {
        columns.push(Column { heading, relative_width });
    }
    let mut rows = Vec::new();
    for (texts, is_recommended) in &content.rows {
        let mut row = Vec::new();
        for (index, text) in texts.iter().cloned().enumerate() {
            row.push(if *is_recommended && index == 0 { Cell::Highlighted(text) } else { Cell::Plain(text) });
        }
        rows.push(row);
    }
    draw_table(page, TABLE_TOP_MM, &columns, &rows);
}

fn draw_notes(page: &mut Page, content: &BudgetPage, width: f32) {
    // Besides the table's own rows, there are its headings and one empty row.
    let rows_above = content.rows.len() + 2;
    let first_baseline = TABLE_TOP_MM + ROW_HEIGHT_MM * rows_above as f32 + NOTES_GAP_MM;
    for (index, note) in content.notes.iter().enumerate() {
        page.text([MARGIN_MM, first_baseline + NOTE_SPACING_MM * index as f32], width, NOTE_STYLE, note);
    }
}

fn draw_plot(page: &mut Page, series: &Series, left: f32, width: f32) {
    page.text([left, PLOT_TITLE_BASELINE_MM], width, TextStyle::BOLD, &series.title);
    let grid = Grid {
        left: left + Y_AXIS_ROOM_MM,
        width: width - Y_AXIS_ROOM_MM,
        max_pieces: series.points.iter().map(|&[pieces, _]| pieces).fold(MIN_AXIS_RANGE, f64::max),
        max_value: series.points.iter().map(|&[_, value]| value).fold(MIN_AXIS_RANGE, f64::max),
    };
    grid.draw(page);

    let positions: Vec<[f32; 2]> =
        series.points.iter().map(|&[pieces, value]| [grid.x(pieces), grid.y(value)]).collect();
    page.polyline(&positions, CURVE_LINE_MM, series.colour);

    let [x, y] = positions[series.recommended_index];
    let side = MARKER_SIDE_MM;
    page.fill_areas([Area { left: x - side / 2.0, top: y - side / 2.0, width: side, height: side }], BLACK);
    let label_position = [x + MARKER_LABEL_GAP_MM, y + series.label_drop_mm];
    page.text(label_position, MARKER_LABEL_WIDTH_MM, MARKER_LABEL_STYLE, "recommended");
}

/// A plot's place on the page, and the ranges of its axes, which both start at 0.
struct Grid {
    left: f32,
    width: f32,
    max_pieces: f64,
    max_value: f64,
}

impl Grid {
    fn x(&self, pieces: f64) -> f32 {
        self.left + self.width * (pieces / self.max_pieces) as f32
    }

    fn y(&self, value: f64) -> f32 {
        GRID_BOTTOM_MM - PLOT_HEIGHT_MM * (value / self.max_value) as f32
    }

    /// Draws the grid's lines with their numbers, and the title of the horizontal axis.
    fn draw(&self, page: &mut Page) {
        // Pieces are whole, so their ticks are at least 1 apart.
        for tick in ticks(self.max_pieces, tick_step(self.max_pieces).max(1.0)) {
            let x = self.x(tick.value);
            page.polyline(&[[x, GRID_BOTTOM_MM], [x, GRID_TOP_MM]], GRID_LINE_MM, LIGHT_GREY);
            let style = TextStyle { align: Align::Centre, ..TextStyle::SMALL };
            page.text([x, GRID_BOTTOM_MM + X_TICK_DROP_MM], TICK_LABEL_WIDTH_MM, style, &tick.label);
        }
        for tick in ticks(self.max_value, tick_step(self.max_value)) {
            let y = self.y(tick.value);
            page.polyline(&[[self.left, y], [self.left + self.width, y]], GRID_LINE_MM, LIGHT_GREY);
            let style = TextStyle { align: Align::Right, ..TextStyle::SMALL };
            page.text([self.left - Y_TICK_GAP_MM, y + Y_TICK_DROP_MM], TICK_LABEL_WIDTH_MM, style, &tick.label);
        }
        let title_position = [self.left + self.width / 2.0, GRID_BOTTOM_MM + X_TITLE_DROP_MM];
        page.text(title_position, self.width, TextStyle { align: Align::Centre, ..TextStyle::GREY }, "Pieces");
    }
}

/// A numbered place on an axis.
struct Tick {
    value: f64,
    label: String,
}

/// The multiples of `step` from 0 up to `max`, each written with as many decimals as the step needs.
fn ticks(max: f64, step: f64) -> impl Iterator<Item = Tick> {
    let decimals = (-step.log10().floor()).max(0.0) as usize;
    (0..)
        .map(move |multiple| f64::from(multiple) * step)
        .take_while(move |&value| value <= max)
        .map(move |value| Tick { value, label: format!("{value:.decimals$}") })
}
