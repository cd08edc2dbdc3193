//! What the user has asked for, and what would come of it.

use std::{
    collections::BTreeMap,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
};

use anyhow::Result;
use understudy_model::{
    Bounds, Layout, Mesh, Message, Progress,
    numeric::{product, vector::dot},
};
use understudy_plan::library::Solution;

use crate::{
    project::Project,
    stage::bounds_at_rest,
    workflow::plan::{Edit, PlanReport, PlanRequest, Recipe, Study, Tradeoff},
};

static SERIALS: AtomicU64 = AtomicU64::new(0);

#[derive(Clone, Default, PartialEq)]
pub struct Draft {
    pub recipe: Recipe,
    pub afresh: bool,
    /// Frames of a kept plan get their best pieces again, in place of those that they have.
    pub rechooses: bool,
    pub edits: Vec<Edit>,
    pub painted: Option<Arc<Vec<f32>>>,
    /// With none: the knee of a fresh plan, or the pieces that a kept one has.
    pub total: Option<usize>,
}

impl Draft {
    fn request(&self, character: String) -> PlanRequest {
        let (recipe, edits, painted) = (self.recipe.clone(), self.edits.clone(), self.painted.as_deref().cloned());
        PlanRequest {
            character: Some(character),
            recipe,
            size: None,
            afresh: self.afresh,
            edits,
            painted,
            solids: None,
        }
    }
}

pub struct Model {
    pub serial: u64,
    pub study: Study,
    pub tradeoff: Tradeoff,
    rechooses: bool,
    /// The cut mesh, without what is not printed.
    pub mesh: Mesh,
    pub bounds: Bounds,
    pub warnings: Vec<Message>,
    /// The loose meshes by name, and whether each is printed.
    pub loose: BTreeMap<String, bool>,
}

impl Model {
    pub fn new(project: &Project, draft: &Draft, character: String, progress: &Progress) -> Result<Self> {
        let study = Study::new(project, &draft.request(character), progress)?;
        let tradeoff = study.tradeoff(study.usual_largest(), None, progress)?;
        let mesh = study.layout.mesh.without(|triangle| study.layout.triangle_parts[triangle] == Layout::LEFT_OUT);
        Ok(Self {
            serial: SERIALS.fetch_add(1, Relaxed),
            bounds: bounds_at_rest(&study.character),
            warnings: study.seam_warnings(),
            loose: study.layout.loose_meshes(),
            study,
            tradeoff,
            rechooses: draft.rechooses,
            mesh,
        })
    }

    pub fn point(&self, total: Option<usize>) -> usize {
        total.map_or(if self.study.generation.is_some() { 0 } else { self.tradeoff.knee }, |total| {
            self.tradeoff.point_of(total)
        })
    }

    fn solutions(&self, total: Option<usize>, progress: &Progress) -> Result<Vec<Solution>> {
        let point = self.point(total);
        let is_as_kept = self.study.generation.is_some() && point == 0 && !self.rechooses;
        if is_as_kept { self.study.solve(None, progress) } else { Ok(self.tradeoff.solutions(point)) }
    }

    /// Stores what the preview shows.
    pub fn apply(&self, project: &Project, total: Option<usize>, progress: &Progress) -> Result<PlanReport> {
        self.study.commit(project, &self.solutions(total, progress)?, progress)
    }
}

pub struct Preview {
    pub serial: u64,
    pub model: Arc<Model>,
    pub solutions: Vec<Solution>,
    /// For each frame, the largest of the swapped parts' root mean square errors.
    pub errors_mm: Vec<f32>,
    pub mean_mm: f64,
}

impl Preview {
    pub fn new(model: Arc<Model>, total: Option<usize>, progress: &Progress) -> Result<Self> {
        let (study, solutions) = (&model.study, model.solutions(total, progress)?);
        let mut errors_mm = vec![0.0_f32; study.film.coordinates.rows()];
        for (part, solution) in study.swapped().iter().zip(&solutions) {
            let errors = product(part.problem.errors(solution).view(), part.gauge.metric.view());
            errors_mm
                .iter_mut()
                .zip(errors.iter())
                .for_each(|(most, error)| *most = most.max(dot(error, error).sqrt()));
        }
        Ok(Self {
            serial: SERIALS.fetch_add(1, Relaxed),
            mean_mm: study.mean_error_mm(&solutions),
            model,
            solutions,
            errors_mm,
        })
    }

    /// A piece that is not catalogued yet has a number in place of an ID.
    pub fn name(&self, part: usize, label: u32) -> String {
        self.model.study.parts[part].ids.get(label as usize).map_or(format!("#{}", label + 1), ToString::to_string)
    }
}
