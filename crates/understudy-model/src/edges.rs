//! Which triangles of a mesh meet along which edges, and the connected components that this makes.
//!
//! The mesh need not be manifold: any number of triangles may share an edge. Triangles that touch only at a vertex
//! are not connected.

use crate::{geometry::Triangle, numeric::UnionFind};

/// The edges of a list of triangles. Triangles are named by their indices in that list.
pub struct Edges {
    /// The three sides of every triangle, sorted, so that those which lie on the same edge are neighbours.
    sides: Vec<Side>,
}

/// One side of one triangle.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Side {
    /// Its two vertices, the lower first.
    ends: [u32; 2],
    triangle: u32,
}

impl Side {
    #[inline]
    fn vertices(self) -> [usize; 2] {
        self.ends.map(|vertex| vertex as usize)
    }
}

#[inline]
fn sorted_ends(a: u32, b: u32) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

impl Edges {
    pub fn of(triangles: &[Triangle]) -> Self {
        let mut sides = Vec::with_capacity(3 * triangles.len());
        for (index, &[a, b, c]) in triangles.iter().enumerate() {
            for [from, to] in [[a, b], [b, c], [c, a]] {
                sides.push(Side { ends: sorted_ends(from, to), triangle: index as u32 });
            }
        }
        sides.sort_unstable();
        Self { sides }
    }

    /// Each edge that triangles share, as its two vertices (the lower first) and two triangles.
    /// An edge of more than two triangles comes once for each consecutive pair of them.
    pub fn shared(&self) -> impl Iterator<Item = ([usize; 2], [usize; 2])> {
        self.sides.windows(2).filter_map(|pair| match pair {
            [first, second] if first.ends == second.ends => {
                Some((first.vertices(), [first.triangle as usize, second.triangle as usize]))
            }
            _ => None,
        })
    }

    /// Each edge that only one triangle has, as its two vertices (the lower first) and that triangle.
    pub fn boundary(&self) -> impl Iterator<Item = ([usize; 2], usize)> {
        self.sides.chunk_by(|a, b| a.ends == b.ends).filter_map(|sides| match sides {
            [only] => Some((only.vertices(), only.triangle as usize)),
            _ => None,
        })
    }

    /// Whether an edge joins two vertices.
    #[inline]
    pub fn contains(&self, a: u32, b: u32) -> bool {
        self.sides.binary_search_by_key(&sorted_ends(a, b), |side| side.ends).is_ok()
    }
}

/// Labels connected components. Two triangles that share an edge are connected if `connects` accepts their indices.
/// Returns each triangle's component, numbered from 0, and the number of components.
pub fn label_components(edges: &Edges, connects: impl Fn(usize, usize) -> bool) -> (Vec<u32>, usize) {
    let triangle_count = edges.sides.len() / 3;
    let mut union_find = UnionFind::new(triangle_count);
    for (_, [first, second]) in edges.shared() {
        if connects(first, second) {
            union_find.union(first, second);
        }
    }
    union_find.into_labels()
}

/// The triangles of each connected component.
pub fn connected_components(triangles: &[Triangle]) -> Vec<Vec<Triangle>> {
    let (component_of, count) = label_components(&Edges::of(triangles), |_, _| true);
    let mut groups = vec![Vec::new(); count];
    for (&triangle, &component) in triangles.iter().zip(&component_of) {
        groups[component as usize].push(triangle);
    }
    groups
}
