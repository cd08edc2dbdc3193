//! The error for a head that is too small for its wall, its magnets or its neck's socket.

use understudy_model::Remedy;

use crate::tube::Tube;

/// A wall must be thinner than this share of a part's length, or little would be left between opposite walls.
const MAX_WALL_SHARE: f32 = 1.0 / 3.0;

#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", self.cause())]
pub enum NoRoom {
    /// The wall is too thick for the smallest part, which is `part_mm` long.
    Wall { wall_mm: f32, part_mm: f32 },
    /// A magnet of this diameter and thickness fits nowhere behind the named part.
    Magnet { size_mm: [f32; 2], part: String },
    /// A socket for this tube fits nowhere in the core.
    Socket(Tube),
    /// The socket does not fit at the `place` that the user chose. `best` is where it would fit, if anywhere.
    /// Both are X and Z in head space.
    SocketThere { place: [f32; 2], best: Option<[f32; 2]> },
}

impl NoRoom {
    /// Fails if the wall is too thick for the smallest part, which is `part_mm` long.
    pub(crate) fn check_wall(wall_mm: f32, part_mm: f32) -> Result<(), Self> {
        if wall_mm < MAX_WALL_SHARE * part_mm { Ok(()) } else { Err(Self::Wall { wall_mm, part_mm }) }
    }

    /// What is wrong, as a clause in lower case.
    pub fn cause(&self) -> String {
        match self {
            Self::Wall { wall_mm, part_mm } => {
                format!("a wall of {wall_mm} mm is too thick for a part {part_mm:.1} mm across")
            }
            Self::Magnet { size_mm: [diameter, thickness], part } => {
                format!("a magnet of {diameter} × {thickness} mm does not fit behind {part}")
            }
            Self::Socket(tube) => format!("the core has no room for a socket that takes {tube}"),
            Self::SocketThere { place: [x, z], best: Some([best_x, best_z]) } => {
                format!("the core has no room for the socket at {x},{z}; there is room at {best_x:.1},{best_z:.1}")
            }
            Self::SocketThere { place: [x, z], best: None } => {
                format!("the core has no room for the socket at {x},{z}")
            }
        }
    }

    /// The setting to change, unless the message already says what to do.
    pub fn remedy(&self) -> Option<Remedy> {
        match self {
            Self::Wall { .. } => Some(Remedy::ThinnerWall),
            Self::Magnet { .. } => Some(Remedy::SmallerMagnet),
            Self::Socket(_) | Self::SocketThere { best: None, .. } => Some(Remedy::SmallerSocket),
            Self::SocketThere { best: Some(_), .. } => None,
        }
    }
}
