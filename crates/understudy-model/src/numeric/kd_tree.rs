//! Nearest-neighbour and radius queries on points in space, with a k-d tree.
//!
//! The tree has no pointers. Each subtree is a slice of one array, with its root in the middle and its two subtrees
//! on either side.

use nalgebra::Vector3;

type Point = Vector3<f32>;

pub struct KdTree {
    nodes: Vec<Node>,
}

struct Node {
    point: Point,
    /// The caller's number for the point.
    item: u32,
    /// The axis along which this point is the median of its subtree.
    split_axis: u8,
}

impl KdTree {
    /// Each point comes with a number of the caller's choosing, its item, by which queries name it.
    pub fn new(points: impl IntoIterator<Item = (usize, Point)>) -> Self {
        let unplaced = |(item, point)| Node { point, item: item as u32, split_axis: 0 };
        let mut nodes: Vec<Node> = points.into_iter().map(unplaced).collect();
        build(&mut nodes);
        Self { nodes }
    }

    /// The item that is nearest to `query`, and its distance. Returns `None` if the tree is empty.
    pub fn nearest(&self, query: Point) -> Option<(usize, f32)> {
        let mut nearest = None;
        let mut squared_radius = f32::INFINITY;
        search(&self.nodes, query, &mut squared_radius, &mut |item, squared_distance, squared_radius| {
            nearest = Some(item);
            *squared_radius = squared_distance;
        });
        nearest.map(|item| (item, squared_radius.sqrt()))
    }

    /// Calls `visit` with each item that is nearer to `query` than `radius`, and with its squared distance.
    pub fn within(&self, query: Point, radius: f32, mut visit: impl FnMut(usize, f32)) {
        let mut squared_radius = radius * radius;
        search(&self.nodes, query, &mut squared_radius, &mut |item, squared_distance, _| visit(item, squared_distance));
    }
}

/// Orders nodes into a tree, by splitting them at their median along the axis in which they spread most.
fn build(nodes: &mut [Node]) {
    if nodes.len() < 2 {
        return;
    }
    let mut low = nodes[0].point;
    let mut high = low;
    for node in nodes.iter() {
        low = low.inf(&node.point);
        high = high.sup(&node.point);
    }
    let axis = (high - low).imax();
    let (below, median, above) =
        nodes.select_nth_unstable_by(nodes.len() / 2, |a, b| a.point[axis].total_cmp(&b.point[axis]));
    median.split_axis = axis as u8;
    build(below);
    build(above);
}

/// Calls `visit` with the item and the squared distance of each node within the search radius of `query`.
/// `visit` is also handed that squared radius, and may shrink it to prune the rest of the search.
fn search(nodes: &[Node], query: Point, squared_radius: &mut f32, visit: &mut impl FnMut(usize, f32, &mut f32)) {
    let (below, [median, above @ ..]) = nodes.split_at(nodes.len() / 2) else { return };
    let offset = query - median.point;
    let squared_distance = offset.norm_squared();
    if squared_distance < *squared_radius {
        visit(median.item as usize, squared_distance, squared_radius);
    }
    let past_split = offset[usize::from(median.split_axis)];
    let [near_side, far_side] = if past_split < 0.0 { [below, above] } else { [above, below] };
    search(near_side, query, squared_radius, visit);
    if past_split * past_split < *squared_radius {
        search(far_side, query, squared_radius, visit);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn queries_agree_with_a_scan() {
        let point = |i: usize| Point::new((i as f32 * 1.7).sin(), (i as f32 * 0.3).cos(), (i % 4) as f32);
        let tree = KdTree::new((0..300).map(|i| (i, point(i))));
        for query in (300..340).map(point) {
            let distances: Vec<f32> = (0..300).map(|i| (point(i) - query).norm()).collect();
            let (_, nearest_distance) = tree.nearest(query).unwrap();
            assert_eq!(nearest_distance, distances.iter().copied().fold(9.0, f32::min));
            let mut count = 0;
            tree.within(query, 0.6, |_, _| count += 1);
            assert_eq!(count, distances.iter().filter(|&&distance| distance < 0.6).count());
        }
    }
}
