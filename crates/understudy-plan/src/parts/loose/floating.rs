//! Finds components that hang in the air outside the head, where only a rod could hold them.

use std::collections::HashMap;

use understudy_model::{DepthMap, Point, corners, numeric::UnionFind, scatter};

use super::component::Component;

/// Components are in contact if they reach the same or neighbouring cells of this size, in head sizes. That lets an
/// eye or a brow hover a millimetre or two over the skin, as modellers often leave them.
const CELL: f32 = 0.02;

/// For each component, whether it is printed but neither joined to the skin through others, nor inside the head.
pub fn find_floating(components: &[Component], is_printed: &[bool], skin: usize, rest: &[Point]) -> Vec<bool> {
    let cell_mm = (CELL * components[skin].bounds(rest).size().max()).max(f32::EPSILON);
    let mut contacts = contacts(components, is_printed, rest, cell_mm);
    let look = |direction: Point| {
        let mut map = DepthMap::new(direction, components[skin].points(rest), 0.0, cell_mm);
        map.draw(rest, &components[skin].triangles);
        map
    };
    let sides = [Point::x(), -Point::x(), Point::y()].map(look);
    let is_floating = |(index, component): (usize, &Component)| {
        let centre = component.bounds(rest).centre();
        let is_inside = sides.iter().all(|map| !map.shows(centre, 0.0));
        is_printed[index] && !is_inside && contacts.root(index) != contacts.root(skin)
    };
    components.iter().enumerate().map(is_floating).collect()
}

/// The sets of printed components that touch.
fn contacts(components: &[Component], is_printed: &[bool], rest: &[Point], cell_mm: f32) -> UnionFind {
    let mut sets = UnionFind::new(components.len());
    let mut occupants: HashMap<[i32; 3], usize> = HashMap::new();
    for (index, component) in components.iter().enumerate().filter(|(index, _)| is_printed[*index]) {
        for &triangle in &component.triangles {
            scatter(corners(rest, triangle), cell_mm, |point| {
                let cell = (point / cell_mm).map(|value| value.floor() as i32);
                sets.join(index, *occupants.entry(cell.into()).or_insert(index));
            });
        }
    }
    for (&[x, y, z], &occupant) in &occupants {
        for offset in 0..27 {
            let neighbour = [offset % 3 - 1, offset / 3 % 3 - 1, offset / 9 - 1];
            let cell = [x.saturating_add(neighbour[0]), y.saturating_add(neighbour[1]), z.saturating_add(neighbour[2])];
            if let Some(&other) = occupants.get(&cell) {
                sets.join(occupant, other);
            }
        }
    }
    sets
}
