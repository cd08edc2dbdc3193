//! The whole head as one mesh, closed at the neck by *lids*, into which any one piece can be put.
//!
//! Positions are in *plane space*, in millimetres: the masks' backs lie at Z = 0, and they come off along Z. The
//! *anchor* is the head's shape in the expression at which the seams between parts are held still.

use std::ops::Range;

use understudy_model::{
    BackPlane, Layout, Point, Triangle, boundary_edges, connected_components, facing_outward, holes_to_close,
    vertex_normals,
};

use super::skirt::Skirt;
use crate::{
    eyeballs::{Eyeball, fit_eyeballs},
    signed_distance::MeshTopology,
    surfaces::PlannedSurfaces,
};

pub struct Head {
    plane: BackPlane,
    /// The cut mesh's vertices in the anchor shape, but with the core's as they are printed.
    anchor: Vec<Point>,
    /// What closes each hole in the skin that gets a lid. Holes that face forward, such as the eyes, stay open.
    skirts: Vec<Skirt>,
    /// All that is printed, and the lids. Their vertices are those that [`Head::posed`] gives.
    pub triangles: Vec<Triangle>,
    /// For each triangle, which of its sides are open edges.
    open_sides: Vec<[bool; 3]>,
    /// The range of triangles in each connected component.
    components: Vec<Range<usize>>,
    /// The eyeballs that the puppet supplies, which are not printed.
    pub eyeballs: Vec<Triangle>,
    /// The masks, and then the core.
    pub parts: Vec<Part>,
}

pub struct Part {
    /// Its vertices' indices in the cut mesh.
    pub vertex_ids: Vec<u32>,
    pub triangles: Vec<Triangle>,
    /// The triangles that are not skin, but belong to loose meshes such as teeth and brows.
    pub loose: Vec<Triangle>,
}

impl Head {
    pub fn new(surfaces: &PlannedSurfaces, plane: BackPlane) -> Self {
        let layout = surfaces.layout;
        let outward = facing_outward(&layout.mesh.triangles, &surfaces.anchor);
        // Picks triangles by their part, and by whether they are skin.
        let select = |is_wanted: &dyn Fn(u8, bool) -> bool| -> Vec<Triangle> {
            let wanted =
                (0..outward.len()).filter(|&index| is_wanted(layout.triangle_parts[index], layout.is_skin[index]));
            wanted.map(|index| outward[index]).collect()
        };
        let part = |index: usize| Part {
            vertex_ids: layout.part(index).vertex_ids,
            triangles: select(&|part, _| usize::from(part) == index),
            loose: select(&|part, is_skin| usize::from(part) == index && !is_skin),
        };
        let parts: Vec<Part> = (0..layout.parts.len()).map(part).collect();

        let mut anchor: Vec<Point> = surfaces.anchor.iter().map(|&point| plane.to_plane_space(point)).collect();
        let core = parts.len() - 1;
        for (&vertex, &point) in parts[core].vertex_ids.iter().zip(&surfaces.first_pieces[core][0]) {
            anchor[vertex as usize] = plane.to_plane_space(point);
        }
        let skin = select(&|part, is_skin| part < Layout::OPENING && is_skin);
        let normals = vertex_normals(&anchor, &skin);
        let holes = holes_to_close(&skin, &surfaces.anchor).into_iter();
        let skirts: Vec<Skirt> = holes.map(|hole| Skirt::new(hole, &anchor, &normals)).collect();
        let mut closed = select(&|part, _| part < Layout::OPENING);
        let mut with_lids = anchor.clone();
        for skirt in &skirts {
            closed.extend(skirt.close(&mut with_lids));
        }

        let mut triangles = Vec::new();
        let mut components = Vec::new();
        for group in connected_components(&closed) {
            components.push(triangles.len()..triangles.len() + group.len());
            triangles.extend(group);
        }
        let open_sides = find_open_sides(&triangles);
        let eyeballs = select(&|part, _| part == Layout::OPENING);
        Self { plane, anchor, skirts, triangles, open_sides, components, eyeballs, parts }
    }

    /// The core's index among the parts, which is also the number of masks.
    pub fn core(&self) -> usize {
        self.parts.len() - 1
    }

    pub fn anchor(&self) -> &[Point] {
        &self.anchor
    }

    /// Every vertex, the lids' last, with a part's own moved to those of a piece. The piece is in head space.
    pub fn posed(&self, part: usize, piece: &[Point]) -> Vec<Point> {
        let mut positions = self.anchor.clone();
        for (&vertex, &point) in self.parts[part].vertex_ids.iter().zip(piece) {
            positions[vertex as usize] = self.plane.to_plane_space(point);
        }
        for skirt in &self.skirts {
            skirt.close(&mut positions);
        }
        positions
    }

    /// The lids' vertices among some that [`Head::posed`] gave.
    pub fn lid_vertices<'a>(&self, posed: &'a [Point]) -> &'a [Point] {
        &posed[self.anchor.len()..]
    }

    pub fn topology(&self) -> MeshTopology<'_> {
        MeshTopology { triangles: &self.triangles, open_sides: &self.open_sides, components: &self.components }
    }

    /// The eyeballs that the puppet supplies. An iris or a cornea counts with the ball that it lies in.
    pub fn eyes(&self) -> Vec<Eyeball> {
        let mut balls = fit_eyeballs(&self.eyeballs, &self.anchor);
        balls.sort_by(|a, b| b.radius.total_cmp(&a.radius));
        let mut eyes: Vec<Eyeball> = Vec::new();
        for ball in balls {
            if eyes.iter().all(|eye| (eye.centre - ball.centre).xy().norm() > eye.radius) {
                eyes.push(ball);
            }
        }
        eyes
    }
}

/// For each triangle, which of its sides no other triangle shares. Side `i` runs from corner `i` to the next.
fn find_open_sides(triangles: &[Triangle]) -> Vec<[bool; 3]> {
    let mut open_sides = vec![[false; 3]; triangles.len()];
    for edge in boundary_edges(triangles) {
        for (side, &corner) in triangles[edge.triangle].iter().enumerate() {
            open_sides[edge.triangle][side] |= corner == edge.from;
        }
    }
    open_sides
}
