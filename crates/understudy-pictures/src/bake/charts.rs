//! Divides a solid's triangles into *charts*: connected patches that can be laid flat in a picture without overlap.
//!
//! A chart is what is seen of its triangles along one of the six axis directions. It grows from its largest triangle,
//! over those that face that way and are not in front of or behind one that it has already. A *projected* point is its
//! column, its row and its height toward the viewer, all in texels, which are the picture's pixels.

use std::collections::VecDeque;

use understudy_model::{Bounds, Point, ViewAxes, numeric::vector::argsort_descending};

use super::{
    target::Target,
    triangle_tree::{interpolate, nearest_weights},
};

/// A triangle joins a chart if its normal makes at least this cosine with the chart's direction. A lower value gives
/// fewer charts, but stretches the texels on slopes; this one stretches them to at most twice their length.
const MIN_FACING_COSINE: f32 = 0.5;
/// A triangle covers the texels whose centres are this near to it. Bilinear filtering reads no farther.
const COVER_TEXELS: f32 = 1.5;
/// Two triangles that cover one texel overlap if their heights there differ by more than this. On a single layer, the
/// steepest slope allowed gives a little over five.
const MAX_STEP_TEXELS: f32 = 6.0;

pub struct Chart {
    pub triangles: Vec<usize>,
    /// The bounds of its projected vertices.
    pub bounds: Bounds,
    pub projection: Projection,
}

#[derive(Clone, Copy)]
pub struct Projection {
    axes: ViewAxes,
    /// The point that is projected to zero.
    origin: Point,
    texel_mm: f32,
}

impl Projection {
    /// Rows run down, so that a face is upright in the picture.
    pub fn project(&self, point: Point) -> Point {
        let local = self.axes.to_local(point - self.origin) / self.texel_mm;
        Point::new(local.x, -local.y, local.z)
    }
}

/// A texel that a triangle covers, with the triangle's nearest point to its centre.
pub struct Covered {
    pub column: usize,
    pub row: usize,
    /// The shares of the triangle's corners.
    pub weights: [f32; 3],
    /// In texels. It is zero if the centre is in the triangle.
    pub distance: f32,
}

/// Puts each triangle that `is_wanted` accepts into exactly one chart.
pub fn make_charts(target: &Target, is_wanted: impl Fn(usize) -> bool, texel_mm: f32) -> Vec<Chart> {
    let bounds = Bounds::of(target.vertices.iter().copied());
    let side = (bounds.size().max() / texel_mm + 4.0 * COVER_TEXELS).ceil() as usize;
    let mut grower = Grower {
        target,
        is_free: (0..target.triangles.len()).map(is_wanted).collect(),
        tried_by: vec![None; target.triangles.len()],
        heights: vec![None; side * side],
        side,
    };
    let mut charts = Vec::new();
    for seed in argsort_descending(&target.areas_mm2) {
        if grower.is_free[seed] {
            let normal = target.normals[seed];
            let direction = Point::ith(normal.iamax(), normal[normal.iamax()].signum());
            let projection = Projection { axes: ViewAxes::facing(direction), origin: bounds.centre(), texel_mm };
            charts.push(grower.grow(seed, direction, projection));
        }
    }
    charts
}

struct Grower<'a> {
    target: &'a Target<'a>,
    /// For each triangle, whether it still needs a chart.
    is_free: Vec<bool>,
    /// For each triangle, the seed of the last chart that tried to take it.
    tried_by: Vec<Option<usize>>,
    /// The height of the growing chart at each texel of a square, in which the whole solid fits from any direction.
    heights: Vec<Option<f32>>,
    side: usize,
}

impl Grower<'_> {
    fn grow(&mut self, seed: usize, direction: Point, projection: Projection) -> Chart {
        let target = self.target;
        let project = |triangle: usize| target.corners(triangle).map(|corner| projection.project(corner));
        let mut triangles = Vec::new();
        let mut used_texels = Vec::new();
        let mut candidates = VecDeque::from([seed]);
        self.tried_by[seed] = Some(seed);
        while let Some(triangle) = candidates.pop_front() {
            if !self.claim_texels(project(triangle), &mut used_texels) {
                continue;
            }
            self.is_free[triangle] = false;
            triangles.push(triangle);
            for other in target.neighbours(triangle) {
                let is_facing =
                    target.normals[other].dot(&direction) >= MIN_FACING_COSINE || target.areas_mm2[other] == 0.0;
                if is_facing && self.is_free[other] && self.tried_by[other] != Some(seed) {
                    self.tried_by[other] = Some(seed);
                    candidates.push_back(other);
                }
            }
        }
        for texel in used_texels {
            self.heights[texel] = None;
        }
        Chart { bounds: Bounds::of(triangles.iter().flat_map(|&triangle| project(triangle))), triangles, projection }
    }

    /// Records a projected triangle's heights and returns true, unless it overlaps the chart.
    fn claim_texels(&mut self, projected: [Point; 3], used_texels: &mut Vec<usize>) -> bool {
        let middle = self.side as f32 / 2.0;
        let in_square = projected.map(|corner| corner + Point::new(middle, middle, 0.0));
        let claims: Vec<(usize, f32)> = covered_texels(in_square)
            .map(|texel| (texel.row * self.side + texel.column, interpolate(in_square, texel.weights).z))
            .collect();
        let overlaps = |&(texel, height): &(usize, f32)| {
            self.heights[texel].is_some_and(|other| (height - other).abs() > MAX_STEP_TEXELS)
        };
        if claims.iter().any(overlaps) {
            return false;
        }
        for (texel, height) in claims {
            if self.heights[texel].replace(height).is_none() {
                used_texels.push(texel);
            }
        }
        true
    }
}

/// The texels that a projected triangle covers. A texel's centre is half a texel past its column and row.
pub fn covered_texels(projected: [Point; 3]) -> impl Iterator<Item = Covered> {
    let flat = projected.map(|corner| corner.xy().push(0.0));
    let centres_near = |low: f32, high: f32| (low - COVER_TEXELS + 0.5) as usize..(high + COVER_TEXELS + 0.5) as usize;
    let Bounds { low, high } = Bounds::of(flat);
    centres_near(low.y, high.y).flat_map(move |row| {
        let y = row as f32 + 0.5;
        let [left, right] = extent_between_rows(flat, y - COVER_TEXELS, y + COVER_TEXELS);
        centres_near(left, right).filter_map(move |column| {
            let centre = Point::new(column as f32 + 0.5, y, 0.0);
            let weights = nearest_weights(flat, centre);
            let distance = (interpolate(flat, weights) - centre).norm();
            (distance <= COVER_TEXELS).then_some(Covered { column, row, weights, distance })
        })
    })
}

/// The least and the greatest X of the part of a triangle that lies between two values of Y.
fn extent_between_rows([a, b, c]: [Point; 3], top: f32, bottom: f32) -> [f32; 2] {
    let mut left = f32::INFINITY;
    let mut right = f32::NEG_INFINITY;
    for [from, to] in [[a, b], [b, c], [c, a]] {
        if from.y.max(to.y) < top || from.y.min(to.y) > bottom {
            continue;
        }
        for end in [from, to] {
            let rise = end.y.clamp(top, bottom) - end.y;
            let x = if rise == 0.0 { end.x } else { end.x + rise * (to.x - from.x) / (to.y - from.y) };
            left = left.min(x);
            right = right.max(x);
        }
    }
    [left, right]
}
