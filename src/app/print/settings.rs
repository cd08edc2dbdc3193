//! The Print workspace's controls for the printer, the solids' dimensions, and the prices.
//!
//! The printer and the prices are written to the project's [`PrintChoices`] only when the user changes them, so that
//! until then they follow the defaults.

use std::ops::RangeBounds;

use egui::Ui;
use understudy_solids::{Mounting, Prices, SolidSettings};

use super::stored::Stored;
use crate::{app::widgets, workflow::printing::PrintChoices};

pub fn printer(ui: &mut Ui, choices: &mut PrintChoices, stored: &Stored) {
    let current = &stored.setup.printer;
    widgets::section(ui, "Printer");
    let mut name = current.name.clone();
    let names = stored.printers.iter().map(|printer| (printer.name.clone(), printer.name.clone()));
    widgets::drop_down_row(ui, "Model", &mut name, names);
    let [width, depth, height] = current.plate_mm;
    let size = format!("{width:.0} × {depth:.0} × {height:.0} mm");
    widgets::hint(ui, format!("{size}. A printers.toml in the project adds your own."));
    if name != current.name {
        choices.printer = Some(name);
    }
}

pub fn solids(ui: &mut Ui, solids: &mut SolidSettings) {
    widgets::section(ui, "Solids");
    widgets::number_row(ui, "Wall", &mut solids.wall_mm, SolidSettings::WALL_RANGE_MM, 0.02, " mm");
    let mountings = [(Mounting::Magnets, "Magnets"), (Mounting::Plugs, "Printed plugs")];
    widgets::drop_down_row(ui, "Held by", &mut solids.mounting, mountings);
    let [diameter_mm, thickness_mm] = &mut solids.magnet_mm;
    widgets::number_row(ui, "Diameter", diameter_mm, SolidSettings::MAGNET_RANGE_MM, 0.05, " mm");
    widgets::number_row(ui, "Thickness", thickness_mm, SolidSettings::MAGNET_RANGE_MM, 0.05, " mm");
    widgets::number_row(ui, "Play in the pocket", &mut solids.fit_mm, SolidSettings::FIT_RANGE_MM, 0.005, " mm");
}

pub fn prices(ui: &mut Ui, choices: &mut PrintChoices, stored: &Stored) {
    let current = choices.prices.as_ref().unwrap_or(&stored.setup.prices);
    let mut prices = current.clone();
    let money = |per: &str| format!(" {}{per}", current.currency);
    widgets::section(ui, "Prices");
    widgets::number_row(ui, "Material", &mut prices.material_per_litre, Prices::AMOUNT_RANGE, 0.5, &money("/l"));
    widgets::number_row(ui, "Printer time", &mut prices.printer_per_hour, Prices::AMOUNT_RANGE, 0.05, &money("/h"));
    widgets::number_row(ui, "A magnet", &mut prices.magnet, Prices::AMOUNT_RANGE, 0.01, &money(""));
    widgets::number_row(ui, "Finishing a piece", &mut prices.finishing_minutes, Prices::AMOUNT_RANGE, 0.5, " min");
    widgets::number_row(ui, "Finishing", &mut prices.finishing_per_hour, Prices::AMOUNT_RANGE, 0.5, &money("/h"));
    percent_row(ui, "Spares", &mut prices.spares, Prices::SPARES_RANGE);
    percent_row(ui, "Failed prints", &mut prices.failure_rate, Prices::FAILURE_RANGE);
    if prices != *current {
        choices.prices = Some(prices);
    }
}

/// Edits a share as a whole percentage, from 0 to the largest that lies within `range`.
fn percent_row(ui: &mut Ui, label: &str, share: &mut f64, range: impl RangeBounds<f64>) {
    let allowed_percents = (0..).take_while(|&percent| range.contains(&(f64::from(percent) / 100.0)));
    let max_percent: u32 = allowed_percents.last().unwrap_or_default();
    let mut percent = (100.0 * *share).round() as u32;
    if widgets::number_row(ui, label, &mut percent, 0..=max_percent, 0.3, "%").changed() {
        *share = f64::from(percent) / 100.0;
    }
}
