//! `budget` and `printers`, and the options that say how things are printed.

use std::path::PathBuf;

use anyhow::Result;
use serde_json::json;
use understudy_model::text::columns;
use understudy_solids::{Mounting, Printer, SolidSettings, Tube, Workshop};

use super::{
    choices,
    output::{Output, tell, with_progress},
    values::{Unless, numbers, unless, within},
};
use crate::{
    export::paper::Paper,
    project::Project,
    workflow::{
        budget::budget,
        export::check_place,
        printing::{self, PrintChanges, PrintSetup},
    },
};

#[derive(clap::Args)]
#[command(next_help_heading = "Printing (exporting pieces or plates keeps these with the project)")]
pub struct PrintOptions {
    /// Any part of a name that `understudy printers` lists
    #[arg(long, value_name = "NAME")]
    printer: Option<String>,
    /// A file of printers and prices, in place of printers.toml
    #[arg(long, value_name = "FILE")]
    printers: Option<PathBuf>,
    /// The wall's thickness [default: 1.5]
    #[arg(long, value_name = "MM", value_parser = within(SolidSettings::WALL_RANGE_MM))]
    wall_mm: Option<f32>,
    /// The magnets' diameter and thickness in millimetres [default: 3x2]
    #[arg(long, value_name = "DxT", value_parser = numbers::<2>)]
    magnet: Option<[f32; 2]>,
    /// How much larger a pocket is than its magnet [default: 0.1]
    #[arg(long, value_name = "MM", value_parser = within(SolidSettings::FIT_RANGE_MM))]
    fit_mm: Option<f32>,
    /// How pieces hold on [default: magnets]
    #[arg(long, value_parser = choices::mounting())]
    mount: Option<Mounting>,
    /// The neck's tube, for the core's socket: square:MM, round:MM or none [default: square:4.76]
    #[arg(long, value_name = "SHAPE:MM", value_parser = unless("none", str::parse::<Tube>))]
    socket: Option<Unless<Tube>>,
    /// Where the socket is in head space, in millimetres to the right and forward, or auto [default: auto]
    #[arg(long, value_name = "X,Z", allow_hyphen_values = true, value_parser = unless("auto", numbers::<2>))]
    socket_at: Option<Unless<[f32; 2]>>,
}

impl PrintOptions {
    pub fn changes(self, character: Option<&str>) -> PrintChanges {
        PrintChanges {
            printer: self.printer,
            workshop: self.printers,
            wall_mm: self.wall_mm,
            magnet_mm: self.magnet,
            fit_mm: self.fit_mm,
            mounting: self.mount,
            socket: self.socket,
            socket_at: self.socket_at,
            character: character.map(str::to_owned),
        }
    }
}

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
        self.out.iter().try_for_each(|out| check_place(&project, out))?;
        let shop = PrintSetup::of(&project, &self.print.changes(self.character.as_deref()))?;
        let report = with_progress(|progress| budget(&project, self.character.as_deref(), &shop, progress))?;
        if let Some(out) = &self.out {
            tell(report.pdf(self.paper, out)?.to_string().trim_end());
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
            return output.either(&json!({ "template": Workshop::TEMPLATE }), Workshop::TEMPLATE);
        }
        let Workshop { printers, prices } =
            printing::workshop(self.dir.as_deref().map(Project::open).transpose()?.as_ref(), None)?;
        let row = |printer: &Printer| {
            let kind = if printer.is_resin() { "resin" } else { "filament" };
            vec![printer.name.clone(), kind.to_owned(), printer.plate_mm.map(|mm| mm.to_string()).join(" × ") + " mm"]
        };
        let table = columns(&["Printer", "Kind", "Plate"], printers.iter().map(row));
        output.either(
            &json!({ "printers": printers, "prices": prices }),
            table + "\n`understudy printers --template` gives a file for your own printers and prices.\n",
        )
    }
}
