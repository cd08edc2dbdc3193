//! Tests from how many directions a point on a head can be seen, with an orthographic depth map for each direction.
//!
//! Visibility is what tells the head's outside from the inside of a mouth or a nostril, which is the same skin.

use rayon::prelude::*;
use understudy_model::{DepthMap, Point, Triangle, ViewAxes, spiral_directions};

/// A depth map has this many pixels across the head's size. More would resolve narrower gaps, but take longer to draw.
const PIXELS_ACROSS_HEAD: f32 = 200.0;
/// Each map is sized to the first corner of every triangle, and this margin takes in the other corners.
const MARGIN_PIXELS: f32 = PIXELS_ACROSS_HEAD / 8.0;
/// A point may lie this far behind the depth map and still be seen, so that a surface does not hide itself.
const DEPTH_TOLERANCE_PIXELS: f32 = 0.25;
/// A surface is seen only where its normal has more than this component toward the viewer, because a depth map is
/// unreliable at outlines.
const MIN_FACING: f32 = 0.15;
/// A point is on the outside if it is seen from so many of the directions all round. The inside of a mouth is seen
/// from fewer.
const ALL_ROUND_DIRECTIONS: usize = 40;
const MIN_OUTSIDE_VIEWS: usize = 4;
/// The camera is taken to stand within about 40° of straight ahead, which is the angle that has this cosine.
/// That cone is covered by this many directions.
const CAMERA_MIN_COSINE: f32 = 0.75;
const CAMERA_DIRECTIONS: usize = 6;

/// The triangles that can hide a point.
pub struct Occluders<'a> {
    pub positions: &'a [Point],
    pub triangles: &'a [Triangle],
    /// The longest side of the skin's bounding box, which sets the resolution.
    pub head_size_mm: f32,
}

/// Depth maps of a head from several directions.
pub struct Views {
    maps: Vec<DepthMap>,
}

impl Views {
    /// Views from directions that are spread evenly over the whole sphere.
    pub fn all_round(occluders: &Occluders) -> Self {
        Self::new(occluders, spiral_directions(ALL_ROUND_DIRECTIONS, -1.0).collect())
    }

    /// The single view from straight ahead.
    pub fn from_ahead(occluders: &Occluders) -> Self {
        Self::new(occluders, vec![Point::z()])
    }

    /// Views from the places in front of the head where a camera is likely to stand.
    pub fn from_cameras(occluders: &Occluders) -> Self {
        Self::new(occluders, spiral_directions(CAMERA_DIRECTIONS, CAMERA_MIN_COSINE).collect())
    }

    fn new(occluders: &Occluders, directions: Vec<Point>) -> Self {
        let Occluders { positions, triangles, head_size_mm } = *occluders;
        let pixel_mm = head_size_mm / PIXELS_ACROSS_HEAD;
        let render = |toward_viewer: Point| {
            let first_corners = triangles.iter().map(|triangle| positions[triangle[0] as usize]);
            let mut map = DepthMap::new(toward_viewer, first_corners, MARGIN_PIXELS * pixel_mm, pixel_mm);
            map.draw(positions, triangles);
            map
        };
        Self { maps: directions.into_par_iter().map(render).collect() }
    }

    /// Whether any of the views shows a point of a surface, given its unit normal.
    pub fn any_sees(&self, point: Point, normal: Point) -> bool {
        self.maps.iter().any(|map| sees(map, point, normal))
    }

    /// Whether a point of a surface is on the head's outside. This makes sense only for [`Views::all_round`].
    pub fn is_outside(&self, point: Point, normal: Point) -> bool {
        self.maps.iter().filter(|map| sees(map, point, normal)).count() >= MIN_OUTSIDE_VIEWS
    }
}

fn sees(map: &DepthMap, point: Point, normal: Point) -> bool {
    let ViewAxes([_, _, toward_viewer]) = &map.axes;
    toward_viewer.dot(&normal) > MIN_FACING && map.is_visible(point, DEPTH_TOLERANCE_PIXELS * map.pixel_mm)
}
