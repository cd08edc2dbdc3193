//! Casts a ray of limited length at a solid.

use manifold_rust::{manifold::Manifold, types::RayHit};
use understudy_model::Point;

use crate::primitives::to_vec3;

/// A place where a ray passes through a solid's surface.
pub struct Hit {
    /// How far it is from the ray's start.
    pub distance_mm: f32,
    /// Whether the ray goes from air into material there.
    pub is_entry: bool,
}

/// All the hits, nearest first. `direction` is a unit vector.
pub fn cast_ray(body: &Manifold, start: Point, direction: Point, length_mm: f32) -> Vec<Hit> {
    let hits = body.ray_cast(to_vec3(start), to_vec3(start + direction * length_mm));
    let convert = |hit: RayHit| {
        let normal = Point::new(hit.normal.x as f32, hit.normal.y as f32, hit.normal.z as f32);
        // The library gives the distance as a share of the ray's length.
        Hit { distance_mm: hit.distance as f32 * length_mm, is_entry: normal.dot(&direction) < 0.0 }
    };
    hits.into_iter().map(convert).collect()
}
