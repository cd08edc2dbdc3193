//! Subdivides a character level by level, and chooses at each level which of its connected components go on.
//!
//! A *level* is one step of subdivision. It makes four triangles of each, and leaves facets a quarter as deep. A
//! facet's *depth* is how far it lies inside the curved surface that it stands for.

use anyhow::{Result, ensure};
use rayon::prelude::*;
use understudy_model::{
    Character, Edges, HardSides, Mesh, Message, Point, Remedy, ShapeSpace, Smoothing, as_coordinates, as_points,
    label_components, numeric::Matrix, text::count_noun,
};

use super::{
    creases::{Folds, find_corners},
    facets::{Facets, measure_facets},
    polygon_mesh::PolygonMesh,
    quads::join_into_quads,
    subdivide::{shrinkage_compensation, subdivide},
};
use crate::parts::settings::MAX_SMOOTHING_LEVELS;

/// Facets that are deeper than this show in a print. It is half the pixel of a usual resin printer.
const MAX_FACET_DEPTH_MM: f32 = 0.025;
/// Automatic smoothing stops short of this many triangles, beyond which planning is no longer quick.
const MAX_AUTOMATIC_TRIANGLES: usize = 300_000;
/// A level that the user asks for is refused beyond this many triangles, which would take gigabytes to plan.
const MAX_TRIANGLES: usize = 2_000_000;

pub struct SmoothedCharacter {
    /// The smooth character, or `None` if the original needs no smoothing. A frame has the same coordinates in both,
    /// but this one's basis is not orthonormal.
    pub character: Option<Character>,
    /// Takes the original's vertices to the smooth character's.
    pub smoothing: Smoothing,
    /// What the user should know about the surface.
    pub notes: Vec<Message>,
}

/// Smooths a character by `levels` levels or, with `None`, by as many as each component needs at its printed size.
///
/// Hard edges are kept. A flat-shaded component has no others, so it is smoothed only if `levels` is given.
pub fn smooth(character: &Character, levels: Option<usize>) -> Result<SmoothedCharacter> {
    let rest = as_points(&character.space.origin);
    let mut refinement = Refinement::new(&character.mesh, rest, levels.is_some());
    let coarse_depth_mm = refinement.main_facets().depth_mm;
    refinement.check_room_for(levels.unwrap_or(0))?;
    for _ in 0..levels.unwrap_or(MAX_SMOOTHING_LEVELS) {
        let is_refined = match levels {
            Some(_) => vec![true; refinement.components.len()],
            None => refinement.faceted_components(),
        };
        if !is_refined.contains(&true) {
            break;
        }
        refinement.subdivide(&is_refined);
    }
    let notes = refinement.notes(coarse_depth_mm);
    let Refinement { mesh, smoothing, .. } = refinement;
    let character = (!smoothing.stencils.is_empty()).then(|| Character {
        mesh: mesh.to_mesh(&character.mesh),
        space: smooth_space(&character.space, &smoothing),
        rig: character.rig.clone(),
        source_vertices: character.source_vertices.clone(),
        head_from_source: character.head_from_source,
    });
    Ok(SmoothedCharacter { character, smoothing, notes })
}

fn smooth_space(space: &ShapeSpace, smoothing: &Smoothing) -> ShapeSpace {
    let smooth_row = |row: &[f32]| as_coordinates(&smoothing.apply(as_points(row))).to_vec();
    let origin = smooth_row(&space.origin);
    let mut basis = Matrix::zeros(space.rank(), origin.len());
    let rows = basis.values_mut().par_chunks_mut(origin.len()).enumerate();
    rows.for_each(|(index, row)| row.copy_from_slice(&smooth_row(&space.basis[index])));
    ShapeSpace { basis, origin }
}

/// A mesh on its way from coarse to smooth.
struct Refinement {
    mesh: PolygonMesh,
    /// The mesh's vertices at rest.
    positions: Vec<Point>,
    /// The stencils of the levels so far.
    smoothing: Smoothing,
    /// For each coarse vertex, whether it belongs to a declared subdivision cage.
    is_cage: Vec<bool>,
    components: Vec<Component>,
}

struct Component {
    facets: Facets,
    /// How many times it has been subdivided.
    levels: usize,
    /// Whether it is flat-shaded and is to stay so.
    keeps_facets: bool,
}

impl Refinement {
    fn new(coarse: &Mesh, rest: &[Point], smooths_flat_shading: bool) -> Self {
        let edges = Edges::of(&coarse.triangles);
        let (component_of, component_count) = label_components(&edges, |_, _| true);
        let folds = Folds::measure(coarse, rest, &edges, &component_of);
        // A flat-shaded component's hard edges are ignored even if it is to keep them, so that its facets are measured.
        let is_flat_shaded = folds.flat_shaded_components(component_count);
        let creases = folds.creases(&is_flat_shaded);
        let mesh = PolygonMesh {
            polygons: join_into_quads(coarse, rest, &edges, &creases, &component_of),
            is_corner: find_corners(coarse, rest, &creases, &component_of),
            creases,
            vertex_colours: coarse.vertex_colours.clone(),
        };
        let new_component = |(facets, is_flat_shaded): (Facets, bool)| Component {
            facets,
            levels: 0,
            keeps_facets: is_flat_shaded && !smooths_flat_shading,
        };
        let components =
            measure_facets(&mesh, rest, component_count).into_iter().zip(is_flat_shaded).map(new_component).collect();
        Self {
            mesh,
            positions: rest.to_vec(),
            smoothing: Smoothing::default(),
            is_cage: cage_vertices(coarse),
            components,
        }
    }

