//! Where a head stands in a picture.

use nalgebra::{Rotation3, Vector2, Vector3};
use serde::{Deserialize, Serialize};

use super::{Bounds, Point};

/// Independent of the picture's size, so that it serves live view, stills and thumbnails alike.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct View {
    /// The head's turn, in degrees.
    pub yaw: f32,
    pub pitch: f32,
    pub roll: f32,
    /// The head's centre, right of and above the picture's, in picture heights.
    pub x: f32,
    pub y: f32,
    /// The head's largest dimension, in picture heights.
    pub size: f32,
    /// The camera's distance, in head sizes.
    pub distance: f32,
}

impl Default for View {
    fn default() -> Self {
        Self { yaw: 0.0, pitch: 0.0, roll: 0.0, x: 0.0, y: 0.0, size: 0.84, distance: 6.0 }
    }
}

impl View {
    pub fn turned(yaw: f32, pitch: f32) -> Self {
        Self { yaw, pitch, ..Self::default() }
    }
}

/// A view of given bounds in a picture of a given size.
#[derive(Clone, Copy, Debug)]
pub struct Lens {
    pub pixels: [u32; 2],
    pub turn: Rotation3<f32>,
    /// The head's largest dimension.
    pub size_mm: f32,
    centre: Point,
    distance_mm: f32,
    focal: f32,
    principal: Vector2<f32>,
}

impl Lens {
    pub fn new(view: View, bounds: Bounds, pixels: [u32; 2]) -> Self {
        let about = |axis, degrees: f32| Rotation3::from_axis_angle(&axis, degrees.to_radians());
        let ([width, height], size_mm) = (pixels.map(|pixels| pixels as f32), bounds.size().max().max(1e-3));
        Self {
            pixels,
            turn: about(Vector3::z_axis(), view.roll)
                * about(Vector3::x_axis(), view.pitch)
                * about(Vector3::y_axis(), view.yaw),
            size_mm,
            centre: bounds.centre(),
            distance_mm: view.distance * size_mm,
            focal: view.size * height * view.distance,
            principal: Vector2::new(width / 2.0 + view.x * height, height / 2.0 - view.y * height),
        }
    }

    /// Pixels right and down, and depth in millimetres.
    pub fn project(&self, point: Point) -> Point {
        let turned = self.turn * (point - self.centre);
        let depth = self.distance_mm - turned.z;
        Point::new(
            self.principal.x + self.focal * turned.x / depth,
            self.principal.y - self.focal * turned.y / depth,
            depth,
        )
    }

    pub fn unproject(&self, seen: Point) -> Point {
        let scale = seen.z / self.focal;
        let turned = Point::new(
            (seen.x - self.principal.x) * scale,
            (self.principal.y - seen.y) * scale,
            self.distance_mm - seen.z,
        );
        self.turn.inverse() * turned + self.centre
    }

    pub fn pixels_per_mm(&self) -> f32 {
        self.focal / self.distance_mm
    }

    /// The same view with `factor` times the pixels each way.
    pub fn magnified(&self, factor: u32) -> Self {
        let scale = factor as f32;
        Self {
            pixels: self.pixels.map(|pixels| pixels * factor),
            focal: self.focal * scale,
            principal: self.principal * scale,
            ..*self
        }
    }
}
