//! Plans the most accurate libraries that a sum of money, or a number of printer hours, allows.
//!
//! Trial libraries give the price of one more piece of each part. Pieces are then shared among the parts by how much
//! error they remove for that price, and the largest libraries that stay within the limit are solved and stored.
//! A limit that nothing can meet is refused as early as that is known.

use anyhow::{Context, Result, ensure};
use understudy_model::Progress;

use super::{
    estimate::{Estimate, LibraryCost},
    floor::least_possible,
};
use crate::{
    project::Project,
    workflow::{
        plan::{PlanReport, PlanRequest, Study},
        printing::PrintSetup,
    },
};

/// The most pieces in a trial library, which only has to supply typical shapes and should be quick to solve.
const MAX_TRIAL_PIECES: usize = 24;
/// A piece's price is averaged over this many further pieces, because the cost jumps at each new plate.
const PRICING_PIECES: usize = 200;
/// The least that those pieces are taken to cost, so that a price of zero is never divided by.
const MIN_PRICING_COST: f64 = 1e-6;
/// However generous the limit is, a library grows to no more than this many times [`Study::default_max_new_pieces`],
/// which bounds the time spent solving.
const MAX_SIZE_FACTOR: usize = 5;

#[derive(Clone, Copy, Debug)]
pub enum Limit {
    /// In the currency of the prices.
    Cost(f64),
    PrinterHours(f64),
}

impl Limit {
    fn allowance(self) -> f64 {
        let (Self::Cost(allowance) | Self::PrinterHours(allowance)) = self;
        allowance
    }

    /// How much of the limited resource some libraries use.
    fn used_by(self, libraries: &LibraryCost) -> f64 {
        match self {
            Self::Cost(_) => libraries.cost,
            Self::PrinterHours(_) => libraries.printer_hours,
        }
    }

    fn allows(self, libraries: &LibraryCost) -> bool {
        self.used_by(libraries) <= self.allowance()
    }

    /// What some libraries use of the limited resource, rounded up so that a limit of that much would allow them.
    fn describe_use(self, libraries: &LibraryCost, setup: &PrintSetup) -> String {
        match self {
            Self::Cost(_) => setup.prices.format_money(libraries.cost.ceil()),
            Self::PrinterHours(_) => format!("{:.1} printer hours", (10.0 * libraries.printer_hours).ceil() / 10.0),
        }
    }
}

/// Plans and stores the best libraries that keep within a limit. The request's own size is not used for solving.
/// A plan that cannot be printed is stored with a warning, or with `must_be_printable` refused.
pub fn plan_within(
    project: &Project,
    request: &PlanRequest,
    setup: &PrintSetup,
    limit: Limit,
    must_be_printable: bool,
    progress: &Progress,
) -> Result<PlanReport> {
    project.ensure_writable()?;
    if request.afresh {
        let character = project.character(project.character_named(request.character.as_deref())?.id)?;
        let cut = &request.recipe.cut;
        let part_count = cut.requested_part_count().unwrap_or(1);
        check_floor(limit, &least_possible(&character.space.origin, part_count, cut.requires_masks(), setup), setup)?;
    }
    let study = Study::new(project, request, progress)?;
    let usual_largest = study.default_max_new_pieces();
    let part_count = study.swapped_parts().len();
    if study.generation.is_none() {
        let has_core = study.parts.len() > part_count;
        check_floor(limit, &least_possible(&study.character.space.origin, part_count, has_core, setup), setup)?;
    }
    let trial_sizes = vec![usual_largest.min(MAX_TRIAL_PIECES); part_count];
    let trial_solutions = study.solve_for_sizes(&trial_sizes, false, progress)?;
    let estimate = Estimate::new(project, &study, &trial_solutions, setup, progress)?;
    let smallest = estimate.cost(&vec![1; part_count], 0.0);
    ensure!(limit.allows(&smallest), describe_shortfall(limit, &smallest, setup));

    let prices: Vec<f64> = (0..part_count).map(|part| price_of_a_piece(&estimate, limit, part, part_count)).collect();
    // No library can be larger than if the whole allowance went to the cheapest part.
    let max_affordable = prices.iter().map(|price| (limit.allowance() / price).ceil() as usize).fold(0, usize::max);
    let max_pieces = max_affordable.clamp(2, MAX_SIZE_FACTOR * usual_largest).min(study.frame_count());
    let tradeoff = study.tradeoff(max_pieces, Some(&prices), progress)?;

    let candidates = estimate.costs_along(&tradeoff);
    let best = candidates.iter().rfind(|row| limit.allows(row));
    let best = best.with_context(|| describe_shortfall(limit, &candidates[0], setup))?;
    let solutions = study.solve_for_sizes(&best.sizes, false, progress)?;
    if must_be_printable && let Some(fault) = study.print_fault(progress)? {
        anyhow::bail!(fault);
    }
    let mut report = study.commit(project, &solutions, progress)?;
    report.notes.push(format!("This takes {}.", describe_cost(best, setup)).into());
    Ok(report)
}

/// Refuses a limit that is below `floor`, which is less than any plan takes.
fn check_floor(limit: Limit, floor: &LibraryCost, setup: &PrintSetup) -> Result<()> {
    ensure!(
        limit.allows(floor),
        "even one piece a part takes at least {} on the {}, and probably several times that; raise the limit, or check \
         the prices. The budget says what each size takes",
        limit.describe_use(floor, setup),
        setup.printer.name
    );
    Ok(())
}

fn describe_shortfall(limit: Limit, smallest: &LibraryCost, setup: &PrintSetup) -> String {
    format!(
        "even one piece a part takes {}; raise the limit to {} or more, or check the prices",
        describe_cost(smallest, setup),
        limit.describe_use(smallest, setup)
    )
}

/// How much of the limited resource one more piece of a part uses, on average.
fn price_of_a_piece(estimate: &Estimate, limit: Limit, part: usize, part_count: usize) -> f64 {
    let used_at_size = |size: usize| {
        let mut sizes = vec![1; part_count];
        sizes[part] = size;
        limit.used_by(&estimate.cost(&sizes, 0.0))
    };
    (used_at_size(1 + PRICING_PIECES) - used_at_size(1)).max(MIN_PRICING_COST) / PRICING_PIECES as f64
}

fn describe_cost(libraries: &LibraryCost, setup: &PrintSetup) -> String {
    let money = setup.prices.format_money(libraries.cost);
    format!("{money} and {:.1} printer hours on the {}", libraries.printer_hours, setup.printer.name)
}
