//! The whole head in plane space, closed at the neck, with any one piece put in place.

use std::ops::Range;

use understudy_model::{
    BackPlane, Bounds, Layout, Point, Triangle, boundary_edges, connected_groups, corners, facing_outward,
    holes_to_close, vertex_normals,
};

use super::skirt::Skirt;
use crate::{GenerationSurfaces, distance::Surfaces};

pub struct Head {
    plane: BackPlane,
    /// The cut mesh's vertices where the seams are held, but with the core's as they are printed.
    anchor: Vec<Point>,
    skirts: Vec<Skirt>,
    /// All that is printed, and the lids. Their vertices are those that [`Head::posed`] gives.
    pub triangles: Vec<Triangle>,
    open_sides: Vec<[bool; 3]>,
    components: Vec<Range<usize>>,
    /// The eyeballs that the puppet supplies, which are not printed.
    pub eyeballs: Vec<Triangle>,
    /// The core's is last.
    pub parts: Vec<Part>,
}

pub struct Part {
    /// Its vertices' indices in the cut mesh.
    pub vertex_ids: Vec<u32>,
    pub triangles: Vec<Triangle>,
    /// Those of them that belong to loose meshes.
    pub loose: Vec<Triangle>,
}

impl Head {
    pub fn new(blank: &GenerationSurfaces, plane: BackPlane) -> Self {
        let layout = blank.layout;
        let outward = facing_outward(&layout.mesh.triangles, &blank.anchor);
        let select = |is_wanted: &dyn Fn(u8, bool) -> bool| -> Vec<Triangle> {
            let wanted =
                (0..outward.len()).filter(|&index| is_wanted(layout.triangle_parts[index], layout.skin[index]));
            wanted.map(|index| outward[index]).collect()
        };
        let part = |index: usize| Part {
            vertex_ids: layout.part(index).vertex_ids,
            triangles: select(&|part, _| usize::from(part) == index),
            loose: select(&|part, is_skin| usize::from(part) == index && !is_skin),
        };
        let parts: Vec<Part> = (0..layout.parts.len()).map(part).collect();

        let mut anchor: Vec<Point> = blank.anchor.iter().map(|&point| plane.to_plane_space(point)).collect();
        let core = parts.len() - 1;
        for (&vertex, &point) in parts[core].vertex_ids.iter().zip(&blank.founders[core][0]) {
            anchor[vertex as usize] = plane.to_plane_space(point);
        }
        let skin = select(&|part, is_skin| part < Layout::OPENING && is_skin);
        let normals = vertex_normals(&anchor, &skin);
        let holes = holes_to_close(&skin, &blank.anchor).into_iter();
        let skirts: Vec<Skirt> = holes.map(|hole| Skirt::new(hole, &anchor, &normals)).collect();
        let mut closed = select(&|part, _| part < Layout::OPENING);
        let mut with_lids = anchor.clone();
        for skirt in &skirts {
            closed.extend(skirt.close(&mut with_lids));
        }

        let mut triangles = Vec::new();
        let mut components = Vec::new();
        for group in connected_groups(&closed) {
            components.push(triangles.len()..triangles.len() + group.len());
            triangles.extend(group);
        }
        let mut open_sides = vec![[false; 3]; triangles.len()];
        for edge in boundary_edges(&triangles) {
            for (side, &corner) in triangles[edge.triangle].iter().enumerate() {
                open_sides[edge.triangle][side] |= corner == edge.from;
            }
        }
        let eyeballs = select(&|part, _| part == Layout::OPENING);
        Self { plane, anchor, skirts, triangles, open_sides, components, eyeballs, parts }
    }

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

    pub fn surfaces(&self) -> Surfaces<'_> {
        Surfaces { triangles: &self.triangles, open_sides: &self.open_sides, components: &self.components }
    }

    /// The eyeballs that the puppet supplies. An iris or a cornea counts with the ball that it lies in.
    pub fn eyes(&self) -> Vec<Eye> {
        let ball = |group: Vec<Triangle>| {
            let bounds = Bounds::of(group.into_iter().flat_map(|triangle| corners(&self.anchor, triangle)));
            let radius = bounds.size().xy().max() / 2.0;
            // The middle of a whole ball is found from its back, since the cornea bulges, and that of a half from its front.
            let z = (bounds.low.z + radius).min(bounds.high.z - radius);
            Eye { centre: bounds.centre().xy().push(z), radius }
        };
        let mut balls: Vec<Eye> = connected_groups(&self.eyeballs).into_iter().map(ball).collect();
        balls.sort_by(|a, b| b.radius.total_cmp(&a.radius));
        let mut eyes: Vec<Eye> = Vec::new();
        for ball in balls {
            if eyes.iter().all(|eye| (eye.centre - ball.centre).xy().norm() > eye.radius) {
                eyes.push(ball);
            }
        }
        eyes
    }
}

/// In plane space.
#[derive(Clone, Copy, Debug)]
pub struct Eye {
    pub centre: Point,
    pub radius: f32,
}
