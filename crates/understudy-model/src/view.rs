//! Where a head stands in a picture, and the pinhole camera that puts it there.

use nalgebra::{Rotation3, Vector2, Vector3};
use serde::{Deserialize, Serialize};

use crate::{bounds::Bounds, geometry::Point};

/// By default the head fills this share of the picture's height, which leaves a margin around it.
const DEFAULT_SIZE: f32 = 0.84;
/// By default the camera is this many head sizes away, which gives only mild perspective.
const DEFAULT_DISTANCE: f32 = 6.0;
/// Smaller bounds are treated as this large, so that empty ones do not lead to a division by zero.
const MIN_HEAD_SIZE_MM: f32 = 1e-3;

/// A head's pose in a picture. It does not depend on the picture's size in pixels, so one view serves live view,
/// stills and thumbnails alike.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct View {
    /// The head's rotation about Y, which points up, in degrees. It is applied first.
    pub yaw: f32,
    /// Its rotation about X, which points right, in degrees. It is applied second.
    pub pitch: f32,
    /// Its rotation about Z, which points at the camera, in degrees. It is applied last.
    pub roll: f32,
    /// How far the head's centre is to the right of the picture's, in picture heights.
    pub x: f32,
    /// How far the head's centre is above the picture's, in picture heights.
    pub y: f32,
    /// The head's largest dimension, in picture heights.
    pub size: f32,
    /// The camera's distance from the head's centre, in multiples of the head's largest dimension.
    pub distance: f32,
}

impl Default for View {
    /// The head is centred, and looks into the camera.
    fn default() -> Self {
        Self { yaw: 0.0, pitch: 0.0, roll: 0.0, x: 0.0, y: 0.0, size: DEFAULT_SIZE, distance: DEFAULT_DISTANCE }
    }
}

impl View {
    /// The default view, with the head turned by angles in degrees.
    pub fn turned(yaw: f32, pitch: f32) -> Self {
        Self { yaw, pitch, ..Self::default() }
    }
}

/// A pinhole camera that shows a head of given bounds, in a given [`View`], in a picture of a given size.
///
/// It looks straight at the head's centre. A head is moved in the picture by shifting the principal point.
#[derive(Clone, Copy, Debug)]
pub struct PinholeCamera {
    /// The picture's width and height.
    pub picture_size: [u32; 2],
    /// Rotates head space into the camera's axes: X right, Y up and Z toward the camera.
    pub camera_from_head: Rotation3<f32>,
    /// The head's largest dimension.
    pub head_size_mm: f32,
    head_centre: Point,
    distance_mm: f32,
    focal_length_pixels: f32,
    /// The pixel at which the head's centre appears.
    principal_point: Vector2<f32>,
}

impl PinholeCamera {
    pub fn new(view: View, bounds: Bounds, pixels: [u32; 2]) -> Self {
        let rotation = |axis, degrees: f32| Rotation3::from_axis_angle(&axis, degrees.to_radians());
        let [width, height] = pixels.map(|pixels| pixels as f32);
        let size_mm = bounds.size().max().max(MIN_HEAD_SIZE_MM);
        Self {
            picture_size: pixels,
            camera_from_head: rotation(Vector3::z_axis(), view.roll)
                * rotation(Vector3::x_axis(), view.pitch)
                * rotation(Vector3::y_axis(), view.yaw),
            head_size_mm: size_mm,
            head_centre: bounds.centre(),
            distance_mm: view.distance * size_mm,
            focal_length_pixels: view.size * height * view.distance,
            principal_point: Vector2::new(width / 2.0 + view.x * height, height / 2.0 - view.y * height),
        }
    }

    /// Takes a point in head space to pixels right, pixels down, and its depth from the camera in millimetres.
    #[inline]
    pub fn project(&self, point: Point) -> Point {
        let rotated = self.camera_from_head * (point - self.head_centre);
        let depth = self.distance_mm - rotated.z;
        Point::new(
            self.principal_point.x + self.focal_length_pixels * rotated.x / depth,
            self.principal_point.y - self.focal_length_pixels * rotated.y / depth,
            depth,
        )
    }

    /// Takes pixels right, pixels down and a depth in millimetres back to head space.
    #[inline]
    pub fn unproject(&self, projected: Point) -> Point {
        let mm_per_pixel = projected.z / self.focal_length_pixels;
        let rotated = Point::new(
            (projected.x - self.principal_point.x) * mm_per_pixel,
            (self.principal_point.y - projected.y) * mm_per_pixel,
            self.distance_mm - projected.z,
        );
        self.camera_from_head.inverse() * rotated + self.head_centre
    }

    /// The picture's scale at the depth of the head's centre.
    #[inline]
    pub fn pixels_per_mm(&self) -> f32 {
        self.focal_length_pixels / self.distance_mm
    }

    /// The same camera with `factor` times as many pixels each way.
    pub fn supersampled(&self, factor: u32) -> Self {
        let scale = factor as f32;
        Self {
            picture_size: self.picture_size.map(|pixels| pixels * factor),
            focal_length_pixels: self.focal_length_pixels * scale,
            principal_point: self.principal_point * scale,
            ..*self
        }
    }
}
