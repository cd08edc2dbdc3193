//! Makes the solids of a project's pieces.

use std::{
    collections::{BTreeMap, HashMap},
    sync::Arc,
};

use anyhow::Result;
use understudy_model::{Mesh, PieceId, Point, Progress};
use understudy_plan::parts::cut_space;
use understudy_solids::{Blank, Builder, Detail, Settings, Solid};

use super::Gallery;
use crate::project::{CharacterId, GenerationId, Part, Project};

/// The X and Z of the socket, for each character whose socket the user has placed.
pub type SocketPlaces = BTreeMap<CharacterId, [f32; 2]>;

pub struct Foundry {
    settings: Settings,
    socket_places: SocketPlaces,
    detail: Detail,
    gallery: Gallery,
    builders: HashMap<GenerationId, Arc<Builder>>,
}

/// All that making one solid needs, so that it can be done on any thread.
#[derive(Clone)]
pub struct Order {
    builder: Arc<Builder>,
    piece: PieceId,
    part: Part,
    surface: (Arc<Mesh>, Arc<[Point]>),
}

pub struct Cast {
    pub piece: PieceId,
    pub part: Part,
    pub surface: (Arc<Mesh>, Arc<[Point]>),
    /// In head space.
    pub solid: Solid,
    pub builder: Arc<Builder>,
}

impl Foundry {
    pub fn new(settings: Settings, socket_places: SocketPlaces, detail: Detail) -> Self {
        Self { settings, socket_places, detail, gallery: Gallery::default(), builders: HashMap::new() }
    }

    pub fn builder(
        &mut self,
        project: &Project,
        generation: GenerationId,
        progress: &Progress,
    ) -> Result<Arc<Builder>> {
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
        let blank = Blank {
            layout: &mould.layout,
            anchor: cut_space(&project.character(character)?.space, &mould.layout).shape(&mould.layout.anchor),
            founders,
            fittings: project.fittings(generation, self.settings)?,
            socket_at: self.socket_places.get(&character).copied(),
        };
        let builder = Arc::new(Builder::new(blank, self.settings, self.detail, progress)?);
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

    pub fn order(&mut self, project: &Project, piece: PieceId, progress: &Progress) -> Result<Order> {
        let part = project.part_of(piece)?;
        let builder = self.builder(project, part.generation, progress)?;
        let mould = self.gallery.mould(project, part.generation)?;
        builder.prepare(part.position)?;
        let vertices = self.gallery.vertices(project, &mould, part.position, piece)?;
        let surface = (Arc::clone(&mould.meshes[part.position]), vertices);
        Ok(Order { builder, piece, part, surface })
    }
}

impl Order {
    pub fn cast(&self, progress: &Progress) -> Result<Cast> {
        let Self { builder, piece, part, surface } = self.clone();
        let (_, vertices) = &surface;
        let solid = builder.make(part.position, vertices, &piece.to_string(), progress)?;
        Ok(Cast { piece, part, surface, solid, builder })
    }
}

impl Cast {
    /// The direction in which it comes off. The core has none.
    pub fn pull(&self) -> Option<Point> {
        (!self.part.is_core()).then(|| self.builder.assembly().pulls[self.part.position])
    }
}
