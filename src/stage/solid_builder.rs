//! Makes the printable solids of a project's pieces, by handing what the project stores to `understudy_solids`.
//!
//! A piece is stored as an open surface. Its solid adds walls, magnet pockets and a label. Each solid is kept in the
//! project's cache as soon as it is made, so it is made only once, even if the work is cancelled half way.
//!
//! A *generation* is one way of cutting a head into parts, and its *mounts* are the magnets and whatever else holds a
//! piece on. Positions are in millimetres, in the head's own frame.

use std::{
    collections::{BTreeMap, HashMap, hash_map::Entry},
    sync::Arc,
};

use anyhow::Result;
use understudy_model::{PieceId, Point, Progress, Triangle, text::count_noun};
use understudy_solids::{Assembly, Printer, Solid, SolidSettings, pose_for_printing};

use super::{
    batches::map_in_batches,
    generation_solids::{AssemblySummary, GenerationSolids},
    mesh_cache::MeshCache,
    posed_scene::SharedSurface,
};
use crate::project::{CacheKey, CharacterId, GenerationId, Part, Project};

/// The X and Z of the socket that takes the neck's tube, for each character whose socket the user has placed.
pub type SocketPlaces = BTreeMap<CharacterId, [f32; 2]>;

/// Makes solids with one set of print settings, and holds what the pieces of a generation have in common.
pub struct SolidBuilder {
    settings: SolidSettings,
    socket_places: SocketPlaces,
    mesh_cache: MeshCache,
    generations: HashMap<GenerationId, GenerationSolids>,
}

/// A piece's finished solid, with what it was made from.
pub struct PieceSolid {
    pub piece: PieceId,
    pub part: Part,
    /// The piece's visible surface, which has the colours that the solid lacks.
    pub surface: SharedSurface,
    /// Where it sits on the assembled head, not yet turned for printing.
    pub solid: Solid,
    /// How the parts of its generation go together.
    pub assembly: Arc<AssemblySummary>,
    /// Stands for all that the solid and the surface were made from.
    pub key: CacheKey,
}

/// A [`PieceSolid`] without its solid.
struct WantedPiece {
    piece: PieceId,
    part: Part,
    surface: SharedSurface,
    assembly: Arc<AssemblySummary>,
    key: CacheKey,
}

impl SolidBuilder {
    pub fn new(settings: SolidSettings, socket_places: SocketPlaces) -> Self {
        Self { settings, socket_places, mesh_cache: MeshCache::default(), generations: HashMap::new() }
    }

    /// The solids of these pieces in the same order, each with its ID as its label.
    pub fn build(&mut self, project: &Project, pieces: &[PieceId], progress: &Progress) -> Result<Vec<PieceSolid>> {
        progress.begin_stage("Reading the pieces")?;
        let wanted: Vec<WantedPiece> =
            pieces.iter().map(|&piece| self.read_piece(project, piece, progress)).collect::<Result<_>>()?;
        let cache = project.solid_cache();
        let read_kept = |piece: &WantedPiece| Ok(cache.read(piece.key).and_then(|bytes| decode_solid(&bytes)));
        let kept = map_in_batches("Looking for kept solids", &wanted, progress, read_kept)?;

        let missing = wanted.iter().zip(&kept).filter(|(_, kept)| kept.is_none()).map(|(piece, _)| piece);
        let mut made = self.make_and_keep(project, missing, progress)?.into_iter();
        let solids = kept.into_iter().filter_map(|kept| kept.or_else(|| made.next()));
        let complete = |(WantedPiece { piece, part, surface, assembly, key }, solid)| PieceSolid {
            piece,
            part,
            surface,
            solid,
            assembly,
            key,
        };
        Ok(wanted.into_iter().zip(solids).map(complete).collect())
    }

    /// The whole description of how a part's generation goes together. It is slow if no solid has had to be made.
    pub fn assembly(&mut self, project: &Project, part: &Part, progress: &Progress) -> Result<Assembly> {
        Ok(self.generation_of(project, part, progress)?.builder(project, progress)?.assembly())
    }

