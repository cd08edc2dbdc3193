//! The user's choices for the printed solids, with their limits: the wall, the magnets and the neck's socket.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use understudy_model::UsageError;

use crate::tube::Tube;

/// How a swapped piece holds on to the core.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Mounting {
    /// The piece and the core each have a pocket for a magnet.
    Magnets,
    /// The core has a printed plug that goes into the piece's pocket.
    Plugs,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SolidSettings {
    /// The thickness of a piece's wall.
    pub wall_mm: f32,
    pub mounting: Mounting,
    /// The diameter and the thickness of a magnet or plug.
    pub magnet_mm: [f32; 2],
    /// How much wider and deeper a pocket is than what goes in it. The socket is as much wider than its tube.
    pub fit_mm: f32,
    /// The neck's tube, for which the core of masks gets a socket. With `None` it gets no socket.
    pub socket: Option<Tube>,
}

impl Default for SolidSettings {
    fn default() -> Self {
        Self {
            wall_mm: 1.5,
            mounting: Mounting::Magnets,
            magnet_mm: [3.0, 2.0],
            fit_mm: 0.1,
            socket: Some(Tube::STANDARD),
        }
    }
}

impl SolidSettings {
    /// A thinner wall does not survive printing and handling.
    pub const WALL_RANGE_MM: RangeInclusive<f32> = 0.6..=20.0;
    /// The limits of a magnet's diameter, and of its thickness.
    pub const MAGNET_RANGE_MM: RangeInclusive<f32> = 0.5..=30.0;
    /// The largest `fit_mm`. Mounts keep their places whatever the fit, so more would leave too little material round a
    /// pocket.
    pub const MAX_FIT_MM: f32 = 0.5;
    pub const FIT_RANGE_MM: RangeInclusive<f32> = 0.0..=Self::MAX_FIT_MM;

    /// Fails if a size is outside its range.
    pub fn check(&self) -> Result<(), UsageError> {
        let is_in_range = Self::WALL_RANGE_MM.contains(&self.wall_mm)
            && Self::FIT_RANGE_MM.contains(&self.fit_mm)
            && self.magnet_mm.iter().all(|size| Self::MAGNET_RANGE_MM.contains(size));
        if !is_in_range {
            let span = |range: RangeInclusive<f32>| format!("{} to {} mm", range.start(), range.end());
            return Err(UsageError::new(format!(
                "a wall is {}, a magnet {} each way, and its fit {}",
                span(Self::WALL_RANGE_MM),
                span(Self::MAGNET_RANGE_MM),
                span(Self::FIT_RANGE_MM)
            )));
        }
        self.socket.map_or(Ok(()), |tube| tube.check())
    }

    /// Whether the wall, the mounting and the magnets are the same. If not, pieces that are made with these settings
    /// may not fit those made with the others. The fit and the socket do not count, since they move no mount.
    pub fn has_same_mounts(&self, other: &Self) -> bool {
        self.wall_mm == other.wall_mm && self.mounting == other.mounting && self.magnet_mm == other.magnet_mm
    }
}

/// How finely solids are made.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Detail {
    /// Good for volumes and pictures, and several times as fast.
    Draft,
    /// Fine enough to print.
    Print,
}
