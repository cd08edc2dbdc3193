//! Smooth weights between 0 and 1, with which the demo's head is sculpted, painted and animated.

use understudy_model::Point;

/// A patch fades in over this depth in front of the head's middle, so that it does not show on the back of the head.
const FRONT_FADE_DEPTH: f32 = 8.0;

/// Rises smoothly from 0 where `value` is `from` to 1 where it is `to`. `to` may be the smaller.
pub fn smoothstep(from: f32, to: f32, value: f32) -> f32 {
    let along = ((value - from) / (to - from)).clamp(0.0, 1.0);
    along * along * (3.0 - 2.0 * along)
}

/// A soft elliptical patch on the face, as seen from the front. Each pair is X and Y.
pub struct Patch {
    pub centre: [f32; 2],
    pub radii: [f32; 2],
}

impl Patch {
    /// 1 at the centre of the patch, falling to 0 at its edge.
    pub fn weight(&self, point: Point) -> f32 {
        let [centre_x, centre_y] = self.centre;
        let [radius_x, radius_y] = self.radii;
        let distance = ((point.x - centre_x) / radius_x).hypot((point.y - centre_y) / radius_y);
        smoothstep(1.0, 0.0, distance) * smoothstep(0.0, FRONT_FADE_DEPTH, point.z)
    }

    /// The same, for the patch together with its mirror image on the other side of the face. The centre's X must not be
    /// negative.
    pub fn mirrored_weight(&self, point: Point) -> f32 {
        self.weight(Point::new(point.x.abs(), point.y, point.z))
    }
}