    /// Stores where the mounts were put in each generation that has been built, so that later prints get the same.
    pub fn store_fittings(&self, project: &Project) -> Result<()> {
        for (&id, generation) in &self.generations {
            project.add_fittings(id, self.settings, &generation.summary.fittings)?;
        }
        Ok(())
    }

    fn read_piece(&mut self, project: &Project, piece: PieceId, progress: &Progress) -> Result<WantedPiece> {
        let part = project.part_of(piece)?;
        let generation = self.generation_of(project, &part, progress)?;
        let meshes = Arc::clone(&generation.meshes);
        let assembly = Arc::clone(&generation.summary);
        let part_key = generation.key.with_value(part.position);
        let vertices = self.mesh_cache.piece_vertices(project, &meshes, part.position, piece)?;
        let key = part_key.with_array(&vertices).with_text(&piece.to_string());
        let surface = (Arc::clone(&meshes.meshes[part.position]), vertices);
        Ok(WantedPiece { piece, part, surface, assembly, key })
    }

    fn make_and_keep<'a>(
        &mut self,
        project: &Project,
        pieces: impl Iterator<Item = &'a WantedPiece>,
        progress: &Progress,
    ) -> Result<Vec<Solid>> {
        let mut jobs = Vec::new();
        for wanted in pieces {
            let builder = self.generation_of(project, &wanted.part, progress)?.builder(project, progress)?;
            builder.prepare(wanted.part.position)?;
            jobs.push((wanted, builder));
        }
        let cache = project.solid_cache();
        let stage = format!("Making {}", count_noun(jobs.len(), "solid"));
        map_in_batches(&stage, &jobs, progress, |(wanted, builder)| {
            let (_mesh, vertices) = &wanted.surface;
            let solid = builder.build_piece(wanted.part.position, vertices, &wanted.piece.to_string(), progress)?;
            cache.write(wanted.key, &encode_solid(&solid));
            Ok(solid)
        })
    }

    fn generation_of(&mut self, project: &Project, part: &Part, progress: &Progress) -> Result<&mut GenerationSolids> {
        match self.generations.entry(part.generation) {
            Entry::Occupied(entry) => Ok(entry.into_mut()),
            Entry::Vacant(entry) => {
                let meshes = self.mesh_cache.generation_meshes(project, part.generation)?;
                let socket_at = self.socket_places.get(&part.character).copied();
                Ok(entry.insert(GenerationSolids::new(project, meshes, self.settings, socket_at, progress)?))
            }
        }
    }
}

impl PieceSolid {
    /// The direction in which the piece comes off the head. The core, which stays on the neck, has none.
    pub fn pull(&self) -> Option<Point> {
        (!self.part.is_core()).then(|| self.assembly.pulls[self.part.position].into())
    }

    /// The solid turned the way in which it is printed, standing at the origin with Z up.
    pub fn oriented_for(&self, printer: &Printer) -> Solid {
        pose_for_printing(&self.solid, self.assembly.build, self.pull(), printer)
    }
}

/// The number of vertices, the vertices, and then the triangles.
fn encode_solid(solid: &Solid) -> Vec<u8> {
    let vertex_count = solid.vertices().len() as u32;
    [&vertex_count.to_le_bytes(), bytemuck::cast_slice(solid.vertices()), bytemuck::cast_slice(solid.triangles())]
        .concat()
}

/// The mesh is checked as a new solid's is, which leaves that of a finished solid exactly as it was.
fn decode_solid(bytes: &[u8]) -> Option<Solid> {
    let (vertex_count, arrays) = bytes.split_first_chunk()?;
    let vertex_count = u32::from_le_bytes(*vertex_count);
    let (vertices, triangles) = arrays.split_at_checked(vertex_count as usize * size_of::<Point>())?;
    let vertices: Vec<Point> = bytemuck::pod_collect_to_vec(vertices);
    let triangles: Vec<Triangle> = bytemuck::pod_collect_to_vec(triangles);
    let is_in_range = triangles.as_flattened().iter().all(|&vertex| vertex < vertex_count);
    is_in_range.then(|| Solid::new(&vertices, &triangles))?.ok()
}
