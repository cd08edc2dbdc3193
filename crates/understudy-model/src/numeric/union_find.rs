//! Disjoint sets, for connected components and spanning trees.

pub struct UnionFind {
    parents: Vec<u32>,
}

impl UnionFind {
    pub fn new(count: usize) -> Self {
        Self { parents: (0..count as u32).collect() }
    }

    /// The smallest member of the item's set.
    pub fn root(&mut self, mut item: usize) -> usize {
        while self.parents[item] as usize != item {
            self.parents[item] = self.parents[self.parents[item] as usize];
            item = self.parents[item] as usize;
        }
        item
    }

    /// Returns whether the two were apart.
    pub fn join(&mut self, a: usize, b: usize) -> bool {
        let (a, b) = (self.root(a), self.root(b));
        self.parents[a.max(b)] = a.min(b) as u32;
        a != b
    }

    /// Each item's set, numbered from 0 in order of first member, and the number of sets.
    pub fn numbered(mut self) -> (Vec<u32>, usize) {
        let (mut numbers, mut count) = (vec![0; self.parents.len()], 0);
        for item in 0..numbers.len() {
            let root = self.root(item);
            count += usize::from(root == item);
            numbers[item] = if root == item { count as u32 - 1 } else { numbers[root] };
        }
        (numbers, count)
    }
}
