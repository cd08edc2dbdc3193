//! What the solids of one *generation* (one way of cutting a head into parts) have in common.
//!
//! Its pieces must all fit one another, so they share one [`GenerationBuilder`], which decides where the *mounts* go:
//! the magnets and whatever else holds a piece on. Setting that up takes seconds. So what others need to know of it is
//! kept in the project's cache as an [`AssemblySummary`], and it is set up only when something is not in the cache.

use std::sync::Arc;

use anyhow::Result;
use serde::{Deserialize, Serialize};
use understudy_model::{ConstructionKind, Point, Progress};
use understudy_plan::parts::shapes_on_cut_mesh;
use understudy_solids::{Detail, Fittings, GenerationBuilder, GenerationSurfaces, SolidSettings};

use super::{generation_meshes::GenerationMeshes, surfaces_key::surfaces_key};
use crate::project::{CacheKey, Project};

/// How a generation's printed parts go together. Lists have an entry for each part.
#[derive(Serialize, Deserialize)]
pub struct AssemblySummary {
    pub build: ConstructionKind,
    /// The direction in which each part comes off.
    pub pulls: Vec<[f32; 3]>,
    pub magnet_counts: Vec<usize>,
    /// The X and Z of the neck's socket, if there is one.
    pub socket_position: Option<[f32; 2]>,
    /// The text of `assembly.json`.
    pub json: String,
    pub(super) fittings: Fittings,
}

impl AssemblySummary {
    fn of(builder: &GenerationBuilder, part_names: &[String]) -> Result<Self> {
        let assembly = builder.assembly();
        Ok(Self {
            build: assembly.build,
            pulls: assembly.pulls.iter().map(|&pull| pull.into()).collect(),
            magnet_counts: (0..part_names.len()).map(|part| assembly.magnet_count(part)).collect(),
            socket_position: assembly.socket.map(|socket| socket.mouth.xz().into()),
            json: serde_json::to_string_pretty(&assembly.to_json(part_names))?,
            fittings: builder.fittings(),
        })
    }
}

pub struct GenerationSolids {
    pub meshes: Arc<GenerationMeshes>,
    pub summary: Arc<AssemblySummary>,
    /// Stands for all that the solids share, with the places of the mounts.
    pub key: CacheKey,
    settings: SolidSettings,
    socket_at: Option<[f32; 2]>,
    builder: Option<Arc<GenerationBuilder>>,
}

impl GenerationSolids {
    /// Reuses the mounts of earlier prints, if there were any, and otherwise places them.
    pub fn new(
        project: &Project,
        meshes: Arc<GenerationMeshes>,
        settings: SolidSettings,
        socket_at: Option<[f32; 2]>,
        progress: &Progress,
    ) -> Result<Self> {
        let cache = project.solid_cache();
        let surfaces = read_surfaces(project, &meshes, socket_at)?;
        let key_without_mounts = surfaces_key(&surfaces, settings);
        let fittings = project.fittings(meshes.generation.id, settings)?;
        let key_as_stored = key_without_mounts.with_value(&fittings);

        let mut builder = None;
        let summary = match cache.read_json(key_as_stored) {
            Some(kept) => kept,
            None => {
                let surfaces = GenerationSurfaces { fittings, ..surfaces };
                let made = GenerationBuilder::new(surfaces, settings, Detail::Print, progress)?;
                AssemblySummary::of(builder.insert(Arc::new(made)), &meshes.layout.parts)?
            }
        };
        // The first export stores the mounts that were placed here, and later ones look for the summary under those.
        let key = key_without_mounts.with_value(Some(&summary.fittings));
        if builder.is_some() {
            cache.write_json(key_as_stored, &summary);
            cache.write_json(key, &summary);
        }
        Ok(Self { meshes, summary: Arc::new(summary), key, settings, socket_at, builder })
    }

    /// The builder, which is set up on first use.
    pub fn builder(&mut self, project: &Project, progress: &Progress) -> Result<Arc<GenerationBuilder>> {
        if let Some(builder) = &self.builder {
            return Ok(Arc::clone(builder));
        }
        let fittings = Some(self.summary.fittings.clone());
        let surfaces = GenerationSurfaces { fittings, ..read_surfaces(project, &self.meshes, self.socket_at)? };
        let builder = Arc::new(GenerationBuilder::new(surfaces, self.settings, Detail::Print, progress)?);
        self.builder = Some(Arc::clone(&builder));
        Ok(builder)
    }
}

/// The generation's surfaces, as if its mounts were still to be placed.
fn read_surfaces<'a>(
    project: &Project,
    meshes: &'a GenerationMeshes,
    socket_at: Option<[f32; 2]>,
) -> Result<GenerationSurfaces<'a>> {
    let layout = &meshes.layout;
    let character = project.character(meshes.generation.parts[0].character)?;
    // The anchor is the shape of the whole head that every piece has along the seams, where the parts meet.
    let anchor = shapes_on_cut_mesh(&character.space, layout).shape(&layout.anchor);
    let first_pieces = first_plan_shapes(project, meshes)?;
    Ok(GenerationSurfaces { layout, anchor, first_pieces, fittings: None, socket_at })
}

/// For each part, the vertex positions of each piece of its first plan. The mounts are placed to suit these.
fn first_plan_shapes(project: &Project, shared: &GenerationMeshes) -> Result<Vec<Vec<Vec<Point>>>> {
    let mut shapes_by_part = Vec::new();
    for (part, mesh) in shared.generation.parts.iter().zip(&shared.meshes) {
        let mut shapes = Vec::new();
        for piece in project.first_plan_pieces(part.id)? {
            shapes.push(project.piece_vertices(piece, mesh.vertex_count())?);
        }
        shapes_by_part.push(shapes);
    }
    Ok(shapes_by_part)
}
