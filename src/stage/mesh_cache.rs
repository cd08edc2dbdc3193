//! Keeps the meshes of pieces in memory, so that they are seldom read from the project again, and draws single pieces.
//!
//! A *piece* is one shape of one part of a head. Its triangles are shared by its whole *generation* (one way of cutting
//! the head into parts), and only its vertex positions are its own. Neither ever changes, so cached geometry does not
//! go stale.

use std::{collections::HashMap, sync::Arc};

use anyhow::Result;
use image::RgbaImage;
use understudy_model::{PieceId, Point};
use understudy_pictures::Quality;

use super::{
    generation_meshes::GenerationMeshes,
    kit_picture::KitPictures,
    posed_scene::PosedHead,
    props::{SharedProp, props_of},
};
use crate::project::{GenerationId, Project};

/// Once the cache holds more vertices than this, it forgets all its pieces. At 12 bytes a vertex, this is 60 MB.
const MAX_CACHED_VERTICES: usize = 5_000_000;

#[derive(Default)]
pub struct MeshCache {
    generations: HashMap<GenerationId, Arc<GenerationMeshes>>,
    piece_vertices: HashMap<PieceId, Arc<[Point]>>,
    props: HashMap<GenerationId, Arc<[SharedProp]>>,
    pub(super) kit_pictures: KitPictures,
}

impl MeshCache {
    /// The geometry that all the pieces of a generation share.
    pub fn generation_meshes(&mut self, project: &Project, id: GenerationId) -> Result<Arc<GenerationMeshes>> {
        if let Some(cached) = self.generations.get(&id) {
            return Ok(Arc::clone(cached));
        }
        let loaded = Arc::new(GenerationMeshes::load(project, id)?);
        self.generations.insert(id, Arc::clone(&loaded));
        Ok(loaded)
    }

    /// The hair, hats and glasses that a generation leaves out of its pieces.
    pub(super) fn props(&mut self, project: &Project, shared: &GenerationMeshes) -> Result<Arc<[SharedProp]>> {
        if let Some(cached) = self.props.get(&shared.generation.id) {
            return Ok(Arc::clone(cached));
        }
        let character = project.character(shared.generation.parts[0].character)?;
        let found: Arc<[SharedProp]> = props_of(&character, &shared.layout).into_iter().map(SharedProp::new).collect();
        self.props.insert(shared.generation.id, Arc::clone(&found));
        Ok(found)
    }

    /// A piece's vertex positions. `part_position` is the index of its part among the generation's parts.
    pub fn piece_vertices(
        &mut self,
        project: &Project,
        shared: &GenerationMeshes,
        part_position: usize,
        piece: PieceId,
    ) -> Result<Arc<[Point]>> {
        if let Some(cached) = self.piece_vertices.get(&piece) {
            return Ok(Arc::clone(cached));
        }
        let cached_count: usize = self.piece_vertices.values().map(|vertices| vertices.len()).sum();
        if cached_count > MAX_CACHED_VERTICES {
            self.piece_vertices.clear();
        }
        let vertex_count = shared.meshes[part_position].vertex_count();
        let loaded: Arc<[Point]> = project.piece_vertices(piece, vertex_count)?.into();
        self.piece_vertices.insert(piece, Arc::clone(&loaded));
        Ok(loaded)
    }

    /// Renders a piece on its own, from the front, with the given width and height in pixels.
    ///
    /// Every piece of a part is framed as the part's first piece is, so that their pictures can be compared. A piece
    /// with no mesh gives its photograph, or else a tile with its name.
    pub fn render_piece(&mut self, project: &Project, piece: PieceId, pixels: [u32; 2]) -> Result<RgbaImage> {
        let part = project.part_of(piece)?;
        if !part.has_mesh {
            return Ok(self.kit_pictures.get(project, piece)?.render(pixels));
        }
        let shared = self.generation_meshes(project, part.generation)?;
        let first_piece = shared.first_pieces[part.position];
        let framed_vertices = self.piece_vertices(project, &shared, part.position, first_piece)?;
        let vertices = self.piece_vertices(project, &shared, part.position, piece)?;
        let mesh = Arc::clone(&shared.meshes[part.position]);
        Ok(PosedHead::close_up((mesh, vertices), &framed_vertices, pixels).render(pixels, Quality::Fine))
    }
}
