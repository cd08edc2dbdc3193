//! Makes the solids of a project's pieces.

use std::{collections::HashMap, sync::Arc};

use anyhow::Result;

use super::Gallery;
use crate::{
    model::{GenerationId, Mesh, PieceId, Point, Progress},
    parts::cut_space,
    print::{Blank, Detail, Fittings, Jig, Pull, Settings, Solid},
    project::{Part, Project},
};

pub struct Foundry {
    pub settings: Settings,
    detail: Detail,
    gallery: Gallery,
    jigs: HashMap<GenerationId, Arc<Jig>>,
}

/// All that making one solid needs, so that it can be done on any thread.
pub struct Order {
    jig: Arc<Jig>,
    piece: PieceId,
    part: Part,
    surface: (Arc<Mesh>, Arc<[Point]>),
}

pub struct Cast {
    pub part: Part,
    pub surface: (Arc<Mesh>, Arc<[Point]>),
    /// In head space.
    pub solid: Solid,
    pub thin_mm2: f32,
    /// The core has none.
    pub pull: Option<Pull>,
}

impl Foundry {
    pub fn new(settings: Settings, detail: Detail) -> Self {
        Self { settings, detail, gallery: Gallery::default(), jigs: HashMap::new() }
    }

    pub fn jig(&mut self, project: &Project, generation: GenerationId, progress: &Progress) -> Result<Arc<Jig>> {
        if let Some(jig) = self.jigs.get(&generation) {
            return Ok(Arc::clone(jig));
        }
        let (mould, mut founders) = (self.gallery.mould(project, generation)?, Vec::new());
        for (part, mesh) in mould.generation.parts.iter().zip(&mould.meshes) {
            founders.push(
                project
                    .founders(part.id)?
                    .into_iter()
                    .map(|piece| project.piece_vertices(piece, mesh.vertex_count()))
                    .collect::<Result<_>>()?,
            );
        }
        let anchor = cut_space(&project.character(mould.generation.parts[0].character)?.space, &mould.layout)
            .shape(&mould.layout.anchor);
        let jig = Arc::new(Jig::new(
            Blank { layout: &mould.layout, anchor, founders, fittings: project.fittings(generation, self.settings)? },
            self.settings,
            self.detail,
            progress,
        )?);
        self.jigs.insert(generation, Arc::clone(&jig));
        Ok(jig)
    }

    /// Stores where the mounts were put, so that later prints get the same.
    pub fn keep_fittings(&self, project: &Project) -> Result<()> {
        self.jigs
            .iter()
            .try_for_each(|(&generation, jig)| project.keep_fittings(generation, self.settings, &Fittings::of(jig)))
    }

    pub fn order(&mut self, project: &Project, piece: PieceId, progress: &Progress) -> Result<Order> {
        let part = project.part_of(piece)?;
        let (jig, mould) =
            (self.jig(project, part.generation, progress)?, self.gallery.mould(project, part.generation)?);
        jig.prepare(part.position)?;
        let surface =
            (Arc::clone(&mould.meshes[part.position]), self.gallery.vertices(project, &mould, part.position, piece)?);
        Ok(Order { jig, piece, part, surface })
    }
}

impl Order {
    pub fn cast(self, progress: &Progress) -> Result<Cast> {
        let Self { jig, piece, part, surface } = self;
        let made = jig.make(part.position, &surface.1, &piece.to_string(), progress)?;
        Ok(Cast {
            pull: (!part.is_core()).then(|| jig.pull(part.position)),
            part,
            surface,
            solid: made.solid,
            thin_mm2: made.thin_mm2,
        })
    }
}
