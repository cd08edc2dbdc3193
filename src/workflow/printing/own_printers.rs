//! Adds, changes and removes the user's own printers, by editing the `printers.toml` that is in use.
//!
//! Only the table of the one printer is rewritten, so the rest of the file keeps its prices, comments and order. An own
//! printer with the name of a built-in one takes its place, until it is removed.

use std::{
    fmt::Write,
    ops::{Range, RangeInclusive},
    path::Path,
};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use toml::de::DeTable;
use understudy_model::{UsageError, text::read_text};
use understudy_solids::{Printer, PrintersAndPrices};

use super::{
    settings::PrintChoices,
    workshop::{read_workshop, workshop_file},
};
use crate::project::{Project, replace_file};

const TABLE_HEADER: &str = "[[printer]]";

/// A printer with every setting spelled out, for the user to change.
#[derive(Clone, Debug, PartialEq)]
pub struct PrinterSettings {
    pub name: String,
    /// If not, it prints with filament.
    pub is_resin: bool,
    /// The width, depth and height of what it can print.
    pub plate_mm: [f32; 3],
    /// These three count only for resin.
    pub layer_mm: f32,
    pub layer_seconds: f32,
    pub lift_mm: f32,
    /// This counts only for filament.
    pub ml_per_hour: f32,
    /// The material in supports, as a share of that in the pieces. With `None` it is estimated.
    pub support_share: Option<f32>,
}

/// The settings that a printer's table may leave out.
#[derive(Deserialize)]
struct OptionalSettings {
    layer_mm: Option<f32>,
    layer_seconds: Option<f32>,
    lift_mm: Option<f32>,
    ml_per_hour: Option<f32>,
    supports: Option<f32>,
}

impl OptionalSettings {
    fn of(printer: &Printer) -> Result<Self> {
        Ok(serde_json::from_value(serde_json::to_value(printer)?)?)
    }
}

impl PrinterSettings {
    /// These ranges hold every printer that is sold, and lie within what the file accepts.
    pub const SIZE_RANGE_MM: RangeInclusive<f32> = 10.0..=2000.0;
    pub const LAYER_RANGE_MM: RangeInclusive<f32> = 0.01..=1.0;
    pub const LAYER_RANGE_SECONDS: RangeInclusive<f32> = 0.1..=600.0;
    pub const LIFT_RANGE_MM: RangeInclusive<f32> = 0.0..=50.0;
    pub const RATE_RANGE_ML_PER_HOUR: RangeInclusive<f32> = 0.1..=1000.0;
    pub const SUPPORT_SHARE_RANGE: RangeInclusive<f32> = 0.0..=10.0;

    /// What the printer leaves out gets its usual value, which the built-in printers spell out.
    pub fn of(printer: &Printer) -> Result<Self> {
        let mut sources = vec![OptionalSettings::of(printer)?];
        for built_in in PrintersAndPrices::parse(None)?.printers {
            sources.push(OptionalSettings::of(&built_in)?);
        }
        let first_given = |setting: fn(&OptionalSettings) -> Option<f32>| {
            sources.iter().find_map(setting).context("the built-in printers lack a setting")
        };
        Ok(Self {
            name: printer.name.clone(),
            is_resin: printer.is_resin(),
            plate_mm: printer.plate_mm,
            layer_mm: first_given(|source| source.layer_mm)?,
            layer_seconds: first_given(|source| source.layer_seconds)?,
            lift_mm: first_given(|source| source.lift_mm)?,
            ml_per_hour: first_given(|source| source.ml_per_hour)?,
            support_share: sources[0].supports,
        })
    }

    /// The printer's table, with no line break at its end.
    fn to_toml(&self) -> Result<String> {
        // With no control characters in it, a JSON string is a TOML string too.
        let name = serde_json::to_string(self.name.trim())?;
        let kind = if self.is_resin { "resin" } else { "filament" };
        let mut table = format!("{TABLE_HEADER}\nname = {name}\nkind = \"{kind}\"\nplate_mm = {:?}", self.plate_mm);
        if self.is_resin {
            write!(table, "\nlayer_mm = {:?}\nlayer_seconds = {:?}", self.layer_mm, self.layer_seconds)?;
            write!(table, "\nlift_mm = {:?}", self.lift_mm)?;
        } else {
            write!(table, "\nml_per_hour = {:?}", self.ml_per_hour)?;
        }
        if let Some(share) = self.support_share {
            write!(table, "\nsupports = {share:?}")?;
        }
        Ok(table)
    }
}

