//! Plans a character: cuts its head into parts, solves each part's library of pieces, and catalogues the pieces.
//!
//! A *generation* is one set of seams together with the pieces that fit them. A [`Study`] holds everything that solving
//! needs, so that many library sizes can be tried and none stored. A *fresh* study cuts the head and becomes a new
//! generation, unless it comes out the same as the current one. A *resumed* one keeps the current generation's seams
//! and pieces, and can only add to them.
//!
//! The stages are [`Study::new`], [`Study::solve`] and [`Study::commit`].

mod assess;
mod assigning;
mod closed_lips;
mod commit;
mod damping;
mod division;
mod edits;
mod exact;
mod generations;
mod held;
mod kit;
mod naming;
mod part_study;
mod report;
mod request;
mod room;
mod saliency;
mod setup;
mod size;
mod solving;
mod study;
mod subject;
mod tradeoff;

use anyhow::Result;
use understudy_model::Progress;

pub use self::{
    generations::{GenerationSummary, generation_summaries, replacement_warning, use_generation},
    kit::Kit,
    part_study::PartStudy,
    report::PlanReport,
    request::{Edit, FrameSelection, PlanRequest, Recipe, Saliency, current_recipe},
    size::Size,
    study::Study,
    subject::Subject,
    tradeoff::Tradeoff,
};
use crate::project::Project;

/// Plans a character and stores the plan.
pub fn plan(project: &Project, request: &PlanRequest, progress: &Progress) -> Result<PlanReport> {
    let study = Study::new(project, request, progress)?;
    let solutions = study.solve(request.size.as_ref(), progress)?;
    study.commit(project, &solutions, progress)
}
