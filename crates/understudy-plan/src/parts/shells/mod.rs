//! Cuts a head into parts that are built as shells, which are thin skins on struts.
//!
//! The seams follow the stillest skin, and each part's skin is connected. [`divide`] runs the stages in this order:
//!
//! 1. [`skin_graph`] turns the skin into a graph of triangles, with the cost of a seam on each edge.
//! 2. [`still_core`] sets aside the skin that never moves, as the core.
//! 3. [`seeds`] finds some skin that is sure to belong to each part, with the help of [`bisect`].
//! 4. [`labelling`] grows the seeds into parts by graph cuts.
//! 5. [`place_loose`] gives teeth, eyeballs and other loose components their parts.
//! 6. [`smooth_seams`] cuts the triangles along smooth seams, and [`connectivity`] keeps each part in one patch.

mod bisect;
mod connectivity;
mod divide;
mod labelling;
mod place_loose;
mod seeds;
mod skin_graph;
mod smooth_seams;
mod still_core;

pub use self::divide::divide_into_shells;
