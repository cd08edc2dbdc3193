//! The types and tools that every other crate shares: meshes, animations, IDs, progress, numerics and text.
//!
//! Geometry is in *head space* unless it says otherwise. That is millimetres at print size, with Y up and the face
//! looking along +Z, and with the head's own motion taken out.
//!
//! This crate is a part of the Understudy program. It promises nothing: any release may change any of it.

mod animation;
mod axes;
mod back_plane;
mod boundary;
mod bounds;
mod character;
mod clip;
mod colour;
mod construction;
mod curves;
mod depth_map;
mod edges;
mod exposure;
mod geometry;
mod hard_sides;
mod ids;
mod inverted;
mod jpeg;
mod layout;
mod lettering;
mod lid;
mod mask_cut;
mod material;
mod mesh;
mod message;
pub mod numeric;
mod openings;
mod progress;
mod rig;
mod sampling;
mod scene;
mod seam_curve;
mod smoothing;
mod surface_colour;
pub mod text;
mod texture;
mod view;

pub use animation::{Film, HeadPose, Performance, ShapeSpace};
pub use axes::ViewAxes;
pub use back_plane::BackPlane;
pub use boundary::{BoundaryEdge, Hole, boundary_edges, find_holes};
pub use bounds::Bounds;
pub use character::Character;
pub use clip::{Clip, Motion, Pose};
pub use colour::{Colour, colour_from_linear, linear_from_srgb};
pub use construction::{Construction, ConstructionKind};
pub use curves::Curves;
pub use depth_map::DepthMap;
pub use edges::{Edges, connected_components, label_components};
pub use exposure::Exposure;
pub use geometry::{
    Point, Transform, Triangle, area_normal, as_coordinates, as_points, corners, vertex_areas, vertex_normals,
};
pub use hard_sides::HardSides;
pub use ids::{Frame, FrameRange, PieceId, Step};
pub use inverted::{facing_outward, inverted_triangles};
pub use jpeg::is_complete_jpeg;
pub use layout::{CORE, EdgeSplit, Layout, PartLayout};
pub use lettering::{distance_to_strokes, lettering_strokes, lettering_width};
pub use mask_cut::{DividingSeam, MaskCut};
pub use material::{Material, MaterialTexture};
pub use mesh::Mesh;
pub use message::{Advisor, Message, Remedy, UsageError};
pub use openings::holes_to_close;
pub use progress::{Cancelled, Progress};
pub use rig::{Rig, RigShape, blend_stops};
pub use sampling::{barycentric_sample, sample_triangle, spiral_directions, view_directions};
pub use scene::{BlendShape, Joint, Node, Scene, SceneObject, SkinWeights};
pub use seam_curve::{PlanePoint, SeamCurve};
pub use smoothing::{Smoothing, Stencil, StencilTerm};
pub use texture::{Texel, Texture, Uv, Wrap};
pub use view::{PinholeCamera, View};
