//! The slow half of previewing a draft plan: cutting the head, and finding the error over a range of numbers of pieces.
//! A draft either starts afresh, or keeps the stored plan's seams and pieces and may add to them.
//!
//! The errors form the trade-off curve. Each of its points has a library size for every swapped part, and its knee is
//! the point after which a further piece gains less than the average one does. An [`Analysis`] can then be solved
//! quickly at any point.

use std::{
    collections::BTreeMap,
    sync::atomic::{AtomicU64, Ordering},
};

use anyhow::Result;
use understudy_model::{Bounds, Layout, Mesh, Message, Progress};
use understudy_plan::library::Solution;
use understudy_solids::Prop;

use super::draft::Draft;
use crate::{
    project::Project,
    stage::{bounds_at_rest, props_of},
    workflow::{
        budget::{Estimate, LibraryCost},
        plan::{PlanReport, Study, Tradeoff},
        printing::{PrintChanges, PrintSetup},
    },
};

/// A number that no earlier call has returned.
pub fn unique_id() -> u64 {
    static NEXT_ID: AtomicU64 = AtomicU64::new(0);
    NEXT_ID.fetch_add(1, Ordering::Relaxed)
}

pub struct Analysis {
    /// Tells this analysis from every other, in the keys of caches.
    pub id: u64,
    /// The cut head, and the problem of choosing pieces for each of its parts.
    pub study: Study,
    pub tradeoff: Tradeoff,
    /// Whether the frames of a kept plan get their best pieces again even if no piece is added.
    reassigns_frames: bool,
    /// The cut mesh, without the triangles that are not printed.
    pub printed_mesh: Mesh,
    /// The hair, hats and glasses that are in no piece.
    pub props: Vec<Prop>,
    /// The bounds of the head at rest.
    pub bounds: Bounds,
    pub seam_warnings: Vec<Message>,
    /// The names of the meshes that are not joined to the skin, and whether each is printed.
    pub loose_meshes: BTreeMap<String, bool>,
}

/// What the printing would cost at each point of the trade-off curve.
pub struct Costs {
    /// One for each point.
    pub rows: Vec<LibraryCost>,
    /// The printer and the prices that were assumed.
    pub setup: PrintSetup,
}

impl Analysis {
    pub fn new(project: &Project, draft: &Draft, character_name: String, progress: &Progress) -> Result<Self> {
        let study = Study::new(project, &draft.to_request(character_name), progress)?;
        let tradeoff = study.tradeoff(study.default_max_new_pieces(), None, progress)?;
        let layout = &study.layout;
        Ok(Self {
            id: unique_id(),
            printed_mesh: layout.mesh.without_triangles(|triangle| layout.triangle_parts[triangle] == Layout::LEFT_OUT),
            props: props_of(&study.character, layout),
            bounds: bounds_at_rest(&study.character),
            seam_warnings: study.seam_warnings(),
            loose_meshes: layout.loose_meshes(),
            study,
            tradeoff,
            reassigns_frames: draft.reassigns_frames,
        })
    }

    /// Whether this continues the stored plan. The curve's first point is then that plan's own pieces.
    fn keeps_stored_plan(&self) -> bool {
        self.study.generation.is_some()
    }

    /// The index of the curve's point for a number of pieces, or with `None` of the default point: the first for a kept
    /// plan, and the knee for a fresh one.
    pub fn curve_point(&self, piece_count: Option<usize>) -> usize {
        match piece_count {
            Some(piece_count) => self.tradeoff.last_point_within(piece_count),
            None if self.keeps_stored_plan() => 0,
            None => self.tradeoff.knee,
        }
    }

    /// Each part's pieces and the piece of each frame, at the point that [`Self::curve_point`] gives.
    pub fn solve(&self, piece_count: Option<usize>, progress: &Progress) -> Result<Vec<Solution>> {
        let point = self.curve_point(piece_count);
        let keeps_assignment = self.keeps_stored_plan() && point == 0 && !self.reassigns_frames;
        if keeps_assignment { self.study.solve(None, progress) } else { self.tradeoff.solutions(point) }
    }

    /// Stores the solution for a number of pieces as the character's plan.
    pub fn apply(&self, project: &Project, piece_count: Option<usize>, progress: &Progress) -> Result<PlanReport> {
        self.study.commit(project, &self.solve(piece_count, progress)?, progress)
    }

    /// Estimates the costs along the whole curve from the pieces at its knee, with the project's printer and prices.
    pub fn estimate_costs(&self, project: &Project, progress: &Progress) -> Result<Costs> {
        let setup = PrintSetup::resolve(project, &PrintChanges::default())?;
        let knee_solutions = self.tradeoff.solutions(self.tradeoff.knee)?;
        let estimate = Estimate::new(project, &self.study, &knee_solutions, &setup, progress)?;
        let rows = estimate.costs_along(&self.tradeoff);
        Ok(Costs { rows, setup })
    }
}
