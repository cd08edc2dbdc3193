//! The budget as a table, as text and as a PDF.

use std::{fmt, path::Path};

use anyhow::Result;
use serde::Serialize;
use understudy_model::text::{columns, count, grouped, list};
use understudy_solids::Prices;

use super::estimate::{Row, Unit};
use crate::export::{
    Exported,
    paper::{self, BudgetPage, Paper},
};

const TITLES: [&str; 9] = ["", "Pieces", "Error", "Material", "Plates", "Printing", "Magnets", "Finishing", "Cost"];

#[derive(Serialize)]
pub struct BudgetReport {
    pub character: String,
    pub printer: String,
    pub prices: Prices,
    pub parts: Vec<Unit>,
    pub sizes: Vec<Row>,
    pub recommended: Row,
    pub current_plan: Option<Row>,
    pub every_frame: Row,
    /// Given beside masks.
    pub shells: Option<Shells>,
    #[serde(skip)]
    pub(super) curve: Vec<Row>,
}

/// What the recommended sizes would take if the pieces were shells.
#[derive(Serialize)]
pub struct Shells {
    pub parts: Vec<Unit>,
    pub recommended: Row,
}

impl BudgetReport {
    /// Each with whether it is the recommended one.
    pub fn table(&self) -> Vec<(Vec<String>, bool)> {
        let cells = |title: &str, row: &Row| {
            let sizes = if row.sizes.len() == 2 && row.pieces < 1000 {
                format!("{} + {}", row.sizes[0], row.sizes[1])
            } else {
                grouped(row.pieces)
            };
            let hours = |hours: f64| {
                if hours < 100.0 { format!("{hours:.1} h") } else { format!("{} h", grouped(hours.round() as usize)) }
            };
            let material = if row.material_ml < 1e4 {
                format!("{:.0} ml", row.material_ml)
            } else {
                format!("{:.1} l", row.material_ml / 1000.0)
            };
            let amounts = [
                material,
                grouped(row.plates),
                hours(row.printer_hours),
                grouped(row.magnets),
                hours(row.finishing_hours),
                self.prices.money(row.cost),
            ];
            [title.to_owned(), sizes, format!("{:.3} mm", row.error_mm)].into_iter().chain(amounts).collect::<Vec<_>>()
        };
        let sized = self
            .sizes
            .iter()
            .map(|row| (row, row.sizes == self.recommended.sizes))
            .map(|(row, is_best)| (cells(if is_best { "Recommended" } else { "" }, row), is_best));
        let others = self
            .current_plan
            .iter()
            .map(|row| cells("Current plan", row))
            .chain(self.shells.iter().map(|shells| cells("As shells", &shells.recommended)))
            .chain([cells("Every frame", &self.every_frame)]);
        sized.chain(others.map(|cells| (cells, false))).collect()
    }

    pub fn notes(&self) -> Vec<String> {
        let (prices, on_hand) = (&self.prices, self.parts.iter().map(|unit| unit.on_hand).sum());
        let volumes = |units: &[Unit]| {
            list(units.iter().map(|unit| format!("{} {:.1} + {:.1} ml", unit.part, unit.volume_ml, unit.supports_ml)))
        };
        let mut notes = vec![
            "The recommended size is the knee of the curve, where more pieces stop paying.".to_owned(),
            format!("One piece and its supports take: {}.", volumes(&self.parts)),
            format!(
                "Counted in: supports, {:.0}% spares, {:.0}% failed prints, and {} min of finishing a piece.",
                100.0 * prices.spares,
                100.0 * prices.failure_rate,
                prices.finishing_minutes
            ),
            format!(
                "Prices in {}: {} a litre, {} a printer hour, {} a magnet, {} an hour of finishing.",
                prices.currency,
                prices.material_per_litre,
                prices.printer_per_hour,
                prices.magnet,
                prices.finishing_per_hour
            ),
        ];
        if let Some(shells) = &self.shells {
            notes.insert(
                2,
                format!("\"As shells\" is the recommended size built as shells: {}.", volumes(&shells.parts)),
            );
        }
        notes.extend((on_hand > 0).then(|| format!("{} on hand, which cost nothing more.", count(on_hand, "piece"))));
        notes
    }

    fn subtitle(&self) -> String {
        format!("{} on the {}", count(self.every_frame.sizes[0], "frame"), self.printer)
    }

    pub fn pdf(&self, paper: Paper, out: &Path) -> Result<Exported> {
        let page = BudgetPage {
            title: format!("Budget: {}", self.character),
            subtitle: self.subtitle(),
            curve: self.curve.iter().map(|row| [row.pieces as f64, row.error_mm, row.cost]).collect(),
            recommended: self.curve.iter().position(|row| row.sizes == self.recommended.sizes).unwrap_or(0),
            currency: &self.prices.currency,
            titles: &TITLES,
            rows: self.table(),
            notes: self.notes(),
        };
        paper::budget(&page, paper, out)
    }

    pub fn titles() -> &'static [&'static str] {
        &TITLES
    }
}

impl fmt::Display for BudgetReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "{}: {}\n\n{}",
            self.character,
            self.subtitle(),
            columns(&TITLES, self.table().into_iter().map(|row| row.0))
        )?;
        self.notes().iter().try_for_each(|note| writeln!(f, "{note}"))
    }
}
