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
use understudy_model::{Bounds, Layout, Mesh, Message, Progress, text::count_noun};
use understudy_solids::Prop;

use super::draft::Draft;
use crate::{
    project::{CharacterRow, Project},
    stage::{bounds_at_rest, props_of},
    workflow::{
        budget::{Estimate, LibraryCost},
        plan::{Study, Tradeoff},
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
    /// The cut mesh, without the triangles that are not printed.
    pub printed_mesh: Mesh,
    /// The hair, hats and glasses that are in no piece.
    pub props: Vec<Prop>,
    /// The bounds of the head at rest.
    pub bounds: Bounds,
    /// Why the pieces cannot be printed, if they cannot.
    pub print_fault: Option<Message>,
    /// What else is wrong with the cut, or with the draft.
    pub warnings: Vec<Message>,
    /// The names of the meshes that are not joined to the skin, and whether each is printed.
    pub loose_meshes: BTreeMap<String, bool>,
}

/// What the printing would cost at each point of the trade-off curve.
pub struct Costs {
    /// The ID of the analysis whose curve it is.
    pub analysis_id: u64,
    /// Gives the cost of libraries of any sizes.
    pub estimate: Estimate,
    /// One for each point.
    pub rows: Vec<LibraryCost>,
    /// The printer and the prices that were assumed.
    pub setup: PrintSetup,
}

impl Analysis {
    pub fn new(project: &Project, draft: &Draft, character: &CharacterRow, progress: &Progress) -> Result<Self> {
        let request = draft.to_request(project, character)?;
        let study = Study::new(project, &request, progress)?;
        let print_fault = study.print_fault(progress)?;
        let mut warnings = study.seam_warnings();
        warnings.extend(left_out_warning(draft.frame_edits.len() - request.edits.len()));
        let tradeoff = study.tradeoff(study.default_max_new_pieces(), None, progress)?;
        let layout = &study.layout;
        Ok(Self {
            id: unique_id(),
            printed_mesh: layout.mesh.without_triangles(|triangle| layout.triangle_parts[triangle] == Layout::LEFT_OUT),
            props: props_of(&study.character, layout),
            bounds: bounds_at_rest(&study.character),
            print_fault,
            warnings,
            loose_meshes: layout.loose_meshes(),
            study,
            tradeoff,
        })
    }

    /// Estimates the costs along the whole curve from the pieces at its knee, with the project's printer and prices.
    pub fn estimate_costs(&self, project: &Project, progress: &Progress) -> Result<Costs> {
        progress.begin_stage("Working out the cost")?;
        let setup = PrintSetup::resolve(project, &PrintChanges::default())?;
        let knee_solutions = self.tradeoff.solutions(self.tradeoff.knee)?;
        let estimate = Estimate::new(project, &self.study, &knee_solutions, &setup, progress)?;
        let rows = estimate.costs_along(&self.tradeoff);
        Ok(Costs { analysis_id: self.id, estimate, rows, setup })
    }
}

fn left_out_warning(edit_count: usize) -> Option<Message> {
    let text = format!(
        "This plan leaves out {} that you made to single frames. A frame that is shot or removed cannot change, and a \
         pin needs its piece to be kept.",
        count_noun(edit_count, "change")
    );
    (edit_count > 0).then(|| text.into())
}
