//! Adds to a head what its skin weights leave out.
//!
//! Weights say how a mesh bends, and only roughly where the head ends. A head that is a closed mesh of its own may
//! follow the neck with its lower edge, and the face of a walking fruit may sit on skin that follows the spine. Cutting
//! by weights alone would tear both. Positions are in the scene's own units, with Y up.

use understudy_model::{Bounds, Edges, Point, Scene, Triangle, area_normal, connected_components, corners};

use crate::vertex_copies::{is_collapsed, join_vertex_copies};

/// A closed mesh is taken whole if the head already has this share of its area.
const WHOLE_MESH_SHARE: f32 = 0.5;
/// A closed mesh that is larger than this share of the scene's size is a trunk or a whole body, and not a head.
const MAX_HEAD_SIZE_SHARE: f32 = 0.4;
/// What moves is a set of features on a still skin if it has less than this share of that skin's area.
const MAX_FEATURE_AREA_SHARE: f32 = 0.25;
/// The skin is kept to this share of the features' size beyond them, so that a piece has room around the mouth.
const FEATURE_MARGIN_SHARE: f32 = 0.25;

struct Component {
    triangles: Vec<Triangle>,
    /// The longest side of its bounding box.
    size: f32,
    area: f32,
    /// The area of its triangles that lie wholly in the head.
    head_area: f32,
    moves: bool,
}

/// `moved` lists the vertices that blend shapes move. `is_head` has an entry for each of the scene's vertices.
pub fn complete_head(scene: &Scene, rest: &[Point], moved: &[usize], is_head: &mut [bool]) {
    let mut split = Vec::new();
    for (object, vertices) in scene.vertex_ranges() {
        split
            .extend(object.mesh.triangles.iter().map(|triangle| triangle.map(|vertex| vertex + vertices.start as u32)));
    }
    let joined = join_vertex_copies(&split, rest);
    let mut is_moved = vec![false; rest.len()];
    for &vertex in moved {
        is_moved[vertex] = true;
    }
    let describe = |triangles| Component::new(triangles, rest, is_head, &is_moved);
    let proper: Vec<Triangle> = joined.iter().copied().filter(|&triangle| !is_collapsed(triangle)).collect();
    let mut components: Vec<Component> = connected_components(&proper).into_iter().map(describe).collect();
    components.retain(|component| component.head_area > 0.0);

    let feature_area: f32 = components.iter().filter(|part| part.moves).map(|part| part.area).sum();
    let features = Bounds::of(moved.iter().filter(|&&vertex| is_head[vertex]).map(|&vertex| rest[vertex]));
    let max_head_size = MAX_HEAD_SIZE_SHARE * Bounds::of(rest.iter().copied()).size().max();
    let mut is_added = vec![false; rest.len()];
    for component in components.iter().filter(|component| component.head_area < component.area) {
        let carries_features = feature_area > 0.0 && feature_area < MAX_FEATURE_AREA_SHARE * component.area;
        let floor = if component.size < max_head_size && component.is_closed_head() {
            Some(f32::NEG_INFINITY)
        } else {
            component.floor_under(features, rest, is_head).filter(|_| carries_features)
        };
        let Some(floor) = floor else { continue };
        for &vertex in component.triangles.iter().flatten() {
            is_added[vertex as usize] |= rest[vertex as usize].y >= floor;
        }
    }
    for (&copy, &vertex) in split.iter().flatten().zip(joined.iter().flatten()) {
        is_head[copy as usize] |= is_added[vertex as usize];
    }
}

impl Component {
    fn new(triangles: Vec<Triangle>, rest: &[Point], is_head: &[bool], is_moved: &[bool]) -> Self {
        let area_of = |triangle: &Triangle| area_normal(rest, *triangle).norm();
        Self {
            size: Bounds::of(triangles.iter().flatten().map(|&vertex| rest[vertex as usize])).size().max(),
            area: triangles.iter().map(area_of).sum(),
            head_area: triangles.iter().filter(|&&triangle| is_within(triangle, is_head)).map(area_of).sum(),
            moves: triangles.iter().flatten().any(|&vertex| is_moved[vertex as usize]),
            triangles,
        }
    }

