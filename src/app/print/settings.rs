//! The Print workspace's controls for the printer, the solids' dimensions, and the prices.
//!
//! The printer and the prices are written to the project's [`PrintChoices`] only when the user changes them, so that
//! until then they follow the defaults.

use std::ops::RangeBounds;

use anyhow::Result;
use egui::Ui;
use understudy_solids::{Mounting, Prices, SolidSettings};

use super::{printer_dialog::PrinterDialog, stored::Stored};
use crate::{
    app::widgets,
    workflow::printing::{PrintChoices, PrinterSettings},
};

/// The currencies that are offered, beside the one that is in use.
const CURRENCIES: [&str; 7] = ["$", "€", "£", "¥", "₹", "CHF", "kr"];

/// Returns the dialog to open, if the user has asked to add or change a printer.
pub fn printer(ui: &mut Ui, choices: &mut PrintChoices, stored: &Stored) -> Result<Option<PrinterDialog>> {
    let current = &stored.setup.printer;
    widgets::section(ui, "Printing");
    let mut name = current.name.clone();
    let names = stored.printers.iter().map(|printer| (printer.name.clone(), printer.name.clone()));
    widgets::drop_down_row(
        ui,
        ("Printer", "Plates are packed, and their time estimated, for this one."),
        &mut name,
        names,
    );
    if name != current.name {
        choices.printer = Some(name);
    }
    let [width, depth, height] = current.plate_mm;
    let material = if current.is_resin() { "Resin" } else { "Filament" };
    widgets::hint(ui, format!("{material}, {width:.0} × {depth:.0} × {height:.0} mm"));
    let buttons = ui.horizontal(|ui| {
        let mut dialog = None;
        if ui.button("Add a printer…").clicked() {
            dialog = Some(PrinterDialog::adding(PrinterSettings::of(current)?));
        }
        if ui.button("Change it…").on_hover_text("Change this printer's settings, or remove it.").clicked() {
            dialog = Some(PrinterDialog::changing(PrinterSettings::of(current)?));
        }
        Ok(dialog)
    });
    buttons.inner
}

pub fn solids(ui: &mut Ui, solids: &mut SolidSettings) {
    widgets::section(ui, "Pieces");
    let label = ("Wall", "How thick each piece is. A thicker one is stronger, and takes more material.");
    widgets::number_row(ui, label, &mut solids.wall_mm, SolidSettings::WALL_RANGE_MM, 0.02, " mm");
    let mountings = [(Mounting::Magnets, "Magnets"), (Mounting::Plugs, "Printed plugs")];
    let label = ("Held by", "What holds a piece on the core, which is the part that stays on the puppet.");
    widgets::drop_down_row(ui, label, &mut solids.mounting, mountings);
    let [width_label, thickness_label] = match solids.mounting {
        Mounting::Magnets => ["Magnet's width", "Magnet's thickness"],
        Mounting::Plugs => ["Plug's width", "Plug's length"],
    };
    let [diameter_mm, thickness_mm] = &mut solids.magnet_mm;
    let label = (width_label, "Its diameter. Each piece gets round pockets to match.");
    widgets::number_row(ui, label, diameter_mm, SolidSettings::MAGNET_RANGE_MM, 0.05, " mm");
    let label = (thickness_label, "How deep it goes into its pocket.");
    widgets::number_row(ui, label, thickness_mm, SolidSettings::MAGNET_RANGE_MM, 0.05, " mm");
}

pub fn play(ui: &mut Ui, solids: &mut SolidSettings) {
    let tip = "How much larger each hole is than the magnet or tube that goes in it. Print the Fit test to find yours.";
    widgets::number_row(ui, ("Play in the holes", tip), &mut solids.fit_mm, SolidSettings::FIT_RANGE_MM, 0.005, " mm");
}

pub fn prices(ui: &mut Ui, choices: &mut PrintChoices, stored: &Stored) {
    let current = choices.prices.as_ref().unwrap_or(&stored.setup.prices);
    let mut prices = current.clone();
    let mut currencies = CURRENCIES.to_vec();
    if !currencies.contains(&current.currency.as_str()) {
        currencies.push(&current.currency);
    }
    let label = ("Currency", "Only the sign changes. No price is converted.");
    widgets::drop_down_row(ui, label, &mut prices.currency, currencies.into_iter().map(|sign| (sign.to_owned(), sign)));

    let money = |per: &str| format!(" {}{per}", current.currency);
    let mut amount_row = |label: (&str, &str), amount: &mut f64, drag_speed: f64, unit: &str| {
        widgets::number_row(ui, label, amount, Prices::AMOUNT_RANGE, drag_speed, unit);
    };
    amount_row(("Material", "A litre of resin or filament."), &mut prices.material_per_litre, 0.5, &money("/l"));
    amount_row(("Printer time", "Power and wear, for each hour."), &mut prices.printer_per_hour, 0.05, &money("/h"));
    amount_row(("A magnet", "The price of one."), &mut prices.magnet, 0.01, &money(""));
    let label = ("Finishing a piece", "The time to wash, sand and paint one piece.");
    amount_row(label, &mut prices.finishing_minutes, 0.5, " min");
    let label = ("Pay for finishing", "What an hour of that costs. Set it to 0 if your own time is free.");
    amount_row(label, &mut prices.finishing_per_hour, 0.5, &money("/h"));
    percent_row(ui, ("Spares", "Further copies, against breakage."), &mut prices.spares, Prices::SPARES_RANGE);
    let label = ("Failed prints", "The share of prints that must be done again.");
    percent_row(ui, label, &mut prices.failure_rate, Prices::FAILURE_RANGE);
    if prices != *current {
        choices.prices = Some(prices);
    }
}

/// Edits a share as a whole percentage, from 0 to the largest that lies within `range`.
fn percent_row(ui: &mut Ui, label: (&str, &str), share: &mut f64, range: impl RangeBounds<f64>) {
    let allowed_percents = (0..).take_while(|&percent| range.contains(&(f64::from(percent) / 100.0)));
    let max_percent: u32 = allowed_percents.last().unwrap_or_default();
    let mut percent = (100.0 * *share).round() as u32;
    if widgets::number_row(ui, label, &mut percent, 0..=max_percent, 0.3, "%").changed() {
        *share = f64::from(percent) / 100.0;
    }
}
