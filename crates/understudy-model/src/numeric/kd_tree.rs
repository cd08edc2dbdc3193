//! Nearest-point and radius queries in a k-d tree that is laid out in one array.

use nalgebra::Vector3;

type Point = Vector3<f32>;

pub struct KdTree {
    /// The median of each slice splits it, along the axis stored with it.
    entries: Vec<Entry>,
}

struct Entry {
    point: Point,
    item: u32,
    axis: u8,
}

impl KdTree {
    pub fn new(points: impl IntoIterator<Item = (usize, Point)>) -> Self {
        let entry = |(item, point)| Entry { point, item: item as u32, axis: 0 };
        let mut entries: Vec<Entry> = points.into_iter().map(entry).collect();
        arrange(&mut entries);
        Self { entries }
    }

    /// The nearest item and its distance; `None` if the tree is empty.
    pub fn nearest(&self, to: Point) -> Option<(usize, f32)> {
        let mut best = None;
        search(&self.entries, to, &mut { f32::INFINITY }, &mut |item, squared, reach| {
            *reach = squared;
            best = Some((item, squared));
        });
        best.map(|(item, squared)| (item, squared.sqrt()))
    }

    /// Visits each item nearer than `radius`, with its squared distance.
    pub fn within(&self, of: Point, radius: f32, mut visit: impl FnMut(usize, f32)) {
        search(&self.entries, of, &mut (radius * radius), &mut |item, squared, _| visit(item, squared));
    }
}

fn arrange(entries: &mut [Entry]) {
    let [first, _, ..] = entries else { return };
    let span = |(low, high): (Point, Point), entry: &Entry| (low.inf(&entry.point), high.sup(&entry.point));
    let start = (first.point, first.point);
    let (low, high) = entries.iter().fold(start, span);
    let axis = (high - low).imax();
    let (before, median, after) =
        entries.select_nth_unstable_by(entries.len() / 2, |a, b| a.point[axis].total_cmp(&b.point[axis]));
    median.axis = axis as u8;
    arrange(before);
    arrange(after);
}

fn search(entries: &[Entry], to: Point, reach: &mut f32, visit: &mut impl FnMut(usize, f32, &mut f32)) {
    let (before, [median, after @ ..]) = entries.split_at(entries.len() / 2) else { return };
    let offset = to - median.point;
    if offset.norm_squared() < *reach {
        visit(median.item as usize, offset.norm_squared(), reach);
    }
    let across = offset[usize::from(median.axis)];
    let (near, far) = if across < 0.0 { (before, after) } else { (after, before) };
    search(near, to, reach, visit);
    if across * across < *reach {
        search(far, to, reach, visit);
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
            assert_eq!(tree.nearest(query).unwrap().1, distances.iter().copied().fold(9.0, f32::min));
            let mut count = 0;
            tree.within(query, 0.6, |_, _| count += 1);
            assert_eq!(count, distances.iter().filter(|&&distance| distance < 0.6).count());
        }
    }
}
