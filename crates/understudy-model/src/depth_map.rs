//! An orthographic depth map: what is seen of some surfaces from one direction.
//!
//! Each pixel holds a *height*, the distance in millimetres toward the viewer, so the highest surface is the one that
//! is seen. A *projected* point is its column, its row and its height. Pixels are samples at whole columns and rows;
//! columns run to the viewer's right, and rows run up.

use std::{hint::select_unpredictable, ops::Range};

use crate::{
    axes::ViewAxes,
    bounds::Bounds,
    geometry::{Point, Triangle, corners},
};

/// A triangle is not drawn if twice its projected area, in square pixels, is less than this. It is seen edge-on, and
/// dividing by its area would be unsafe.
const MIN_DOUBLE_AREA: f32 = 1e-9;
/// A pixel is inside a triangle if all its barycentric coordinates exceed this. It is a little below zero, so that
/// rounding leaves no cracks between neighbouring triangles.
const MIN_BARYCENTRIC: f32 = -1e-4;
/// The lowest bit of a stored height is set if the back of a triangle is seen there.
const BACK_FACE_BIT: u32 = 1;

#[derive(Clone)]
pub struct DepthMap {
    /// The viewer's right and up, and the direction toward the viewer.
    pub axes: ViewAxes,
    /// The distance between neighbouring pixels, in millimetres.
    pub pixel_mm: f32,
    /// Where the first pixel lies along the viewer's right and up, in millimetres.
    origin_mm: [f32; 2],
    /// The numbers of columns and of rows.
    pub size: [usize; 2],
    /// The pixels, row by row. A height is minus infinity where nothing is seen.
    heights: Vec<f32>,
}

#[inline]
fn is_back_face(height: f32) -> bool {
    height.to_bits() & BACK_FACE_BIT != 0
}

/// The columns or rows, below `limit`, that lie between the least and the greatest of three coordinates.
#[inline(always)]
fn covered_pixels([a, b, c]: [f32; 3], limit: usize) -> Range<usize> {
    let low = a.min(b).min(c);
    let high = a.max(b).max(c);
    (low + 1.0) as u32 as usize..((high + 1.0) as u32 as usize).min(limit)
}

impl DepthMap {
    /// An empty map, seen from far out along the unit vector `toward_viewer`. It is wide enough for the points in
    /// `covered`, with a margin around them.
    pub fn new(toward_viewer: Point, covered: impl IntoIterator<Item = Point>, margin_mm: f32, pixel_mm: f32) -> Self {
        let axes = ViewAxes::facing(toward_viewer);
        let bounds = Bounds::of(covered.into_iter().map(|point| axes.to_local(point))).grown(margin_mm + pixel_mm);
        // A length of n pixels has n + 1 samples, and one more makes up for rounding down.
        let [columns, rows] = [bounds.size().x, bounds.size().y].map(|length| (length / pixel_mm) as usize + 2);
        Self {
            axes,
            pixel_mm,
            origin_mm: [bounds.low.x, bounds.low.y],
            size: [columns, rows],
            heights: vec![f32::NEG_INFINITY; columns * rows],
        }
    }

    /// A map with the same view and the same pixels, in which nothing has been drawn.
    pub fn empty_copy(&self) -> Self {
        Self { heights: vec![f32::NEG_INFINITY; self.heights.len()], ..*self }
    }

    /// Projects a point to its column, its row and its height. The column and the row are not rounded.
    #[inline]
    pub fn project(&self, point: Point) -> Point {
        let local = self.axes.to_local(point);
        let [left_mm, bottom_mm] = self.origin_mm;
        Point::new((local.x - left_mm) / self.pixel_mm, (local.y - bottom_mm) / self.pixel_mm, local.z)
    }

    /// How a point's column, row and height change when it moves by `offset`.
    #[inline]
    pub fn project_offset(&self, offset: Point) -> Point {
        self.project(offset) - self.project(Point::zeros())
    }

    /// The point in space that lies at a height over the pixel with this index.
    #[inline]
    pub fn unproject(&self, index: usize, height: f32) -> Point {
        let [columns, _] = self.size;
        let [left_mm, bottom_mm] = self.origin_mm;
        let x = left_mm + (index % columns) as f32 * self.pixel_mm;
        let y = bottom_mm + (index / columns) as f32 * self.pixel_mm;
        self.axes.to_global(Point::new(x, y, height))
    }

    /// The index of the lower left of the four pixels around a projected point, or `None` if any is outside the map.
    #[inline]
    pub fn pixel_index(&self, projected: Point) -> Option<usize> {
        let [columns, rows] = self.size;
        let column = projected.x as u32 as usize;
        let row = projected.y as u32 as usize;
        let is_inside = projected.x >= 0.0 && projected.y >= 0.0 && column + 1 < columns && row + 1 < rows;
        is_inside.then(|| row * columns + column)
    }

    /// The height at each pixel, row by row. It is minus infinity where nothing is seen.
    #[inline]
    pub fn heights(&self) -> &[f32] {
        &self.heights
    }

