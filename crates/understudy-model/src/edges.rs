//! Which triangles meet along which edges. Any number may share one.

use super::Triangle;
use crate::numeric::UnionFind;

pub struct Edges {
    /// An edge's vertices in ascending order and one of its triangles, sorted.
    uses: Vec<([u32; 2], u32)>,
}

impl Edges {
    pub fn of(triangles: &[Triangle]) -> Self {
        let mut uses = Vec::with_capacity(3 * triangles.len());
        for (index, &[a, b, c]) in triangles.iter().enumerate() {
            uses.extend([(a, b), (b, c), (c, a)].map(|(a, b)| ([a.min(b), a.max(b)], index as u32)));
        }
        uses.sort_unstable();
        Self { uses }
    }

    /// Each edge between two triangles, with those triangles.
    pub fn shared(&self) -> impl Iterator<Item = ([usize; 2], [usize; 2])> {
        let pairs = self.uses.windows(2).filter(|pair| pair[0].0 == pair[1].0);
        pairs.map(|pair| (pair[0].0.map(|vertex| vertex as usize), [pair[0].1 as usize, pair[1].1 as usize]))
    }

    /// Each edge that only one triangle has, with that triangle.
    pub fn open(&self) -> impl Iterator<Item = ([usize; 2], usize)> {
        let lone = self.uses.chunk_by(|a, b| a.0 == b.0).filter(|uses| uses.len() == 1);
        lone.map(|uses| (uses[0].0.map(|vertex| vertex as usize), uses[0].1 as usize))
    }

    pub fn contains(&self, a: u32, b: u32) -> bool {
        self.uses.binary_search_by_key(&[a.min(b), a.max(b)], |entry| entry.0).is_ok()
    }
}

/// Numbers the groups of triangles that are joined through edges which `joins` accepts. Returns
/// each triangle's group and how many there are.
pub fn components(edges: &Edges, joins: impl Fn(usize, usize) -> bool) -> (Vec<u32>, usize) {
    let mut sets = UnionFind::new(edges.uses.len() / 3);
    for (_, [a, b]) in edges.shared().filter(|(_, [a, b])| joins(*a, *b)) {
        sets.join(a, b);
    }
    sets.numbered()
}

/// The triangles of each connected component.
pub fn connected_groups(triangles: &[Triangle]) -> Vec<Vec<Triangle>> {
    let (numbers, count) = components(&Edges::of(triangles), |_, _| true);
    let mut groups = vec![Vec::new(); count];
    for (&triangle, &number) in triangles.iter().zip(&numbers) {
        groups[number as usize].push(triangle);
    }
    groups
}
