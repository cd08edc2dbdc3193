//! What every other crate speaks of: meshes, animations, IDs, progress, numerics and text.
//!
//! Head space is millimetres at print size, Y up, facing +Z, with the head's own motion taken out.
//!
//! This crate is a part of the Understudy program. It promises nothing: any release may change any of it.

mod animation;
mod axes;
mod boundary;
mod character;
mod construction;
mod curves;
mod depth_map;
mod edges;
mod exposure;
mod geometry;
mod ids;
mod inverted;
mod jpeg;
mod layout;
mod lettering;
mod mesh;
mod message;
pub mod numeric;
mod openings;
mod progress;
mod rig;
mod scene;
mod seam_curve;
pub mod text;
mod view;

pub use animation::{Film, HeadPose, Performance, ShapeSpace};
pub use axes::Axes;
pub use boundary::{BoundaryEdge, Hole, boundary_edges, holes};
pub use character::Character;
pub use construction::{BackPlane, Build, Construction, DividingSeam, MaskCut};
pub use curves::Curves;
pub use depth_map::{DepthMap, spiral_directions, view_directions};
pub use edges::{Edges, components, connected_groups};
pub use exposure::Exposure;
pub use geometry::{
    Bounds, Point, Triangle, area_normal, corners, flat, points, scatter, spread_weights, vertex_areas, vertex_normals,
};
pub use ids::{Frame, FrameRange, PieceId, Step};
pub use inverted::{facing_outward, inverted_triangles};
pub use jpeg::jpeg_ends;
pub use layout::{CORE, Layout, PartLayout, Split};
pub use lettering::{distance_to_strokes, lettering_width, strokes};
pub use mesh::{Colour, Material, Mesh, colour_from_linear, linear_from_byte};
pub use message::{Advisor, Message, Remedy, UsageError};
pub use openings::holes_to_close;
pub use progress::{Cancelled, Progress};
pub use rig::{Rig, RigShape, stop_shares};
pub use scene::{Clip, Influences, Joint, Motion, Node, Object, Pose, Scene, Shape, Transform};
pub use seam_curve::{PlanePoint, SeamCurve};
pub use view::{Lens, View};
