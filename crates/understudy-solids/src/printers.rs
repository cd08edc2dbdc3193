//! Printers and prices: those built in, and the user's own.

use std::ops::RangeInclusive;

use anyhow::{Context, Result, ensure};
use nalgebra::UnitQuaternion;
use serde::{Deserialize, Serialize};
use understudy_model::{Message, Remedy, UsageError, text::list};

use super::{Solid, samples::sample_surface, supports};

/// Supports of filament are sparse, and take about this share of what the piece does.
const FILAMENT_SUPPORT_SHARE: f64 = 0.2;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Resin,
    Filament,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Printer {
    pub name: String,
    pub kind: Kind,
    /// Width, depth and height.
    pub plate_mm: [f32; 3],
    layer_mm: Option<f32>,
    layer_seconds: Option<f32>,
    lift_mm: Option<f32>,
    ml_per_hour: Option<f32>,
    supports: Option<f32>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Prices {
    pub currency: String,
    pub material_per_litre: f64,
    pub printer_per_hour: f64,
    pub magnet: f64,
    pub finishing_minutes: f64,
    pub finishing_per_hour: f64,
    /// Further copies, and failed prints, as shares of the pieces.
    pub spares: f64,
    pub failure_rate: f64,
}

impl Default for Prices {
    fn default() -> Self {
        Self {
            currency: "$".to_owned(),
            material_per_litre: 40.0,
            printer_per_hour: 0.5,
            magnet: 0.08,
            finishing_minutes: 15.0,
            finishing_per_hour: 20.0,
            spares: 0.1,
            failure_rate: 0.1,
        }
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Workshop {
    pub prices: Prices,
    #[serde(rename = "printer")]
    pub printers: Vec<Printer>,
}

impl Printer {
    pub fn is_resin(&self) -> bool {
        self.kind == Kind::Resin
    }

    /// How far supports and their pad raise a piece.
    pub fn lift_mm(&self) -> f32 {
        self.lift_mm.unwrap_or(if self.is_resin() { 6.0 } else { 0.0 })
    }

    /// The material that a posed solid's supports take, with their pad.
    pub fn supports_ml(&self, posed: &Solid) -> f64 {
        match self.supports {
            Some(share) => f64::from(share) * posed.volume_ml(),
            None if self.is_resin() => supports::estimate_ml(&sample_surface(posed), UnitQuaternion::identity()),
            None => FILAMENT_SUPPORT_SHARE * posed.volume_ml(),
        }
    }

    /// A resin plate takes as long as it is high, however full; filament takes as long as there is of it.
    /// `ml` includes the supports.
    pub fn hours(&self, plate_heights_mm: &[f32], ml: f64) -> f64 {
        let layers = plate_heights_mm
            .iter()
            .map(|height| f64::from((height + self.lift_mm()) / self.layer_mm.unwrap_or(0.05)).ceil());
        match self.kind {
            Kind::Resin => {
                layers.fold(0.0, |sum, layers| sum + layers) * f64::from(self.layer_seconds.unwrap_or(9.0)) / 3600.0
            }
            Kind::Filament => ml / f64::from(self.ml_per_hour.unwrap_or(6.0)),
        }
    }
}

impl Prices {
    /// For every price and time. The upper end only keeps sums finite.
    pub const AMOUNT_RANGE: RangeInclusive<f64> = 0.0..=1e9_f64.next_down();
    /// Spare copies, as a share of the pieces.
    pub const SPARES_RANGE: RangeInclusive<f64> = 0.0..=10.0;
    /// The share of prints that fail. The cost grows without bound as it nears 1.
    pub const FAILURE_RANGE: RangeInclusive<f64> = 0.0..=0.95_f64.next_down();

    pub fn check(&self) -> Result<()> {
        let amounts = [
            self.material_per_litre,
            self.printer_per_hour,
            self.magnet,
            self.finishing_minutes,
            self.finishing_per_hour,
        ];
        ensure!(amounts.iter().all(|amount| Self::AMOUNT_RANGE.contains(amount)), "no price or time may be negative");
        ensure!(
            Self::SPARES_RANGE.contains(&self.spares) && Self::FAILURE_RANGE.contains(&self.failure_rate),
            "spares and failure_rate are shares, such as 0.1 for a tenth"
        );
        Ok(())
    }

    pub fn money(&self, amount: f64) -> String {
        let gap = if self.currency.chars().count() > 1 { " " } else { "" };
        format!("{}{gap}{}", self.currency, understudy_model::text::grouped(amount.round() as usize))
    }
}

impl Workshop {
    /// The commented file that users start from, which holds the built-in printers.
    pub const TEMPLATE: &str = include_str!("printers.toml");

    /// The built-in printers follow the user's, who can so redefine one.
    pub fn parse(text: Option<&str>) -> Result<Self> {
        let built_in: Self = toml::from_str(Self::TEMPLATE)?;
        let Some(mut own) = text.map(toml::from_str::<Self>).transpose()? else { return Ok(built_in) };
        own.prices.check()?;
        for printer in &own.printers {
            let sizes = printer
                .plate_mm
                .into_iter()
                .chain([printer.layer_mm, printer.layer_seconds, printer.ml_per_hour].into_iter().flatten());
            let is_sound = sizes.into_iter().all(|size| (0.001..1e5).contains(&size))
                && [printer.lift_mm, printer.supports].iter().flatten().all(|extra| (0.0..1e3).contains(extra));
            ensure!(is_sound, "the printer \"{}\" has a size, time or rate that is not above zero", printer.name);
        }
        let known: Vec<String> = own.printers.iter().map(|printer| printer.name.clone()).collect();
        own.printers.extend(built_in.printers.into_iter().filter(|printer| !known.contains(&printer.name)));
        Ok(own)
    }

    /// Any part of a name will do, in any case and with any punctuation, if it fits one printer. No name gives the first.
    pub fn printer(&self, name: Option<&str>) -> Result<&Printer> {
        let plain = |text: &str| text.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
        let Some(name) = name else { return self.printers.first().context("there is no printer") };
        let fitting: Vec<&Printer> =
            self.printers.iter().filter(|printer| plain(&printer.name).contains(&plain(name))).collect();
        let found = fitting
            .iter()
            .find(|printer| plain(&printer.name) == plain(name))
            .or(fitting.first().filter(|_| fitting.len() == 1));
        let names = || list(self.printers.iter().map(|printer| &printer.name));
        Ok(found.ok_or_else(|| {
            UsageError::new(Message::with_remedy(
                format!("\"{name}\" is not one printer's name; there are {}", names()),
                Remedy::AddPrinter,
            ))
        })?)
    }
}
