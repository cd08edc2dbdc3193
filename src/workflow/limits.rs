//! The values that a user may give for each setting. The command line and the window both take them from here.
//!
//! The ranges are wide: they catch slips of the hand, and give no advice. A setting that a crate checks for itself,
//! such as the wall's thickness or the number of parts, has its limits in that crate.

use std::ops::RangeInclusive;

/// A character's printed height.
pub const HEIGHT_MM: RangeInclusive<f32> = 5.0..=1000.0;
/// Frames or samples a second.
pub const FRAME_RATE: RangeInclusive<f64> = 0.1..=1000.0;
/// The length of a shot, and the frames that one edit may add to it.
pub const SHOT_FRAMES: RangeInclusive<usize> = 1..=1_000_000;
/// The solver's λ: the weight of errors in velocity against errors in position.
pub const TIMING_WEIGHT: RangeInclusive<f32> = 0.0..=10_000.0;
/// What a swap costs the solver, in multiples of a frame's mean energy (its weighted squared error).
pub const SWAP_PENALTY: RangeInclusive<f32> = 0.0..=1e6;
/// Frames that each piece is held for: 2 is shooting on twos.
pub const HOLD_FRAMES: RangeInclusive<usize> = 1..=12;
/// The factor on the solver's number of search rounds.
pub const EFFORT: RangeInclusive<f32> = 0.0..=1000.0;
/// How much a frame's error in position counts for the solver, where 1 is usual.
pub const FRAME_WEIGHT: RangeInclusive<f32> = 0.001..=1000.0;
/// The error that a library may be asked to stay within.
pub const ERROR_MM: RangeInclusive<f32> = 0.001..=1000.0;
/// The money or the printer hours that a library may be asked to stay within.
pub const BUDGET: RangeInclusive<f32> = 0.0..=1e9;
/// How far forward the plane of the masks' flat backs lies.
pub const PLANE_DEPTH_MM: RangeInclusive<f32> = -10_000.0..=10_000.0;
/// How far from a seam the skin may be changed.
pub const BAND_MM: RangeInclusive<f32> = 0.5..=1000.0;
/// The number of columns, or of rows, of slots in a storage box.
pub const TRAY_SIDE: RangeInclusive<usize> = 1..=100;
/// How far apart in the shooting order two neighbouring frames of a shot may be allowed to lie.
pub const STRAY_STEPS: RangeInclusive<usize> = 1..=10_000_000;
/// The time that it takes to change one part's piece on the puppet.
pub const SWAP_SECONDS: RangeInclusive<f32> = 0.1..=3600.0;
/// The wait between pressing the key and firing the shutter.
pub const SETTLE_SECONDS: RangeInclusive<f32> = 0.0..=60.0;
/// The wait between changing the lights and firing the shutter.
pub const LIGHT_SECONDS: RangeInclusive<f32> = 0.0..=60.0;
/// How many frames of video are averaged into one picture.
pub const AVERAGED_FRAMES: RangeInclusive<usize> = 1..=256;
/// How long the lights that mark pieces in a tray stay on.
pub const LIT_SECONDS: RangeInclusive<f32> = 0.1..=3600.0;
/// The pictures that one command may be asked to take.
pub const CAPTURE_COUNT: RangeInclusive<usize> = 1..=100_000_000;
