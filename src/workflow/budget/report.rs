//! A budget as JSON, as a table of text, and as a one-page PDF with a plot.

use std::{fmt, path::Path};

use anyhow::{Context, Result};
use serde::Serialize;
use understudy_model::text::{comma_list, count_noun, format_table, with_thousands_separators};
use understudy_solids::Prices;

use super::{estimate::LibraryCost, sample::PartEstimate};
use crate::export::{
    Exported,
    paper::{self, BudgetPage, Paper},
};

const TITLES: [&str; 9] = ["", "Pieces", "Error", "Material", "Plates", "Printing", "Magnets", "Finishing", "Cost"];

// These three limits keep the table's columns narrow.
/// Two libraries are shown as `10 + 16` while they have fewer pieces than this together, and as one total otherwise.
const MAX_PIECES_SHOWN_BY_PART: usize = 1000;
/// Times from this long are shown in whole hours.
const MIN_WHOLE_HOURS: f64 = 100.0;
/// Volumes from this large are shown in litres.
const MIN_LITRES_SHOWN_ML: f64 = 1e4;

#[derive(Serialize)]
pub struct BudgetReport {
    /// The character's name.
    pub character: String,
    /// The printer's name.
    pub printer: String,
    pub prices: Prices,
    /// What one piece of each part takes.
    pub parts: Vec<PartEstimate>,
    /// The costs at a sample of library sizes, in ascending order. The recommended size is among them.
    pub sizes: Vec<LibraryCost>,
    pub recommended: LibraryCost,
    /// The cost of what is still to be printed of the stored plan. It is `None` if the character has no plan.
    pub current_plan: Option<LibraryCost>,
    /// The cost of printing a piece for each part of every frame.
    pub every_frame: LibraryCost,
    /// Present if the pieces are masks, and the head could be built as shells too.
    pub shells: Option<ShellsAlternative>,
    /// The cost at every size, for the plot.
    #[serde(skip)]
    pub(super) curve: Vec<LibraryCost>,
}

/// What the recommended sizes would take if the pieces were shells (thin skins) instead of masks (with flat backs).
#[derive(Serialize)]
pub struct ShellsAlternative {
    pub parts: Vec<PartEstimate>,
    pub recommended: LibraryCost,
}

impl BudgetReport {
    /// The titles of the table's columns.
    pub fn titles() -> &'static [&'static str] {
        &TITLES
    }

    /// The table's rows: the cells of each, and whether it is the recommended one.
    pub fn table(&self) -> Vec<(Vec<String>, bool)> {
        let mut table = Vec::new();
        for row in &self.sizes {
            let is_recommended = self.is_recommended(row);
            let title = if is_recommended { "Recommended" } else { "" };
            table.push((self.cells(title, row), is_recommended));
        }
        if let Some(current_plan) = &self.current_plan {
            table.push((self.cells("Current plan", current_plan), false));
        }
        if let Some(shells) = &self.shells {
            table.push((self.cells("As shells", &shells.recommended), false));
        }
        table.push((self.cells("Every frame", &self.every_frame), false));
        table
    }

    fn is_recommended(&self, row: &LibraryCost) -> bool {
        row.sizes == self.recommended.sizes
    }

    fn cells(&self, title: &str, row: &LibraryCost) -> Vec<String> {
        vec![
            title.to_owned(),
            format_sizes(row),
            format!("{:.3} mm", row.error_mm),
            format_volume(row.material_ml),
            with_thousands_separators(row.plates),
            format_hours(row.printer_hours),
            with_thousands_separators(row.magnets),
            format_hours(row.finishing_hours),
            self.prices.format_money(row.cost),
        ]
    }

    /// The sentences under the table, which say what its figures assume.
    pub fn notes(&self) -> Vec<String> {
        let prices = &self.prices;
        let mut notes = vec![
            "The recommended size is where more pieces stop paying.".to_owned(),
            format!("One piece and its supports take: {}.", list_volumes(&self.parts)),
        ];
        if let Some(current) = &self.current_plan
            && self.sizes.iter().any(|row| row.pieces < current.pieces && row.error_mm < current.error_mm)
        {
            notes.push("A fresh plan could do better than the current one with fewer pieces.".to_owned());
        }
        if let Some(shells) = &self.shells {
            let volumes = list_volumes(&shells.parts);
            notes.push(format!("\"As shells\" is the recommended size built as shells: {volumes}."));
        }
        notes.push(format!(
            "Counted in: supports, {:.0}% spares, {:.0}% failed prints, and {} min of finishing a piece.",
            100.0 * prices.spares,
            100.0 * prices.failure_rate,
            prices.finishing_minutes
        ));
        notes.push(format!(
            "Prices in {}: {} a litre, {} a printer hour, {} a magnet, {} an hour of finishing.",
            prices.currency,
            prices.material_per_litre,
            prices.printer_per_hour,
            prices.magnet,
            prices.finishing_per_hour
        ));
        let on_hand: usize = self.parts.iter().map(|part| part.on_hand).sum();
        if on_hand > 0 {
            notes.push(format!("{} on hand, which cost nothing more.", count_noun(on_hand, "piece")));
        }
        notes
    }

    fn subtitle(&self) -> String {
        // With a piece for every frame, each part's library is as long as the film.
        let frame_count = self.every_frame.sizes[0];
        format!("{} on the {}", count_noun(frame_count, "frame"), self.printer)
    }

    /// Writes the table, the notes and a plot of error and cost to `out`.
    pub fn write_pdf(&self, paper: Paper, out: &Path) -> Result<Exported> {
        let recommended_point = self.curve.iter().position(|row| self.is_recommended(row));
        let page = BudgetPage {
            title: format!("Budget: {}", self.character),
            subtitle: self.subtitle(),
            curve: self.curve.iter().map(|row| [row.pieces as f64, row.error_mm, row.cost]).collect(),
            recommended_index: recommended_point.context("the recommended size is not on the curve")?,
            currency: &self.prices.currency,
            headings: &TITLES,
            rows: self.table(),
            notes: self.notes(),
        };
        paper::write_budget(&page, paper, out)
    }
}

fn format_sizes(row: &LibraryCost) -> String {
    match row.sizes[..] {
        [first, second] if row.pieces < MAX_PIECES_SHOWN_BY_PART => format!("{first} + {second}"),
        _ => with_thousands_separators(row.pieces),
    }
}

fn format_volume(ml: f64) -> String {
    if ml < MIN_LITRES_SHOWN_ML { format!("{ml:.0} ml") } else { format!("{:.1} l", ml / 1000.0) }
}

fn format_hours(hours: f64) -> String {
    if hours < MIN_WHOLE_HOURS {
        format!("{hours:.1} h")
    } else {
        format!("{} h", with_thousands_separators(hours.round() as usize))
    }
}

/// For each part, the volume of one piece and of its supports.
fn list_volumes(parts: &[PartEstimate]) -> String {
    comma_list(
        parts
            .iter()
            .map(|estimate| format!("{} {:.1} + {:.1} ml", estimate.part, estimate.volume_ml, estimate.supports_ml)),
    )
}

impl fmt::Display for BudgetReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = self.table().into_iter().map(|(cells, _)| cells);
        writeln!(f, "{}: {}\n\n{}", self.character, self.subtitle(), format_table(&TITLES, rows))?;
        for note in self.notes() {
            writeln!(f, "{note}")?;
        }
        Ok(())
    }
}
