//! Turns a coarse character into the smooth one that it stands for, before it is cut into parts.
//!
//! A game's mesh looks smooth only through its shading, and a cage only once it is subdivided. Printed as they are,
//! both show facets. Each connected component is subdivided for as long as its own facets would show, so that fine
//! teeth in a coarse head are not multiplied. Subdivision is linear, so it is applied once to the shape at rest and to
//! each basis vector, and every frame keeps its coordinates.
//!
//! 1. [`creases`] decides which edges stay sharp.
//! 2. [`quads`] joins triangles back into the quadrilaterals that were modelled, which gives a [`polygon_mesh`].
//! 3. [`subdivide`] refines that mesh, and [`facets`] measures whether to go on.

mod creases;
mod facets;
mod levels;
mod polygon_mesh;
mod quads;
mod subdivide;
#[cfg(test)]
mod tests;

pub use self::levels::{SmoothedCharacter, smooth};
