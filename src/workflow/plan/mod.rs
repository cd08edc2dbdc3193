//! Plans a character: cuts its head into parts, solves each part's library of pieces, and catalogues the pieces.
//!
//! A *generation* is one set of seams together with the pieces that fit them. A [`Study`] holds everything that solving
//! needs, so that many library sizes can be tried and none stored. A *fresh* study cuts the head and becomes a new
//! generation, unless it comes out the same as the current one. A *resumed* one keeps the current generation's seams
//! and pieces, and can only add to them.
//!
//! The stages are [`Study::new`], [`Study::solve`] and [`Study::commit`]. To show a plan before it is stored,
//! [`Study::propose`] and [`Study::store`] take the last one's place.

mod assess;
mod assigning;
mod closed_lips;
mod commit;
mod damping;
mod division;
mod draft;
mod edits;
mod exact;
mod final_labels;
mod generations;
mod held;
mod kit;
mod library_series;
mod naming;
mod orphans;
mod part_study;
mod printability;
mod proposal;
mod report;
mod request;
mod resuming;
mod room;
mod saliency;
mod saved_draft;
mod setup;
mod sheet_rows;
mod size;
mod solving;
mod stored_plan;
mod study;
mod subject;
mod tradeoff;

use anyhow::Result;
use understudy_model::Progress;

pub use self::{
    draft::{Draft, FrameChange, FrameEdit},
    generations::{GenerationSummary, generation_summaries, use_generation},
    kit::Kit,
    orphans::Orphans,
    part_study::PartStudy,
    proposal::Proposal,
    report::PlanReport,
    request::{Edit, FrameSelection, FreshChoices, PlanRequest, Recipe, Saliency, current_recipe},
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
