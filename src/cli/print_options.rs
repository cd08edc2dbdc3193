//! The options that say how pieces are printed, which `plan`, `budget` and `export` share.

use std::path::PathBuf;

use understudy_solids::{Mounting, SolidSettings, Tube};

use super::{
    choices,
    values::{OrNone, number_in, numbers, or_none},
};
use crate::workflow::printing::PrintChanges;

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
    #[arg(long, value_name = "MM", value_parser = number_in(SolidSettings::WALL_RANGE_MM))]
    wall_mm: Option<f32>,
    /// The magnets' diameter and thickness in millimetres [default: 3x2]
    #[arg(long, value_name = "DxT", value_parser = numbers::<2>)]
    magnet: Option<[f32; 2]>,
    /// How much larger a pocket is than its magnet [default: 0.1]
    #[arg(long, value_name = "MM", value_parser = number_in(SolidSettings::FIT_RANGE_MM))]
    fit_mm: Option<f32>,
    /// How pieces hold on [default: magnets]
    #[arg(long, value_parser = choices::mounting())]
    mount: Option<Mounting>,
    /// The neck's tube, for the core's socket: square:MM, round:MM or none [default: square:4.76]
    #[arg(long, value_name = "SHAPE:MM", value_parser = or_none("none", str::parse::<Tube>))]
    socket: Option<OrNone<Tube>>,
    /// Where the socket is in head space, in millimetres to the right and forward, or auto [default: auto]
    #[arg(long, value_name = "X,Z", allow_hyphen_values = true, value_parser = or_none("auto", numbers::<2>))]
    socket_at: Option<OrNone<[f32; 2]>>,
}

impl PrintOptions {
    /// The options as overrides of the project's print settings. `character` is the one whose socket is placed.
    pub fn into_changes(self, character: Option<&str>) -> PrintChanges {
        PrintChanges {
            printer: self.printer,
            workshop_file: self.printers,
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
