//! The settings with which pieces are printed.
//!
//! [`PrintChoices`] are stored in the project, and [`PrintChanges`] override them for one command. [`PrintSetup`] is
//! the result of the two, with the printer and the prices looked up in `printers.toml`.
//!
//! The *socket* is the hole in the head's fixed core that takes the neck's tube.

use std::path::PathBuf;

use anyhow::Result;
use serde::{Deserialize, Serialize};
use understudy_model::UsageError;
use understudy_solids::{Mounting, Prices, Printer, SolidSettings, Tube};

use super::workshop::read_workshop;
use crate::{
    project::{CharacterId, Project},
    stage::{SocketPlaces, SolidBuilder},
};

/// The name of the project setting that holds the [`PrintChoices`].
const PRINT_SETTING: &str = "print";

/// The print settings that are stored with the project, so that later prints are made like the earlier ones.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct PrintChoices {
    pub solids: SolidSettings,
    /// The sockets that the user has placed by hand.
    pub socket_places: SocketPlaces,
    /// The printer's name. `None` stands for the first of the known printers.
    pub printer: Option<String>,
    /// Prices that were set in the window. They take the place of those in `printers.toml`.
    pub prices: Option<Prices>,
}

/// Overrides of the stored settings. A field that is `None` leaves its setting as it is.
#[derive(Clone, Debug, Default)]
pub struct PrintChanges {
    /// Any part of a printer's name.
    pub printer: Option<String>,
    /// A file of printers and prices to read in place of `printers.toml`.
    pub workshop_file: Option<PathBuf>,
    pub wall_mm: Option<f32>,
    /// The magnets' diameter and thickness.
    pub magnet_mm: Option<[f32; 2]>,
    /// How much larger a pocket is than its magnet.
    pub fit_mm: Option<f32>,
    pub mounting: Option<Mounting>,
    /// `Some(None)` asks for no socket.
    pub socket: Option<Option<Tube>>,
    /// The socket's X and Z in head space, in millimetres. `Some(None)` has it placed automatically again.
    pub socket_at: Option<Option<[f32; 2]>>,
    /// The character that `socket_at` applies to, where the project has several.
    pub character: Option<String>,
}

/// Everything that printing and costing need to know.
#[derive(Clone, Debug, PartialEq)]
pub struct PrintSetup {
    pub choices: PrintChoices,
    pub printer: Printer,
    pub prices: Prices,
    /// Whether the choices differ from those that the project had when they were read.
    pub has_new_choices: bool,
}

impl PrintChoices {
    /// Reads the project's stored choices, or the defaults if it has none.
    pub fn load(project: &Project) -> Result<Self> {
        project.setting(PRINT_SETTING)
    }

    /// A builder that makes pieces' solids with these settings.
    pub fn solid_builder(&self) -> SolidBuilder {
        SolidBuilder::new(self.solids, self.socket_places.clone())
    }

    /// Sets the X and Z of a character's socket. With no place, the socket is placed automatically.
    pub fn place_socket(&mut self, character: CharacterId, place: Option<[f32; 2]>) {
        match place {
            Some(place) => self.socket_places.insert(character, place),
            None => self.socket_places.remove(&character),
        };
    }

    /// Stores the choices in the project. Returns a warning if pieces that are already printed may not fit new ones.
    pub fn store(&self, project: &Project) -> Result<Option<String>> {
        // Stored choices that cannot be read are replaced.
        let stored = Self::load(project).ok();
        if stored.as_ref() != Some(self) {
            project.set_setting(PRINT_SETTING, self)?;
        }
        let mounts_changed = stored.is_some_and(|stored| !stored.solids.has_same_mounts(&self.solids));
        if mounts_changed && project.copies()?.iter().any(|copy| copy.state.is_on_hand()) {
            let warning = "The wall or the mounts have changed, so these prints may not fit the pieces that you have.";
            return Ok(Some(warning.to_owned()));
        }
        Ok(None)
    }
}

impl PrintChanges {
    /// Overrides the stored settings of solids, and checks that the result is within their limits.
    pub fn applied_to(&self, stored: SolidSettings) -> Result<SolidSettings, UsageError> {
        let solids = SolidSettings {
            wall_mm: self.wall_mm.unwrap_or(stored.wall_mm),
            mounting: self.mounting.unwrap_or(stored.mounting),
            magnet_mm: self.magnet_mm.unwrap_or(stored.magnet_mm),
            fit_mm: self.fit_mm.unwrap_or(stored.fit_mm),
            socket: self.socket.unwrap_or(stored.socket),
        };
        solids.check()?;
        Ok(solids)
    }
}

impl PrintSetup {
    /// Combines the project's stored choices with a command's changes. Nothing is stored.
    pub fn resolve(project: &Project, changes: &PrintChanges) -> Result<Self> {
        let stored = PrintChoices::load(project)?;
        let mut choices = stored.clone();
        let workshop = read_workshop(Some(project), changes.workshop_file.as_deref())?;
        let is_usual_workshop = changes.workshop_file.is_none();
        choices.solids = changes.applied_to(choices.solids)?;

        let printer_name = changes.printer.as_deref().or(choices.printer.as_deref());
        let printer = workshop.find_printer(printer_name)?.clone();
        // A printer from a file that was named only for this command would not be found next time.
        if changes.printer.is_some() && is_usual_workshop {
            choices.printer = Some(printer.name.clone());
        }

        let prices = match &choices.prices {
            Some(prices) if is_usual_workshop => prices.clone(),
            _ => workshop.prices,
        };
        prices.check()?;

        if let Some(place) = changes.socket_at {
            let character = project.character_named(changes.character.as_deref())?;
            choices.place_socket(character.id, place);
        }
        let has_new_choices = choices != stored;
        Ok(Self { has_new_choices, choices, printer, prices })
    }
}
