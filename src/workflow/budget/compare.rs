//! Makes a character's budget, which compares the error and the cost of libraries over a range of sizes.
//!
//! If any piece of the current plan is *on hand* (printed, and neither damaged nor lost), the sizes grow from the
//! current libraries. If none is, they are those of fresh plans. For comparison the budget also costs the current plan,
//! printing every frame, and building the pieces as shells instead of masks. Nothing is stored.
//!
//! The *curve* has a point for each total number of pieces. Its *knee*, after which a further piece gains less than the
//! average one, is the recommended size.

use anyhow::Result;
use understudy_model::{ConstructionKind, Progress};
use understudy_plan::parts::MaskAdjustments;

use super::{
    estimate::{Estimate, LibraryCost},
    report::{BudgetReport, ShellsAlternative},
};
use crate::{
    project::Project,
    workflow::{
        plan::{PlanRequest, Study, current_recipe},
        printing::PrintSetup,
    },
};

/// The table samples the curve from its first point to its last in this many steps, which is few enough for one page.
const TABLE_STEPS: u32 = 9;
/// The steps are geometric in a point's index plus this offset. With none, the first steps would all round to the same
/// few points.
const TABLE_SPACING_OFFSET: f64 = 4.0;

pub fn budget(
    project: &Project,
    character: Option<&str>,
    setup: &PrintSetup,
    progress: &Progress,
) -> Result<BudgetReport> {
    let character_name = project.character_named(character)?.name;
    let mut request = PlanRequest {
        character: Some(character_name.clone()),
        recipe: current_recipe(project, character)?.unwrap_or_default(),
        solids: Some(setup.choices.solids),
        ..PlanRequest::default()
    };
    let mut study = Study::new(project, &request, progress)?;
    let (current_estimate, current_plan) = cost_current_plan(project, &study, setup, progress)?.unzip();
    if current_estimate.as_ref().is_some_and(Estimate::has_nothing_on_hand) {
        request.afresh = true;
        request.recipe.cut.build = Some(study.layout.construction.kind());
        study = Study::new(project, &request, progress)?;
    }

    let tradeoff = study.tradeoff(study.default_max_new_pieces(), None, progress)?;
    // Building sample solids is slow, so those of the current plan serve if it has as many parts.
    let estimate = match current_estimate {
        Some(estimate) if estimate.parts.len() == study.parts.len() => estimate,
        _ => Estimate::new(project, &study, &tradeoff.solutions(tradeoff.knee)?, setup, progress)?,
    };
    let mut curve = estimate.costs_along(&tradeoff);
    cap_errors(&mut curve, current_plan.as_ref());
    let recommended = curve[tradeoff.knee].clone();

    let shells = match study.layout.construction.kind() {
        // A head that cannot be built as shells still has a budget as masks, so only cancellation is passed on.
        ConstructionKind::Masks => cost_as_shells(project, request, &recommended.sizes, setup, progress).ok(),
        ConstructionKind::Shells => None,
    };
    progress.check_cancelled()?;

    let piece_for_every_frame = vec![study.frame_count(); study.swapped_parts().len()];
    Ok(BudgetReport {
        character: character_name,
        printer: setup.printer.name.clone(),
        prices: setup.prices.clone(),
        sizes: table_rows(&curve, tradeoff.knee),
        recommended,
        current_plan,
        every_frame: estimate.with_nothing_on_hand().cost(&piece_for_every_frame, 0.0),
        parts: estimate.parts,
        shells,
        curve,
    })
}

/// Lowers each point's error to the least that fewer pieces reach, earlier on the curve or in the current plan. The
/// curve is solved roughly, but adding pieces to a library never has to make it worse.
fn cap_errors(curve: &mut [LibraryCost], current_plan: Option<&LibraryCost>) {
    let mut least_error_mm = f64::INFINITY;
    for point in curve {
        if let Some(current_plan) = current_plan
            && current_plan.pieces <= point.pieces
        {
            least_error_mm = least_error_mm.min(current_plan.error_mm);
        }
        least_error_mm = least_error_mm.min(point.error_mm);
        point.error_mm = least_error_mm;
    }
}

/// If the study resumes a plan, an estimate that is measured on that plan's pieces, and the plan's own cost.
fn cost_current_plan(
    project: &Project,
    study: &Study,
    setup: &PrintSetup,
    progress: &Progress,
) -> Result<Option<(Estimate, LibraryCost)>> {
    if study.generation.is_none() {
        return Ok(None);
    }
    let solutions = study.solve(None, progress)?;
    let estimate = Estimate::of_stored_plan(project, study, setup, progress)?;
    let sizes: Vec<usize> =
        solutions[..study.swapped_parts().len()].iter().map(|solution| solution.pieces.rows()).collect();
    let cost = estimate.cost(&sizes, study.mean_error_mm(&solutions));
    Ok(Some((estimate, cost)))
}

/// Costs the same request planned afresh as shells, with a library of the given size for each swapped part.
fn cost_as_shells(
    project: &Project,
    mut request: PlanRequest,
    sizes: &[usize],
    setup: &PrintSetup,
    progress: &Progress,
) -> Result<ShellsAlternative> {
    request.afresh = true;
    request.recipe.cut.build = Some(ConstructionKind::Shells);
    request.recipe.cut.parts = Some(sizes.len());
    request.recipe.cut.adjustments = MaskAdjustments::default();
    let study = Study::new(project, &request, progress)?;
    let solutions = study.solve_for_sizes(sizes, false, progress)?;
    let estimate = Estimate::new(project, &study, &solutions, setup, progress)?;
    Ok(ShellsAlternative { recommended: estimate.cost(sizes, study.mean_error_mm(&solutions)), parts: estimate.parts })
}

/// The points of the curve that the table shows: the knee, and a sample that is denser among the small sizes.
fn table_rows(curve: &[LibraryCost], knee: usize) -> Vec<LibraryCost> {
    let last_point = curve.len() - 1;
    let total_growth = (last_point as f64 + TABLE_SPACING_OFFSET) / TABLE_SPACING_OFFSET;
    let point_at_step = |step: u32| {
        let growth = total_growth.powf(f64::from(step) / f64::from(TABLE_STEPS));
        (growth * TABLE_SPACING_OFFSET - TABLE_SPACING_OFFSET).round() as usize
    };
    let mut points: Vec<usize> = (0..=TABLE_STEPS).map(point_at_step).collect();
    points.push(knee);
    points.sort_unstable();
    points.dedup();
    points.into_iter().map(|point| curve[point.min(last_point)].clone()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn more_pieces_are_never_worse_than_fewer() {
        let point = |(pieces, error_mm)| LibraryCost { pieces, error_mm, ..LibraryCost::default() };
        let mut curve = [(2, 0.9), (3, 0.95), (4, 0.6), (5, 0.55), (6, 0.3)].map(point);
        cap_errors(&mut curve, Some(&point((4, 0.5))));
        assert_eq!(curve.map(|point| point.error_mm), [0.9, 0.9, 0.5, 0.5, 0.3]);
    }
}
