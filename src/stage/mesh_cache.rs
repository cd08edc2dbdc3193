//! Generations and pieces as they are drawn, each read from the project once.

use std::{
    collections::{HashMap, hash_map::Entry},
    sync::Arc,
};

use anyhow::{Context, Result};
use image::RgbaImage;
use understudy_model::{Bounds, HeadPose, Layout, Mesh, PartLayout, PieceId, Point, View};
use understudy_pictures::Quality;

use super::{PosedHead, bounds_at_rest};
use crate::project::{Generation, GenerationId, Project};

/// The pieces' vertices that are kept, at about 12 bytes each.
const MAX_VERTICES: usize = 5_000_000;

/// What all the pieces of a generation have in common.
pub struct GenerationMeshes {
    pub generation: Generation,
    pub layout: Layout,
    pub parts: Vec<PartLayout>,
    pub meshes: Vec<Arc<Mesh>>,
    pub first_pieces: Vec<PieceId>,
    pub bounds: Bounds,
}

impl GenerationMeshes {
    pub fn load(project: &Project, id: GenerationId) -> Result<Self> {
        let (generation, layout) = (project.generation(id)?, project.layout(id)?);
        let parts: Vec<PartLayout> = (0..layout.parts.len()).map(|part| layout.part(part)).collect();
        let first =
            |part| project.piece_ids(part)?.first().copied().context("the project is damaged: a part has no pieces");
        Ok(Self {
            meshes: parts.iter().map(|part| Arc::new(part.mesh.clone())).collect(),
            first_pieces: generation.parts.iter().map(|part| first(part.id)).collect::<Result<_>>()?,
            bounds: bounds_at_rest(&project.character(generation.parts[0].character)?),
            generation,
            layout,
            parts,
        })
    }

    /// The character's own mesh without the films that the prints leave out.
    pub fn uncut(&self, mesh: &Mesh) -> Mesh {
        let Layout { triangle_parts, skin, .. } = &self.layout;
        mesh.without(|triangle| triangle_parts.get(triangle) == Some(&Layout::LEFT_OUT) && !skin[triangle])
    }
}

#[derive(Default)]
pub struct MeshCache {
    moulds: HashMap<GenerationId, Arc<GenerationMeshes>>,
    vertices: HashMap<PieceId, Arc<[Point]>>,
}

impl MeshCache {
    pub fn mould(&mut self, project: &Project, id: GenerationId) -> Result<Arc<GenerationMeshes>> {
        if let Entry::Vacant(entry) = self.moulds.entry(id) {
            entry.insert(Arc::new(GenerationMeshes::load(project, id)?));
        }
        Ok(Arc::clone(&self.moulds[&id]))
    }

    pub fn vertices(
        &mut self,
        project: &Project,
        mould: &GenerationMeshes,
        part: usize,
        piece: PieceId,
    ) -> Result<Arc<[Point]>> {
        if !self.vertices.contains_key(&piece) {
            if self.vertices.values().map(|vertices| vertices.len()).sum::<usize>() > MAX_VERTICES {
                self.vertices.clear();
            }
            self.vertices.insert(piece, project.piece_vertices(piece, mould.meshes[part].vertex_count())?.into());
        }
        Ok(Arc::clone(&self.vertices[&piece]))
    }

    /// A piece on its own. All the pieces of a part are framed alike, so that they can be compared.
    pub fn picture(&mut self, project: &Project, piece: PieceId, pixels: [u32; 2]) -> Result<RgbaImage> {
        let part = project.part_of(piece)?;
        let mould = self.mould(project, part.generation)?;
        let first = self.vertices(project, &mould, part.position, mould.first_pieces[part.position])?;
        let surface = (Arc::clone(&mould.meshes[part.position]), self.vertices(project, &mould, part.position, piece)?);
        Ok(PosedHead::close_up(surface, &first, pixels).render(pixels, Quality::Fine))
    }
}

impl PosedHead {
    /// One surface from the front, framed so that `framed` fills the picture.
    pub fn close_up(surface: (Arc<Mesh>, Arc<[Point]>), framed: &[Point], pixels: [u32; 2]) -> Self {
        let bounds = Bounds::of(framed.iter().copied());
        let size = bounds.size().add_scalar(1e-3);
        let fill = (pixels[0] as f32 / pixels[1] as f32 / size.x).min(1.0 / size.y);
        Self {
            surfaces: vec![surface],
            bounds,
            head: HeadPose::identity(),
            view: View { size: 0.88 * fill * size.max(), distance: 20.0, ..View::default() },
        }
    }
}
