//! What the fit check reports about one printed piece.

use understudy_model::Point;

pub struct FitFindings {
    /// Each of these keeps the piece from being assembled.
    pub flaws: Vec<Flaw>,
    /// The area of visible surface under which the material is thinner than [`FitFindings::THIN_MM`].
    pub thin_mm2: f32,
}

impl FitFindings {
    /// Resin that is thinner than this tears off its supports, or chips in handling.
    pub const THIN_MM: f32 = 0.3;
}

/// Something that is wrong with a piece, and where.
#[derive(Clone, Debug)]
pub struct Flaw {
    pub kind: FlawKind,
    /// Points that mark it, in head space. There is at least one.
    pub places: Vec<Point>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FlawKind {
    /// The piece shares this volume with a piece of another part.
    Overlaps { other_part: usize, mm3: f64 },
    /// This share of the piece's surface would run into another part on the way off.
    Trapped { share: f32 },
    /// A magnet's pocket is blocked, or lacks too much of its wall.
    BadPocket,
    /// The socket for the neck's tube lacks too much of its wall.
    BadSocket,
    /// The neck's tube would run into the piece.
    BlocksNeck,
}
