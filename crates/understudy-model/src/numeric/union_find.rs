//! A union-find (disjoint-set forest) with path halving, for connected components and spanning trees.

/// A partition of the items `0..count` into sets. Each set's root is its smallest item.
pub struct UnionFind {
    /// For each item, a smaller item of the same set, or itself if it is the root.
    parents: Vec<u32>,
}

impl UnionFind {
    /// Puts each item in a set of its own.
    pub fn new(count: usize) -> Self {
        Self { parents: (0..count as u32).collect() }
    }

    /// The smallest item of the given item's set.
    #[inline]
    pub fn find(&mut self, mut item: usize) -> usize {
        while self.parents[item] as usize != item {
            let grandparent = self.parents[self.parents[item] as usize];
            self.parents[item] = grandparent;
            item = grandparent as usize;
        }
        item
    }

    /// Merges the sets of two items. Returns whether they were different sets.
    #[inline]
    pub fn union(&mut self, a: usize, b: usize) -> bool {
        let root_a = self.find(a);
        let root_b = self.find(b);
        self.parents[root_a.max(root_b)] = root_a.min(root_b) as u32;
        root_a != root_b
    }

    /// Numbers the sets from 0, in the order of their smallest items. Returns each item's set, and the number of sets.
    pub fn into_labels(mut self) -> (Vec<u32>, usize) {
        let mut set_of = vec![0; self.parents.len()];
        let mut set_count = 0;
        for item in 0..set_of.len() {
            let root = self.find(item);
            if root == item {
                set_of[item] = set_count as u32;
                set_count += 1;
            } else {
                // The root is smaller than the item, so it has its number already.
                set_of[item] = set_of[root];
            }
        }
        (set_of, set_count)
    }
}
