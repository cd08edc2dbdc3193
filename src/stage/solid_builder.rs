//! Makes the solids of a project's pieces.

use std::{
    collections::{BTreeMap, HashMap},
    sync::Arc,
};

use anyhow::Result;
use understudy_model::{Mesh, PieceId, Point, Progress};
use understudy_plan::parts::cut_space;
use understudy_solids::{Detail, GenerationBuilder, GenerationSurfaces, Solid, SolidSettings};

use super::MeshCache;
use crate::project::{CharacterId, GenerationId, Part, Project};

/// The X and Z of the socket, for each character whose socket the user has placed.
pub type SocketPlaces = BTreeMap<CharacterId, [f32; 2]>;

pub struct SolidBuilder {
    settings: SolidSettings,
    socket_places: SocketPlaces,
    detail: Detail,
    gallery: MeshCache,
    builders: HashMap<GenerationId, Arc<GenerationBuilder>>,
}

/// All that making one solid needs, so that it can be done on any thread.
#[derive(Clone)]
pub struct SolidJob {
    builder: Arc<GenerationBuilder>,
    piece: PieceId,
    part: Part,
    surface: (Arc<Mesh>, Arc<[Point]>),
}

pub struct PieceSolid {
    pub piece: PieceId,
    pub part: Part,
    pub surface: (Arc<Mesh>, Arc<[Point]>),
    /// In head space.
    pub solid: Solid,
    pub builder: Arc<GenerationBuilder>,
}

impl SolidBuilder {
    pub fn new(settings: SolidSettings, socket_places: SocketPlaces, detail: Detail) -> Self {
        Self { settings, socket_places, detail, gallery: MeshCache::default(), builders: HashMap::new() }
    }

    pub fn builder(
        &mut self,
        project: &Project,
        generation: GenerationId,
        progress: &Progress,
    ) -> Result<Arc<GenerationBuilder>> {
        if let Some(builder) = self.builders.get(&generation) {
            return Ok(Arc::clone(builder));
        }
        let mould = self.gallery.mould(project, generation)?;
        let mut founders = Vec::new();
        for (part, mesh) in mould.generation.parts.iter().zip(&mould.meshes) {
            let vertices = |piece| project.piece_vertices(piece, mesh.vertex_count());
            founders.push(project.founders(part.id)?.into_iter().map(vertices).collect::<Result<_>>()?);
        }
        let character = mould.generation.parts[0].character;
        let blank = GenerationSurfaces {
            layout: &mould.layout,
            anchor: cut_space(&project.character(character)?.space, &mould.layout).shape(&mould.layout.anchor),
            founders,
            fittings: project.fittings(generation, self.settings)?,
            socket_at: self.socket_places.get(&character).copied(),
        };
        let builder = Arc::new(GenerationBuilder::new(blank, self.settings, self.detail, progress)?);
        self.builders.insert(generation, Arc::clone(&builder));
        Ok(builder)
    }

    /// Stores where the mounts were put, so that later prints get the same.
    pub fn keep_fittings(&self, project: &Project) -> Result<()> {
        for (&generation, builder) in &self.builders {
            project.keep_fittings(generation, self.settings, &builder.fittings())?;
        }
        Ok(())
    }

    pub fn order(&mut self, project: &Project, piece: PieceId, progress: &Progress) -> Result<SolidJob> {
        let part = project.part_of(piece)?;
        let builder = self.builder(project, part.generation, progress)?;
        let mould = self.gallery.mould(project, part.generation)?;
        builder.prepare(part.position)?;
        let vertices = self.gallery.vertices(project, &mould, part.position, piece)?;
        let surface = (Arc::clone(&mould.meshes[part.position]), vertices);
        Ok(SolidJob { builder, piece, part, surface })
    }
}

impl SolidJob {
    pub fn cast(&self, progress: &Progress) -> Result<PieceSolid> {
        let Self { builder, piece, part, surface } = self.clone();
        let (_, vertices) = &surface;
        let solid = builder.make(part.position, vertices, &piece.to_string(), progress)?;
        Ok(PieceSolid { piece, part, surface, solid, builder })
    }
}

impl PieceSolid {
    /// The direction in which it comes off. The core has none.
    pub fn pull(&self) -> Option<Point> {
        (!self.part.is_core()).then(|| self.builder.assembly().pulls[self.part.position])
    }
}
