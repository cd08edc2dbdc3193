//! Reads `printers.toml`, the file of printers and prices, and finds a printer by name.
//! One such file is built in, and users may write their own.

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use understudy_model::{Message, Remedy, UsageError, text::comma_list};

use crate::{prices::Prices, printer::Printer};

/// The prices, and all the printers that can be chosen.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct PrintersAndPrices {
    pub prices: Prices,
    #[serde(rename = "printer")]
    pub printers: Vec<Printer>,
}

impl PrintersAndPrices {
    /// The commented file that users start from, which holds the built-in printers.
    pub const TEMPLATE: &str = include_str!("printers.toml");

    /// Reads and checks the user's file, if there is one. Its printers come first, and the built-in ones follow, less
    /// any that the user has redefined under the same name.
    pub fn parse(users_toml: Option<&str>) -> Result<Self> {
        let built_in: Self = toml::from_str(Self::TEMPLATE)?;
        let Some(users_toml) = users_toml else { return Ok(built_in) };
        let mut own: Self = toml::from_str(users_toml)?;
        own.prices.check()?;
        for printer in &own.printers {
            let name = &printer.name;
            ensure!(printer.is_valid(), "the printer \"{name}\" has a size, time or rate that is not above zero");
        }
        let own_names: Vec<String> = own.printers.iter().map(|printer| printer.name.clone()).collect();
        own.printers.extend(built_in.printers.into_iter().filter(|printer| !own_names.contains(&printer.name)));
        Ok(own)
    }

    /// The printer with this name, or else the only one whose name contains it. Case and punctuation do not count.
    /// With no name, it is the first printer.
    pub fn find_printer(&self, name: Option<&str>) -> Result<&Printer> {
        let Some(name) = name else { return self.printers.first().context("there is no printer") };
        let wanted = normalised(name);
        let matching: Vec<&Printer> =
            self.printers.iter().filter(|printer| normalised(&printer.name).contains(&wanted)).collect();
        if let Some(exact) = matching.iter().find(|printer| normalised(&printer.name) == wanted) {
            return Ok(exact);
        }
        if let [only] = matching[..] {
            return Ok(only);
        }
        let names = comma_list(self.printers.iter().map(|printer| &printer.name));
        let text = format!("\"{name}\" is not one printer's name; there are {names}");
        Err(UsageError::new(Message::with_remedy(text, Remedy::AddPrinter)).into())
    }
}

/// Only the letters and digits of a name, in lower case.
fn normalised(name: &str) -> String {
    name.to_lowercase().replace(|character: char| !character.is_alphanumeric(), "")
}
