//! What libraries of each size would cost.

mod estimate;
mod report;

use anyhow::{Context, Result};

use self::report::Shells;
pub use self::{
    estimate::{Estimate, Row},
    report::BudgetReport,
};
use understudy_model::{Build, Progress};
use understudy_plan::parts::Adjustments;

use super::{
    plan::{self, Study},
    printing::PrintSetup,
};
use crate::project::Project;

#[derive(Clone, Copy, Debug)]
pub enum Limit {
    Cost(f64),
    PrinterHours(f64),
}

/// If any piece is on hand, the sizes grow from the current libraries; if none is, they are those of fresh plans.
pub fn budget(
    project: &Project,
    character: Option<&str>,
    shop: &PrintSetup,
    progress: &Progress,
) -> Result<BudgetReport> {
    let (row, recipe) = (project.character_named(character)?, plan::current_recipe(project, character)?);
    let mut request = plan::PlanRequest {
        character: Some(row.name.clone()),
        recipe: recipe.unwrap_or_default(),
        solids: Some(shop.choices.solids),
        ..plan::PlanRequest::default()
    };
    let mut study = Study::new(project, &request, progress)?;
    let current = study.generation.is_some().then(|| study.solve(None, progress)).transpose()?;
    let measured =
        current.as_ref().map(|current| Estimate::new(project, &study, current, shop, progress)).transpose()?;
    let current_plan = current.as_ref().zip(measured.as_ref()).map(|(current, estimate)| {
        estimate.row(
            &current[..study.swapped().len()].iter().map(|solution| solution.pieces.rows()).collect::<Vec<_>>(),
            study.mean_error_mm(current),
        )
    });
    if measured.as_ref().is_some_and(|estimate| estimate.units.iter().all(|unit| unit.on_hand == 0)) {
        request.afresh = true;
        request.recipe.cut.build = Some(study.layout.construction.build());
        study = Study::new(project, &request, progress)?;
    }
    let tradeoff = study.tradeoff(study.usual_largest(), None, progress)?;
    let estimate = measured.filter(|estimate| estimate.units.len() == study.parts.len());
    let estimate = estimate
        .map_or_else(|| Estimate::new(project, &study, &tradeoff.solutions(tradeoff.knee), shop, progress), Ok)?;
    let (curve, frames) = (estimate.rows(&tradeoff), study.film.coordinates.rows());
    let last = curve.len() - 1;
    let mut shown: Vec<usize> = (0..=9)
        .map(|step| ((last + 4) as f64 / 4.0).powf(f64::from(step) / 9.0) * 4.0 - 4.0)
        .map(|point| point.round() as usize)
        .chain([tradeoff.knee])
        .collect();
    shown.sort_unstable();
    shown.dedup();
    let are_masks = study.layout.construction.build() == Build::Masks;
    let shells = are_masks.then(|| as_shells(project, request, &curve[tradeoff.knee].sizes, shop, progress));
    // A head that cannot be built as shells still has a budget as masks.
    let shells = shells.and_then(Result::ok);
    progress.check()?;
    Ok(BudgetReport {
        shells,
        character: row.name,
        printer: shop.printer.name.clone(),
        prices: shop.prices.clone(),
        sizes: shown.into_iter().map(|point| curve[point.min(last)].clone()).collect(),
        recommended: curve[tradeoff.knee].clone(),
        every_frame: estimate.with_nothing_on_hand().row(&vec![frames; study.swapped().len()], 0.0),
        parts: estimate.units,
        current_plan,
        curve,
    })
}

/// The same request, planned afresh as shells with libraries of the given sizes.
fn as_shells(
    project: &Project,
    mut request: plan::PlanRequest,
    sizes: &[usize],
    shop: &PrintSetup,
    progress: &Progress,
) -> Result<Shells> {
    request.afresh = true;
    request.recipe.cut.build = Some(Build::Shells);
    request.recipe.cut.parts = Some(sizes.len());
    request.recipe.cut.adjustments = Adjustments::default();
    let study = Study::new(project, &request, progress)?;
    let solutions = study.solve_for(sizes, false, progress)?;
    let estimate = Estimate::new(project, &study, &solutions, shop, progress)?;
    Ok(Shells { recommended: estimate.row(sizes, study.mean_error_mm(&solutions)), parts: estimate.units })
}

/// Plans the best libraries that keep within a limit.
pub fn plan_within(
    project: &Project,
    request: &plan::PlanRequest,
    shop: &PrintSetup,
    limit: Limit,
    progress: &Progress,
) -> Result<plan::PlanReport> {
    let study = Study::new(project, request, progress)?;
    let (usual, swapped) = (study.usual_largest(), study.swapped().len());
    let trial = study.solve_for(&vec![usual.min(24); swapped], false, progress)?;
    let estimate = Estimate::new(project, &study, &trial, shop, progress)?;
    let (most, amount): (f64, fn(&Row) -> f64) = match limit {
        Limit::Cost(most) => (most, |row| row.cost),
        Limit::PrinterHours(most) => (most, |row| row.printer_hours),
    };
    let with = |part: usize, count: usize| {
        amount(&estimate.row(&(0..swapped).map(|other| if other == part { count } else { 1 }).collect::<Vec<_>>(), 0.0))
    };
    let prices: Vec<f64> = (0..swapped).map(|part| (with(part, 201) - with(part, 1)).max(1e-6) / 200.0).collect();
    let affordable = prices.iter().map(|price| (most / price).ceil() as usize).max().unwrap_or(1);
    let tradeoff =
        study.tradeoff(affordable.clamp(2, 5 * usual).min(study.film.coordinates.rows()), Some(&prices), progress)?;
    let rows = estimate.rows(&tradeoff);
    let told = |row: &Row| {
        format!(
            "{} and {:.1} printer hours on the {}",
            shop.prices.money(row.cost),
            row.printer_hours,
            shop.printer.name
        )
    };
    let best = rows.iter().rfind(|row| amount(row) <= most);
    let best = best.with_context(|| {
        format!("even one piece a part takes {}; raise the limit, or check the prices", told(&rows[0]))
    })?;
    let mut report = study.commit(project, &study.solve_for(&best.sizes, false, progress)?, progress)?;
    report.notes.push(format!("This takes {}.", told(best)).into());
    Ok(report)
}
