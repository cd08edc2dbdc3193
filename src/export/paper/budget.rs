//! The budget on one page.

use std::path::Path;

use anyhow::Result;
use understudy_model::{Colour, numeric::round_step};

use super::{
    page::{Book, FAINT, INK, MARGIN, Page, Paper, RULE, Style, TOP},
    table::{self, Cell, ROW_MM},
};
use crate::export::Exported;

const PLOT_MM: f32 = 66.0;

pub struct BudgetPage<'a> {
    pub title: String,
    pub subtitle: String,
    /// Pieces, error in millimetres, and cost.
    pub curve: Vec<[f64; 3]>,
    pub recommended: usize,
    pub currency: &'a str,
    pub titles: &'a [&'a str],
    /// Each with whether it is the recommended one.
    pub rows: Vec<(Vec<String>, bool)>,
    pub notes: Vec<String>,
}

pub fn budget(budget: &BudgetPage, paper: Paper, out: &Path) -> Result<Exported> {
    let mut book = Book::new(paper)?;
    book.page(&budget.title, &budget.subtitle, |page| {
        let half = page.size[0] / 2.0 - MARGIN;
        plot(page, budget, 1, [MARGIN, half - 4.0], "Mean error, mm", [0, 114, 178]);
        plot(page, budget, 2, [MARGIN + half + 4.0, half - 4.0], &format!("Cost, {}", budget.currency), [213, 94, 0]);
        let widths = [3.1, 2.6, 2.3, 2.0, 1.5, 1.8, 1.9, 2.1, 2.3];
        let columns: Vec<_> = budget.titles.iter().copied().zip(widths).collect();
        let cells = |(row, is_marked): &(Vec<String>, bool)| {
            row.iter()
                .cloned()
                .enumerate()
                .map(|(at, text)| if *is_marked && at == 0 { Cell::Marked(text) } else { Cell::Plain(text) })
                .collect()
        };
        let top = TOP + PLOT_MM + 20.0;
        table::draw(page, top, &columns, &budget.rows.iter().map(cells).collect::<Vec<_>>());
        for (line, note) in budget.notes.iter().enumerate() {
            let y = top + ROW_MM * (budget.rows.len() + 2) as f32 + 2.0 + 4.6 * line as f32;
            page.text([MARGIN, y], 2.0 * half, Style { size: 2.9, ..Style::PLAIN }, note);
        }
        Ok(())
    })?;
    book.write("the budget", out)
}

fn plot(page: &mut Page, budget: &BudgetPage, column: usize, [left, width]: [f32; 2], title: &str, colour: Colour) {
    page.text([left, TOP + 3.0], width, Style::BOLD, title);
    let most = [0, column].map(|column| budget.curve.iter().map(|point| point[column]).fold(1e-3, f64::max));
    let (left, width, bottom) = (left + 12.0, width - 12.0, TOP + 6.0 + PLOT_MM);
    let at = |x: f64, y: f64| [left + width * (x / most[0]) as f32, bottom - PLOT_MM * (y / most[1]) as f32];
    for (axis, most) in most.into_iter().enumerate() {
        let step = round_step(most).max(f64::from(axis == 0));
        for value in (0..).map(|count| f64::from(count) * step).take_while(|&value| value <= most) {
            let (text, [x, y]) = (format!("{value:.*}", (-step.log10().floor()).max(0.0) as usize), at(value, value));
            let (ends, place, align) = if axis == 0 {
                ([[x, bottom], [x, bottom - PLOT_MM]], [x, bottom + 4.0], 0.5)
            } else {
                ([[left, y], [left + width, y]], [left - 1.5, y + 0.9], 1.0)
            };
            page.line(&ends, 0.1, RULE);
            page.text(place, 14.0, Style { align, ..Style::SMALL }, &text);
        }
    }
    page.text([left + width / 2.0, bottom + 8.5], width, Style { align: 0.5, colour: FAINT, ..Style::PLAIN }, "Pieces");
    page.line(&budget.curve.iter().map(|point| at(point[0], point[column])).collect::<Vec<_>>(), 0.6, colour);
    let [x, y] = at(budget.curve[budget.recommended][0], budget.curve[budget.recommended][column]);
    page.boxes([[x - 1.0, y - 1.0, 2.0, 2.0]], INK);
    page.text(
        [x + 2.0, y + if column == 1 { -2.0 } else { 4.0 }],
        40.0,
        Style { size: 2.8, ..Style::BOLD },
        "recommended",
    );
}