/// The names of the printers that the user's file describes.
pub fn own_printer_names(project: &Project) -> Result<Vec<String>> {
    let own: PrintersAndPrices = toml::from_str(&read_if_present(&workshop_file(project)?)?)?;
    Ok(own.printers.into_iter().map(|printer| printer.name).collect())
}

/// Stores a printer in place of the one called `old_name`, or with none as a new one, and chooses it for the project.
pub fn save_printer(project: &Project, old_name: Option<&str>, settings: &PrinterSettings) -> Result<()> {
    project.ensure_writable()?;
    let name = settings.name.trim();
    check_name(project, name, old_name)?;
    let path = workshop_file(project)?;
    let mut text = read_if_present(&path)?;
    let table = settings.to_toml()?;
    match old_name.map(|old_name| find_table(&text, old_name)).transpose()?.flatten() {
        Some(old_table) => text.replace_range(old_table, &table),
        None if text.trim().is_empty() => text = format!("{table}\n"),
        None => text = format!("{}\n\n{table}\n", text.trim_end()),
    }
    write_checked(&path, &text)?;
    choose_printer(project, Some(name))
}

/// Removes one of the user's own printers. If the project had chosen it, it gets the first of those that are left.
pub fn remove_printer(project: &Project, name: &str) -> Result<()> {
    project.ensure_writable()?;
    let path = workshop_file(project)?;
    let mut text = read_if_present(&path)?;
    let table = find_table(&text, name)?.with_context(|| format!("{name} is not one of your own printers"))?;
    let rest = text[table.end..].trim_start().to_owned();
    text.replace_range(table.start.., &rest);
    let left = write_checked(&path, &text)?;
    let was_chosen = PrintChoices::load(project)?.printer.as_deref() == Some(name);
    if was_chosen && left.printers.iter().all(|printer| printer.name != name) {
        choose_printer(project, None)?;
    }
    Ok(())
}

/// With no name, the project uses the first printer.
pub fn choose_printer(project: &Project, name: Option<&str>) -> Result<()> {
    let choices = PrintChoices { printer: name.map(str::to_owned), ..PrintChoices::load(project)? };
    choices.store_as_edit(project).map(drop)
}

/// Printers are looked up by their letters and digits alone, so those must tell each from the others.
fn check_name(project: &Project, name: &str, old_name: Option<&str>) -> Result<()> {
    let essence = |name: &str| name.to_lowercase().replace(|character: char| !character.is_alphanumeric(), "");
    ensure!(
        !essence(name).is_empty() && !name.contains(char::is_control),
        UsageError::new("give the printer a name of one line, with a letter or a digit in it")
    );
    for other in read_workshop(Some(project), None)?.printers {
        ensure!(
            Some(other.name.as_str()) == old_name || essence(&other.name) != essence(name),
            UsageError::new(format!("there is a printer called {} already; give this one another name", other.name))
        );
    }
    Ok(())
}

/// Where the table of the printer with this name is, from its header to the end of its last value's line.
fn find_table(text: &str, name: &str) -> Result<Option<Range<usize>>> {
    let document = DeTable::parse(text)?;
    let Some(printers) = document.get_ref().get("printer").and_then(|value| value.get_ref().as_array()) else {
        return Ok(None);
    };
    for printer in printers {
        let Some(table) = printer.get_ref().as_table() else { continue };
        if table.get("name").and_then(|value| value.get_ref().as_str()) != Some(name) {
            continue;
        }
        let start = printer.span().start;
        ensure!(text[start..].starts_with("[["), "{name} has no {TABLE_HEADER} line of its own; change it in its file");
        let last_value_end = table.values().map(|value| value.span().end).fold(start, usize::max);
        let end = text[last_value_end..].find(['\r', '\n']).map_or(text.len(), |length| last_value_end + length);
        return Ok(Some(start..end));
    }
    Ok(None)
}

fn read_if_present(path: &Path) -> Result<String> {
    if path.exists() { read_text(path).with_context(|| path.display().to_string()) } else { Ok(String::new()) }
}

/// Writes the file only if it can be read back, and returns what it then holds. A link to the file stays a link.
fn write_checked(path: &Path, text: &str) -> Result<PrintersAndPrices> {
    let unchanged = || format!("{} was not changed", path.display());
    let workshop = PrintersAndPrices::parse(Some(text)).with_context(unchanged)?;
    let is_protected = path.metadata().is_ok_and(|file| file.permissions().readonly());
    ensure!(!is_protected, "{} is read-only, so it was not changed", path.display());
    replace_file(&path.canonicalize().unwrap_or(path.to_owned()), text.as_bytes()).with_context(unchanged)?;
    Ok(workshop)
}
