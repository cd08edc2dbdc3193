//! Fits spheres to the mesh's eyeballs, for a puppet that has eyes of its own. The prints must leave room for them.

use understudy_model::{Bounds, Point, Triangle, connected_components, corners};

/// The gap that is left around an eye, so that it can be turned by hand.
pub const EYE_CLEARANCE_MM: f32 = 0.1;

/// An eyeball as a sphere, in millimetres.
#[derive(Clone, Copy, Debug)]
pub struct Eyeball {
    pub centre: Point,
    pub radius: f32,
}

impl Eyeball {
    /// The radius of the room that is left for it.
    pub fn clearance_radius(&self) -> f32 {
        self.radius + EYE_CLEARANCE_MM
    }
}

/// One sphere for each connected component of the triangles, in the space of `positions`. The eyes look along Z.
pub fn fit_eyeballs(triangles: &[Triangle], positions: &[Point]) -> Vec<Eyeball> {
    let fit = |component: Vec<Triangle>| {
        let bounds = Bounds::of(component.into_iter().flat_map(|triangle| corners(positions, triangle)));
        let radius = bounds.size().xy().max() / 2.0;
        // The centre of a whole ball is found from its back, since the cornea bulges forward. That of a mesh with only
        // the front half is found from its front.
        let z = (bounds.low.z + radius).min(bounds.high.z - radius);
        Eyeball { centre: bounds.centre().xy().push(z), radius }
    };
    connected_components(triangles).into_iter().map(fit).collect()
}