    /// Rasterises triangles, whichever way they face, wherever they are higher than what the map holds.
    pub fn draw(&mut self, positions: &[Point], triangles: &[Triangle]) {
        let projected: Vec<Point> = positions.iter().map(|&point| self.project(point)).collect();
        for &triangle in triangles {
            self.draw_projected_triangle(corners(&projected, triangle));
        }
    }

    #[inline(always)]
    fn draw_projected_triangle(&mut self, [a, b, c]: [Point; 3]) {
        let [column_count, row_count] = self.size;
        let columns = covered_pixels([a.x, b.x, c.x], column_count);
        let double_area = (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
        if columns.is_empty() || double_area.abs() < MIN_DOUBLE_AREA {
            return;
        }
        let back_face_bit = if double_area < 0.0 { BACK_FACE_BIT } else { 0 };
        // v and w are the barycentric coordinates of b and c. They are linear in x and y, which are measured from a.
        let v_per_column = (c.y - a.y) / double_area;
        let w_per_column = (a.y - b.y) / double_area;
        let v_per_row = (a.x - c.x) / double_area;
        let w_per_row = (b.x - a.x) / double_area;
        for row in covered_pixels([a.y, b.y, c.y], row_count) {
            let y = row as f32 - a.y;
            let mut x = columns.start as f32 - a.x;
            for stored in &mut self.heights[row * column_count..][columns.clone()] {
                let v = x * v_per_column + y * v_per_row;
                let w = x * w_per_column + y * w_per_row;
                let height = a.z + v * (b.z - a.z) + w * (c.z - a.z);
                let marked_bits = (height.to_bits() & !BACK_FACE_BIT) | back_face_bit;
                // There are no branches here, because an edge every few pixels would keep them mispredicted.
                let is_inside = (v > MIN_BARYCENTRIC) & (w > MIN_BARYCENTRIC) & (1.0 - v - w > MIN_BARYCENTRIC);
                let is_seen = is_inside & (f32::from_bits(marked_bits) > *stored);
                *stored = f32::from_bits(select_unpredictable(is_seen, marked_bits, stored.to_bits()));
                x += 1.0;
            }
        }
    }

    /// Replaces each height by `combine` of it and the other map's. The maps must have the same view and size.
    pub fn merge(&mut self, other: &Self, combine: impl Fn(f32, f32) -> f32) {
        for (height, &other_height) in self.heights.iter_mut().zip(&other.heights) {
            *height = combine(*height, other_height);
        }
    }

    /// Gives the pixel nearest to a point the height of that point, if the pixel is higher or is empty. That pixel then
    /// no longer records which side of a triangle it shows.
    #[inline]
    pub fn lower_to(&mut self, point: Point) {
        let projected = self.project(point);
        if let Some(nearest) = self.pixel_index(projected + Point::new(0.5, 0.5, 0.0)) {
            let height = &mut self.heights[nearest];
            *height = if height.is_finite() { height.min(projected.z) } else { projected.z };
        }
    }

    /// For each square of four pixels, the height above which space is certainly empty. A square has the index of its
    /// lower left pixel, and the list stops before the last row.
    ///
    /// A ray that ends on the back of a triangle has come through the inside of a solid. It proves nothing to be empty,
    /// so every square that includes its pixel gets a height of plus infinity.
    pub fn free_space_heights(&self) -> Vec<f32> {
        let [columns, _] = self.size;
        let empty_above: Vec<f32> =
            self.heights.iter().map(|&height| if is_back_face(height) { f32::INFINITY } else { height }).collect();
        let highest_of_square = |first: usize| {
            let above = first + columns;
            empty_above[first].max(empty_above[first + 1]).max(empty_above[above]).max(empty_above[above + 1])
        };
        (0..empty_above.len() - columns - 1).map(highest_of_square).collect()
    }

    /// The heights at the four pixels around a projected point. Outside the map they are minus infinity.
    #[inline]
    pub fn heights_around(&self, projected: Point) -> [f32; 4] {
        let [columns, _] = self.size;
        match self.pixel_index(projected) {
            Some(first) => [0, 1, columns, columns + 1].map(|offset| self.heights[first + offset]),
            None => [f32::NEG_INFINITY; 4],
        }
    }

    /// Whether a point can be seen: at one of the four pixels around it, nothing lies `tolerance_mm` or more above it.
    #[inline]
    pub fn is_visible(&self, point: Point, tolerance_mm: f32) -> bool {
        let projected = self.project(point);
        self.heights_around(projected).iter().any(|&height| height < projected.z + tolerance_mm)
    }

    /// Among the pixels that show anything, the share that show the back of a triangle minus the share that show a
    /// front. It runs from -1 to 1, and is 0 for an empty map.
    pub(crate) fn excess_of_back_faces(&self) -> f32 {
        let mut backs = 0_isize;
        let mut fronts = 0_isize;
        for &height in self.heights.iter().filter(|height| height.is_finite()) {
            if is_back_face(height) {
                backs += 1;
            } else {
                fronts += 1;
            }
        }
        (backs - fronts) as f32 / (backs + fronts).max(1) as f32
    }
}
