//! Makes the printable solids of a project's pieces, by handing what the project stores to `understudy_solids`.
//!
//! A piece is stored as an open surface. Its solid adds walls, magnet pockets and a label. The work has two stages:
//! [`SolidBuilder`] reads the project and prepares a [`SolidJob`], and the job then builds the solid on any thread.
//!
//! All the pieces of a *generation* (one way of cutting a head into parts) must fit one another, so they share one
//! [`GenerationBuilder`], which decides where the *mounts* go: the magnets and whatever else holds a piece on.
//! Positions are in millimetres, in the head's own frame.

use std::{
    collections::{BTreeMap, HashMap},
    sync::Arc,
};

use anyhow::Result;
use understudy_model::{PieceId, Point, Progress};
use understudy_plan::parts::shapes_on_cut_mesh;
use understudy_solids::{Detail, GenerationBuilder, GenerationSurfaces, Solid, SolidSettings};

use super::{generation_meshes::GenerationMeshes, mesh_cache::MeshCache, posed_scene::SharedSurface};
use crate::project::{CharacterId, GenerationId, Part, Project};

/// The X and Z of the socket that takes the neck's tube, for each character whose socket the user has placed.
pub type SocketPlaces = BTreeMap<CharacterId, [f32; 2]>;

/// Prepares solids with one set of print settings, and keeps what the pieces of a generation have in common.
pub struct SolidBuilder {
    settings: SolidSettings,
    socket_places: SocketPlaces,
    detail: Detail,
    mesh_cache: MeshCache,
    builders: HashMap<GenerationId, Arc<GenerationBuilder>>,
}

/// All that is needed to build one piece's solid, so that it can be done on any thread without the project.
#[derive(Clone)]
pub struct SolidJob {
    builder: Arc<GenerationBuilder>,
    piece: PieceId,
    part: Part,
    surface: SharedSurface,
}

/// A piece's finished solid, with what it was made from.
pub struct PieceSolid {
    pub piece: PieceId,
    pub part: Part,
    /// The piece's visible surface, which has the colours that the solid lacks.
    pub surface: SharedSurface,
    /// Where it sits on the assembled head, not yet turned for printing.
    pub solid: Solid,
    /// The builder of the piece's generation, which knows how the parts go together.
    pub builder: Arc<GenerationBuilder>,
}

impl SolidBuilder {
    pub fn new(settings: SolidSettings, socket_places: SocketPlaces, detail: Detail) -> Self {
        Self { settings, socket_places, detail, mesh_cache: MeshCache::default(), builders: HashMap::new() }
    }

    /// Reads what a piece's solid needs from the project. The first call for a generation also places its mounts,
    /// unless they are stored.
    pub fn prepare_job(&mut self, project: &Project, piece: PieceId, progress: &Progress) -> Result<SolidJob> {
        let part = project.part_of(piece)?;
        let builder = self.generation_builder(project, part.generation, progress)?;
        let shared = self.mesh_cache.generation_meshes(project, part.generation)?;
        builder.prepare(part.position)?;
        let vertices = self.mesh_cache.piece_vertices(project, &shared, part.position, piece)?;
        let mesh = Arc::clone(&shared.meshes[part.position]);
        Ok(SolidJob { builder, piece, part, surface: (mesh, vertices) })
    }

    /// Stores where the mounts were put in each generation that has been built, so that later prints get the same.
    pub fn store_fittings(&self, project: &Project) -> Result<()> {
        for (&generation, builder) in &self.builders {
            project.add_fittings(generation, self.settings, &builder.fittings())?;
        }
        Ok(())
    }

    /// A generation's builder, which is made on first use. It reuses the mounts of earlier prints, if there were any.
    fn generation_builder(
        &mut self,
        project: &Project,
        generation: GenerationId,
        progress: &Progress,
    ) -> Result<Arc<GenerationBuilder>> {
        if let Some(builder) = self.builders.get(&generation) {
            return Ok(Arc::clone(builder));
        }
        let shared = self.mesh_cache.generation_meshes(project, generation)?;
        let first_plan_shapes = first_plan_shapes(project, &shared)?;
        let character = shared.generation.parts[0].character;
        // The anchor is the shape of the whole head that every piece has along the seams, where the parts meet.
        let anchor =
            shapes_on_cut_mesh(&project.character(character)?.space, &shared.layout).shape(&shared.layout.anchor);
        let surfaces = GenerationSurfaces {
            layout: &shared.layout,
            anchor,
            first_pieces: first_plan_shapes,
            fittings: project.fittings(generation, self.settings)?,
            socket_at: self.socket_places.get(&character).copied(),
        };
        let builder = Arc::new(GenerationBuilder::new(surfaces, self.settings, self.detail, progress)?);
        self.builders.insert(generation, Arc::clone(&builder));
        Ok(builder)
    }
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

impl SolidJob {
    /// Builds the solid, with the piece's ID as its label.
    pub fn build(&self, progress: &Progress) -> Result<PieceSolid> {
        let Self { builder, piece, part, surface } = self.clone();
        let (_mesh, vertices) = &surface;
        let solid = builder.build_piece(part.position, vertices, &piece.to_string(), progress)?;
        Ok(PieceSolid { piece, part, surface, solid, builder })
    }
}

impl PieceSolid {
    /// The direction in which the piece comes off the head. The core, which stays on the neck, has none.
    pub fn pull(&self) -> Option<Point> {
        (!self.part.is_core()).then(|| self.builder.assembly().pulls[self.part.position])
    }
}
