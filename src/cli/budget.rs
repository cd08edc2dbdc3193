//! The commands `budget`, which costs libraries of each size, and `printers`, which lists the known printers.

use std::path::PathBuf;

use anyhow::Result;
use serde_json::json;
use understudy_model::text::format_table;
use understudy_solids::{Printer, PrintersAndPrices};

use super::{
    output::{Output, print_to_stderr, print_warnings, with_progress},
    print_options::PrintOptions,
};
use crate::{
    export::{Format, check_file, paper::Paper},
    project::Project,
    workflow::{
        budget::budget,
        printing::{self, PrintSetup},
    },
};

/// Show error, material, plates, hours and money against library size
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  understudy budget film\n  understudy budget film --printer saturn --out budget.pdf"
)]
pub struct Budget {
    /// The project's folder
    dir: PathBuf,
    /// Which character, where the project has several
    #[arg(long, value_name = "NAME")]
    character: Option<String>,
    /// Write a one-page PDF with the plot too
    #[arg(long, value_name = "FILE.pdf")]
    out: Option<PathBuf>,
    /// The size of a PDF's pages
    #[arg(long, default_value = "a4", ignore_case = true)]
    paper: Paper,
    #[command(flatten)]
    print: PrintOptions,
}

impl Budget {
    pub fn run(self, output: Output) -> Result<()> {
        let project = Project::open(&self.dir)?;
        if let Some(out) = &self.out {
            check_file(out, Format::Pdf)?;
        }
        let character = self.character.as_deref();
        let setup = PrintSetup::resolve(&project, &self.print.into_changes(character))?;
        let report = with_progress(|progress| budget(&project, character, &setup, progress))?;
        if let Some(out) = &self.out {
            let exported = report.write_pdf(self.paper, out)?;
            print_warnings(&exported.warnings);
            print_to_stderr(exported.to_string().trim_end());
        }
        output.report(&report)
    }
}

/// List the printers, or print the file in which to add your own and your prices
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  understudy printers\n  understudy printers --template > film/printers.toml")]
pub struct Printers {
    /// A project whose printers.toml is read too
    dir: Option<PathBuf>,
    /// Print a commented printers.toml, for a project's folder or ~/.config/understudy
    #[arg(long)]
    template: bool,
}

impl Printers {
    pub fn run(self, output: Output) -> Result<()> {
        if self.template {
            return output
                .json_or_text(&json!({ "template": PrintersAndPrices::TEMPLATE }), PrintersAndPrices::TEMPLATE);
        }
        let project = self.dir.as_deref().map(Project::open).transpose()?;
        let PrintersAndPrices { printers, prices } = printing::read_workshop(project.as_ref(), None)?;
        let table = format_table(&["Printer", "Kind", "Plate"], printers.iter().map(printer_cells));
        let text = table + "\n`understudy printers --template` gives a file for your own printers and prices.\n";
        output.json_or_text(&json!({ "printers": printers, "prices": prices }), text)
    }
}

fn printer_cells(printer: &Printer) -> Vec<String> {
    let kind = if printer.is_resin() { "resin" } else { "filament" };
    let [width, depth, height] = printer.plate_mm;
    vec![printer.name.clone(), kind.to_owned(), format!("{width} × {depth} × {height} mm")]
}