    fn triangle_count(&self) -> usize {
        self.components.iter().map(|component| component.facets.triangle_count).sum()
    }

    /// Fails if subdividing every component `levels` times would give too many triangles.
    fn check_room_for(&self, levels: usize) -> Result<()> {
        let room = (MAX_TRIANGLES / self.triangle_count().max(1)).max(1);
        let max_levels = room.ilog(4) as usize;
        let problem = format!(
            "smoothing by {} would make more than {MAX_TRIANGLES} triangles; this head can take {max_levels}",
            count_noun(levels, "level"),
        );
        ensure!(levels <= max_levels, problem);
        Ok(())
    }

    /// Marks the components whose facets would show. If there is not room for all, the largest come first.
    fn faceted_components(&self) -> Vec<bool> {
        let area_of = |index: usize| self.components[index].facets.area_mm2;
        let mut by_area: Vec<usize> = (0..self.components.len()).collect();
        by_area.sort_by(|&a, &b| area_of(b).total_cmp(&area_of(a)));

        let mut triangle_count = self.triangle_count();
        let mut is_refined = vec![false; self.components.len()];
        for index in by_area {
            let Component { facets, levels, keeps_facets } = self.components[index];
            let added_count = 3 * facets.triangle_count;
            let has_missed_a_level = levels < self.level_count();
            let needs_more = facets.depth_mm > MAX_FACET_DEPTH_MM && !keeps_facets && !has_missed_a_level;
            if needs_more && triangle_count + added_count <= MAX_AUTOMATIC_TRIANGLES {
                triangle_count += added_count;
                is_refined[index] = true;
            }
        }
        is_refined
    }

    /// How many levels have been made. The first has two stencils, and each later level has one.
    fn level_count(&self) -> usize {
        self.smoothing.stencils.len().saturating_sub(1)
    }

    fn subdivide(&mut self, is_refined: &[bool]) {
        let (fine, stencil) = subdivide(&self.mesh, is_refined);
        if self.smoothing.stencils.is_empty() {
            let compensation = shrinkage_compensation(&stencil, &self.is_cage);
            self.positions = compensation.apply(&self.positions);
            self.smoothing.stencils.push(compensation);
        }
        self.positions = stencil.apply(&self.positions);
        self.smoothing.stencils.push(stencil);
        self.mesh = fine;
        for polygon in self.mesh.polygons.iter_mut().filter(|polygon| is_refined[polygon.component as usize]) {
            polygon.choose_shorter_diagonal(&self.positions);
        }
        let measured = measure_facets(&self.mesh, &self.positions, self.components.len());
        for ((component, facets), &is_refined) in self.components.iter_mut().zip(measured).zip(is_refined) {
            component.facets = facets;
            component.levels += usize::from(is_refined);
        }
    }

    /// The component with the largest area, which the notes speak of.
    fn main_component(&self) -> Option<&Component> {
        self.components.iter().max_by(|a, b| a.facets.area_mm2.total_cmp(&b.facets.area_mm2))
    }

    fn main_facets(&self) -> Facets {
        self.main_component().map(|component| component.facets).unwrap_or_default()
    }

    fn notes(&self, coarse_depth_mm: f32) -> Vec<Message> {
        let Some(main) = self.main_component() else { return Vec::new() };
        let depth_mm = main.facets.depth_mm;
        let mut texts = Vec::new();
        if main.levels > 0 {
            let levels = count_noun(main.levels, "level");
            texts.push(format!("Smoothed by {levels}, from facets {coarse_depth_mm:.2} mm deep to {depth_mm:.2} mm."));
        } else if self.level_count() > 0 {
            texts.push("Smoothed the smaller meshes, whose facets would show.".to_owned());
        }
        if main.keeps_facets && depth_mm > MAX_FACET_DEPTH_MM {
            texts.push(format!(
                "It is flat-shaded in its file, so it keeps its facets, which are {depth_mm:.2} mm deep."
            ));
        } else if main.levels == 0 && depth_mm > MAX_FACET_DEPTH_MM {
            texts.push(format!("It is not smoothed, so facets {depth_mm:.2} mm deep will show in the prints."));
        }
        texts.into_iter().map(|text| Message::with_remedy(text, Remedy::ChooseSmoothing)).collect()
    }
}

fn cage_vertices(mesh: &Mesh) -> Vec<bool> {
    let mut is_cage = vec![false; mesh.vertex_count()];
    for (triangle, _) in mesh.triangles.iter().zip(&mesh.hard_sides).filter(|(_, sides)| **sides == HardSides::CAGE) {
        for &vertex in triangle {
            is_cage[vertex as usize] = true;
        }
    }
    is_cage
}
