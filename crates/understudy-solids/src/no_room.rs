//! What a head is too small for.

use understudy_model::Remedy;

use super::Tube;

/// A wall may take up to this share of the part that it is in.
const MAX_WALL_SHARE: f32 = 1.0 / 3.0;

#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", self.cause())]
pub enum NoRoom {
    Wall {
        wall_mm: f32,
        part_mm: f32,
    },
    Magnet {
        size_mm: [f32; 2],
        part: String,
    },
    Socket(Tube),
    /// The places are X and Z in head space.
    SocketThere {
        place: [f32; 2],
        usual: Option<[f32; 2]>,
    },
}

impl NoRoom {
    /// `part_mm` is the length of the smallest part.
    pub(super) fn check_wall(wall_mm: f32, part_mm: f32) -> Result<(), Self> {
        if wall_mm < MAX_WALL_SHARE * part_mm { Ok(()) } else { Err(Self::Wall { wall_mm, part_mm }) }
    }

    pub fn cause(&self) -> String {
        match self {
            Self::Wall { wall_mm, part_mm } => {
                format!("a wall of {wall_mm} mm is too thick for a part {part_mm:.1} mm across")
            }
            Self::Magnet { size_mm: [diameter, thickness], part } => {
                format!("a magnet of {diameter} × {thickness} mm does not fit behind {part}")
            }
            Self::Socket(tube) => format!("the core has no room for a socket that takes {tube}"),
            Self::SocketThere { place: [x, z], usual: Some([usual_x, usual_z]) } => {
                format!("the core has no room for the socket at {x},{z}; there is room at {usual_x:.1},{usual_z:.1}")
            }
            Self::SocketThere { place: [x, z], usual: None } => {
                format!("the core has no room for the socket at {x},{z}")
            }
        }
    }

    pub fn remedy(&self) -> Option<Remedy> {
        match self {
            Self::Wall { .. } => Some(Remedy::ThinnerWall),
            Self::Magnet { .. } => Some(Remedy::SmallerMagnet),
            Self::Socket(_) | Self::SocketThere { usual: None, .. } => Some(Remedy::SmallerSocket),
            Self::SocketThere { usual: Some(_), .. } => None,
        }
    }
}
