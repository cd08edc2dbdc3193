//! The cost model: from what one piece of each part takes, to what libraries of any size take.
//!
//! Pieces that are *on hand* (printed, and neither damaged nor lost) are not counted. Spare copies are added as a share
//! of the swapped parts' pieces, and failed prints as a share of all printing. The number of plates, and so the
//! printer's time, comes from packing the pieces' footprints onto plates. The *core* is the part that is never swapped,
//! and is printed once.

use anyhow::Result;
use rayon::prelude::*;
use serde::Serialize;
use understudy_model::Progress;
use understudy_plan::library::Solution;
use understudy_solids::PlatePacker;

use super::sample::{PartEstimate, estimate_stored_parts, estimate_trial_parts};
use crate::{
    project::Project,
    workflow::{
        plan::{Study, Tradeoff},
        printing::PrintSetup,
    },
};

/// The error and the cost of one choice of library sizes.
#[derive(Clone, Debug, Default, Serialize)]
pub struct LibraryCost {
    /// The library size of each swapped part.
    pub sizes: Vec<usize>,
    /// The sum of those sizes.
    pub pieces: usize,
    /// The root mean square distance of the pieces from the animation.
    pub error_mm: f64,
    /// The volume of one copy of each piece that is not on hand, the core included.
    pub volume_ml: f64,
    /// All the material that is used, which includes supports, spares and failed prints.
    pub material_ml: f64,
    /// The plates to print, which include spares and failed prints.
    pub plates: usize,
    pub printer_hours: f64,
    pub magnets: usize,
    /// The time spent finishing the prints by hand.
    pub finishing_hours: f64,
    /// The price of the material, the printer's time, the magnets and the finishing.
    pub cost: f64,
}

/// Measurements of a character's pieces, with the printer and the prices to cost them by.
#[derive(Clone)]
pub struct Estimate {
    setup: PrintSetup,
    /// The swapped parts, and then the core if there is one.
    pub(super) parts: Vec<PartEstimate>,
}

/// What has to be printed of one part.
struct PartOrder<'a> {
    part: &'a PartEstimate,
    is_swapped: bool,
    /// The pieces that are not on hand.
    pieces: usize,
    /// The expected number of copies of them, with spares. It need not be whole.
    copies: f64,
}

/// One copy in the queue for the printer.
struct QueuedCopy {
    /// How far through its part's copies this one is, from 0 to about 1. The core has 0, so that it goes first.
    progress: f64,
    footprint_mm: [f32; 3],
}

impl Estimate {
    /// Builds sample solids to measure, which is slow. `solutions` has a library of a likely size for each part.
    pub fn new(
        project: &Project,
        study: &Study,
        solutions: &[Solution],
        setup: &PrintSetup,
        progress: &Progress,
    ) -> Result<Self> {
        let parts = estimate_trial_parts(project, study, solutions, setup, progress)?;
        Ok(Self { setup: setup.clone(), parts })
    }

    /// Measures the solids of the stored plan that `study` resumes, which is quick once they have been made.
    pub(super) fn of_stored_plan(
        project: &Project,
        study: &Study,
        setup: &PrintSetup,
        progress: &Progress,
    ) -> Result<Self> {
        Ok(Self { setup: setup.clone(), parts: estimate_stored_parts(project, study, setup, progress)? })
    }

    /// The cost at each point of a curve of error against size.
    pub fn costs_along(&self, tradeoff: &Tradeoff) -> Vec<LibraryCost> {
        tradeoff
            .sizes
            .par_iter()
            .zip(&tradeoff.errors_mm)
            .map(|(sizes, &error_mm)| self.cost(sizes, error_mm))
            .collect()
    }

    /// The cost of libraries of the given sizes, one for each swapped part. `error_mm` is only passed through.
    pub fn cost(&self, sizes: &[usize], error_mm: f64) -> LibraryCost {
        let PrintSetup { printer, prices, .. } = &self.setup;
        let orders = self.orders(sizes);
        let total_over_copies = |per_copy: fn(&PartEstimate) -> f64| -> f64 {
            orders.iter().map(|order| order.copies * per_copy(order.part)).sum()
        };
        let copies: f64 = orders.iter().map(|order| order.copies).sum();
        let printed_ml = total_over_copies(|part| part.volume_ml + part.supports_ml);
        let magnets = total_over_copies(|part| part.magnets as f64).ceil();
        let packing = self.pack(&orders);

        let attempts_per_print = 1.0 / (1.0 - prices.failure_rate);
        let material_ml = attempts_per_print * printed_ml;
        let printer_hours = attempts_per_print * printer.printing_hours(&packing.plate_heights_mm, printed_ml);
        let finishing_hours = copies * prices.finishing_minutes / 60.0;
        let printing_cost = material_ml / 1000.0 * prices.material_per_litre + printer_hours * prices.printer_per_hour;
        LibraryCost {
            sizes: sizes.to_vec(),
            pieces: sizes.iter().sum(),
            error_mm,
            volume_ml: orders.iter().map(|order| order.part.volume_ml * order.pieces as f64).sum(),
            material_ml,
            plates: (attempts_per_print * packing.plate_heights_mm.len() as f64).round() as usize,
            printer_hours,
            magnets: magnets as usize,
            finishing_hours,
            cost: printing_cost + magnets * prices.magnet + finishing_hours * prices.finishing_per_hour,
        }
    }

    /// What has to be printed of each part. The core, which has no entry in `sizes`, has one piece and no spares.
    fn orders(&self, sizes: &[usize]) -> Vec<PartOrder<'_>> {
        let mut orders = Vec::new();
        for (position, part) in self.parts.iter().enumerate() {
            let is_swapped = position < sizes.len();
            let size = if is_swapped { sizes[position] } else { 1 };
            let pieces = size.saturating_sub(part.on_hand);
            let copies_per_piece = if is_swapped { 1.0 + self.setup.prices.spares } else { 1.0 };
            orders.push(PartOrder { part, is_swapped, pieces, copies: pieces as f64 * copies_per_piece });
        }
        orders
    }

    /// Packs the copies onto plates roughly as an export would: the core first, and then the swapped parts' pieces
    /// interleaved, because shots need them by turns.
    fn pack(&self, orders: &[PartOrder]) -> PlatePacker<'_> {
        let mut queue = Vec::new();
        for order in orders {
            for copy_number in 1..=order.copies.round() as usize {
                let progress = if order.is_swapped { copy_number as f64 / order.copies } else { 0.0 };
                queue.push(QueuedCopy { progress, footprint_mm: order.part.footprint_mm });
            }
        }
        queue.sort_by(|a, b| a.progress.total_cmp(&b.progress));
        let mut packing = PlatePacker::new(&self.setup.printer);
        for copy in queue {
            // This fails only for a piece that is too large for the printer, which measuring the parts has ruled out.
            packing.add("", copy.footprint_mm).ok();
        }
        packing
    }

    pub(super) fn has_nothing_on_hand(&self) -> bool {
        self.parts.iter().all(|part| part.on_hand == 0)
    }

    /// The same estimate as if no piece had been printed yet.
    pub(super) fn with_nothing_on_hand(&self) -> Self {
        let mut estimate = self.clone();
        for part in &mut estimate.parts {
            part.on_hand = 0;
        }
        estimate
    }
}
