//! What is seen of some surfaces from one direction, as a map of heights toward the viewer.

use std::hint::select_unpredictable;

use super::{Axes, Bounds, Point, Triangle, corners};

#[derive(Clone)]
pub struct DepthMap {
    pub axes: Axes,
    pub pixel: f32,
    corner: [f32; 2],
    pub size: [usize; 2],
    /// Minus infinity where nothing is seen. The lowest bit is set where it is the back of a triangle.
    heights: Vec<f32>,
}

fn is_back(height: f32) -> bool {
    height.to_bits() & 1 == 1
}

/// Directions spread evenly over the part of the sphere whose Z is above `least_z`, along a golden spiral.
pub fn spiral_directions(count: usize, least_z: f32) -> impl Iterator<Item = Point> {
    const GOLDEN_ANGLE: f32 = 2.399_963;
    (0..count).map(move |index| {
        let z = 1.0 - (1.0 - least_z) * (index as f32 + 0.5) / count as f32;
        let turn = GOLDEN_ANGLE * index as f32;
        Point::new(turn.cos() * (1.0 - z * z).sqrt(), turn.sin() * (1.0 - z * z).sqrt(), z)
    })
}

/// Directions all round a head, and closer together in front, where the mouth and eyes are looked into.
pub fn view_directions() -> Vec<Point> {
    [Point::z()]
        .into_iter()
        .chain(spiral_directions(22, 0.7))
        .chain(spiral_directions(36, -1.0).filter(|direction| direction.z < 0.7))
        .collect()
}

impl DepthMap {
    /// Empty, and wide enough for the given points with a margin.
    pub fn new(toward: Point, covered: impl IntoIterator<Item = Point>, margin: f32, pixel: f32) -> Self {
        let axes = Axes::facing(toward);
        let bounds = Bounds::of(covered.into_iter().map(|point| axes.local(point))).grown(margin + pixel);
        let size = [0, 1].map(|axis| (bounds.size()[axis] / pixel) as usize + 2);
        Self {
            axes,
            pixel,
            corner: [bounds.low.x, bounds.low.y],
            size,
            heights: vec![f32::NEG_INFINITY; size[0] * size[1]],
        }
    }

    pub fn emptied(&self) -> Self {
        Self { heights: vec![f32::NEG_INFINITY; self.heights.len()], ..*self }
    }

    /// Column, row and height.
    #[inline]
    pub fn place(&self, point: Point) -> Point {
        let local = self.axes.local(point);
        Point::new((local.x - self.corner[0]) / self.pixel, (local.y - self.corner[1]) / self.pixel, local.z)
    }

    /// The same for a displacement.
    pub fn stride(&self, offset: Point) -> Point {
        self.place(offset) - self.place(Point::zeros())
    }

    pub fn point(&self, index: usize, height: f32) -> Point {
        let [x, y] = [index % self.size[0], index / self.size[0]].map(|at| at as f32 * self.pixel);
        self.axes.global(Point::new(self.corner[0] + x, self.corner[1] + y, height))
    }

    /// The pixel at or before a place, if it has one after it each way.
    #[inline]
    pub fn index(&self, place: Point) -> Option<usize> {
        let (column, row) = (place.x as u32 as usize, place.y as u32 as usize);
        (place.x >= 0.0 && place.y >= 0.0 && column + 1 < self.size[0] && row + 1 < self.size[1])
            .then(|| row * self.size[0] + column)
    }

    pub fn heights(&self) -> &[f32] {
        &self.heights
    }

    pub fn draw(&mut self, positions: &[Point], triangles: &[Triangle]) {
        let places: Vec<Point> = positions.iter().map(|&point| self.place(point)).collect();
        for &triangle in triangles {
            let [a, b, c] = corners(&places, triangle);
            let span = |axis: usize| {
                let (low, high) = (a[axis].min(b[axis]).min(c[axis]), a[axis].max(b[axis]).max(c[axis]));
                (low + 1.0) as u32 as usize..((high + 1.0) as u32 as usize).min(self.size[axis])
            };
            let (columns, area) = (span(0), (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x));
            if columns.is_empty() || area.abs() < 1e-9 {
                continue;
            }
            // How the shares of the second and third corners grow along a row, and from row to row.
            let [along, down] = [[c.y - a.y, a.y - b.y], [a.x - c.x, b.x - a.x]].map(|pair| pair.map(|by| by / area));
            for row in span(1) {
                let (mut x, y) = (columns.start as f32 - a.x, row as f32 - a.y);
                for known in &mut self.heights[row * self.size[0]..][columns.clone()] {
                    let [v, w] = [0, 1].map(|corner| x * along[corner] + y * down[corner]);
                    let height = f32::from_bits(
                        (a.z + v * (b.z - a.z) + w * (c.z - a.z)).to_bits() & !1 | u32::from(area < 0.0),
                    );
                    // Without branches, which an edge every few pixels would keep mispredicting.
                    let is_nearer = (v > -1e-4) & (w > -1e-4) & (1.0 - v - w > -1e-4) & (height > *known);
                    *known = f32::from_bits(select_unpredictable(is_nearer, height.to_bits(), known.to_bits()));
                    x += 1.0;
                }
            }
        }
    }

    /// Combines two maps of one shape, pixel by pixel.
    pub fn merge(&mut self, other: &Self, pick: impl Fn(f32, f32) -> f32) {
        self.heights.iter_mut().zip(&other.heights).for_each(|(own, &other)| *own = pick(*own, other));
    }

    pub fn lower_to(&mut self, point: Point) {
        let place = self.place(point);
        if let Some(index) = self.index(place + Point::new(0.5, 0.5, 0.0)) {
            let known = &mut self.heights[index];
            *known = if known.is_finite() { known.min(place.z) } else { place.z };
        }
    }

    /// For each pixel, the height above which all is certainly air as far as the next pixel each way.
    /// A ray that ends on the back of a triangle has been inside, and shows nothing to be air.
    pub fn floors(&self) -> Vec<f32> {
        let plain: Vec<f32> =
            self.heights.iter().map(|&height| if is_back(height) { f32::INFINITY } else { height }).collect();
        let width = self.size[0];
        (0..plain.len() - width - 1)
            .map(|at| plain[at].max(plain[at + 1]).max(plain[at + width]).max(plain[at + width + 1]))
            .collect()
    }

    /// The heights at the four pixels around a point.
    #[inline]
    pub fn around(&self, place: Point) -> [f32; 4] {
        self.index(place).map_or([f32::NEG_INFINITY; 4], |at| {
            [0, 1, self.size[0], self.size[0] + 1].map(|offset| self.heights[at + offset])
        })
    }

    /// Whether a point of a surface is, within a tolerance, what is seen there.
    pub fn shows(&self, point: Point, tolerance: f32) -> bool {
        let place = self.place(point);
        self.around(place).iter().any(|&height| height < place.z + tolerance)
    }

    /// How much more of the backs of triangles is seen than of their fronts.
    pub fn backs_less_fronts(&self) -> isize {
        self.heights
            .iter()
            .filter(|height| height.is_finite())
            .map(|&height| if is_back(height) { 1 } else { -1 })
            .sum()
    }
}