    fn is_closed_head(&self) -> bool {
        self.head_area > WHOLE_MESH_SHARE * self.area && Edges::of(&self.triangles).boundary().next().is_none()
    }

    /// If the weights cut through the triangles behind the features, the height down to which those triangles go.
    fn floor_under(&self, features: Bounds, rest: &[Point], is_head: &[bool]) -> Option<f32> {
        let margin = FEATURE_MARGIN_SHARE * features.size().max();
        let touching = |region: Bounds| {
            self.triangles.iter().copied().filter(move |&triangle| {
                let bounds = Bounds::of(corners(rest, triangle));
                bounds.low <= region.high && region.low <= bounds.high
            })
        };
        if touching(features).all(|triangle| is_within(triangle, is_head)) {
            return None;
        }
        touching(features.grown(margin)).flatten().map(|vertex| rest[vertex as usize].y).reduce(f32::min)
    }
}

fn is_within(triangle: Triangle, is_head: &[bool]) -> bool {
    triangle.iter().all(|&vertex| is_head[vertex as usize])
}

#[cfg(test)]
mod tests {
    use understudy_model::{Material, Mesh, SceneObject};

    use super::*;

    /// A square tube of width 2 that has a ring of four vertices at each height from 0 to 10.
    fn tube(is_closed: bool) -> SceneObject {
        let ring = |y| [[1.0, 1.0], [1.0, -1.0], [-1.0, -1.0], [-1.0, 1.0]].map(|[x, z]| Point::new(x, y as f32, z));
        let mut triangles = Vec::new();
        for here in 0..40 {
            let next = here / 4 * 4 + (here + 1) % 4;
            triangles.extend([[here, next, next + 4], [here, next + 4, here + 4]]);
        }
        if is_closed {
            triangles.extend([[0, 2, 1], [0, 3, 2], [40, 41, 42], [40, 42, 43]]);
        }
        object((0..=10).flat_map(ring).collect(), triangles)
    }

    fn object(positions: Vec<Point>, triangles: Vec<Triangle>) -> SceneObject {
        let mesh = Mesh::with_one_material(positions.len(), triangles, Material::new("", Material::RESIN));
        SceneObject { positions, mesh, ..SceneObject::default() }
    }

    /// How far down the head goes, if the weights give it the tube from `cut` up, and a mouth at `mouth_y`.
    /// The scene also has a foot, at `foot_y`.
    fn lowest_of_head(tube: SceneObject, cut: f32, mouth_y: f32, foot_y: f32) -> f32 {
        let mouth =
            [[-0.5, 0.0, 0.9], [0.5, 0.0, 0.9], [0.0, 0.2, 1.2]].map(|at| Point::from(at) + Point::y() * mouth_y);
        let foot = object(vec![Point::y() * foot_y], Vec::new());
        let scene = Scene { objects: vec![tube, object(mouth.to_vec(), vec![[0, 1, 2]]), foot], ..Scene::default() };
        let rest: Vec<Point> = scene.objects.iter().flat_map(|object| object.positions.clone()).collect();
        let moved = [44, 45, 46];
        let mut is_head: Vec<bool> =
            (0..rest.len()).map(|vertex| rest[vertex].y >= cut || moved.contains(&vertex)).collect();
        complete_head(&scene, &rest, &moved, &mut is_head);
        Bounds::of((0..rest.len()).filter(|&vertex| is_head[vertex]).map(|vertex| rest[vertex])).low.y
    }

    #[test]
    fn a_closed_head_is_taken_whole_and_a_body_or_a_neck_is_still_cut() {
        assert_eq!(lowest_of_head(tube(true), 3.0, 8.5, -30.0), 0.0);
        assert_eq!(lowest_of_head(tube(true), 3.0, 8.5, -5.0), 3.0);
        assert_eq!(lowest_of_head(tube(false), 3.0, 8.5, -30.0), 3.0);
        assert_eq!(lowest_of_head(tube(true), 7.0, 8.5, -30.0), 7.0);
    }

    #[test]
    fn the_skin_behind_a_mouth_is_kept() {
        assert_eq!(lowest_of_head(tube(true), 8.0, 6.1, -5.0), 5.0);
    }
}
