//! The prices and allowances from which a budget is worked out, as the `[prices]` table of `printers.toml` gives them.

use std::ops::RangeInclusive;

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use understudy_model::text::with_thousands_separators;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Prices {
    /// The symbol or code that is written before an amount.
    pub currency: String,
    /// The price of resin or filament.
    pub material_per_litre: f64,
    /// The cost of power, film and wear.
    pub printer_per_hour: f64,
    /// The price of one magnet.
    pub magnet: f64,
    /// The time to wash, sand and paint one piece.
    pub finishing_minutes: f64,
    pub finishing_per_hour: f64,
    /// Further copies, as a share of the pieces.
    pub spares: f64,
    /// The share of prints that fail.
    pub failure_rate: f64,
}

impl Default for Prices {
    /// `printers.toml` shows users the same values.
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

impl Prices {
    /// The limits of every price and time. The upper end only keeps sums finite.
    pub const AMOUNT_RANGE: RangeInclusive<f64> = 0.0..=1e9_f64.next_down();
    /// The limits of the spare copies, as a share of the pieces.
    pub const SPARES_RANGE: RangeInclusive<f64> = 0.0..=10.0;
    /// The limits of the share of prints that fail. The cost grows without bound as it nears 1.
    pub const FAILURE_RANGE: RangeInclusive<f64> = 0.0..=0.95_f64.next_down();

    /// Fails if a value is outside its range.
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

    /// An amount in whole units of the currency. A code such as `EUR` is followed by a space, and a symbol is not.
    pub fn format_money(&self, amount: f64) -> String {
        let gap = if self.currency.chars().count() > 1 { " " } else { "" };
        format!("{}{gap}{}", self.currency, with_thousands_separators(amount.round() as usize))
    }
}
