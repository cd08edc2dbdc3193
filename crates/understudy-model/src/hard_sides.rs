//! Which sides of a triangle the artist made hard. Smoothing keeps a crease along such a side.
//!
//! Side `i` of a triangle joins its corner `i` to the next corner.

/// The low three bits mark the hard sides. Projects store this byte.
#[derive(Clone, Copy, Debug, Default, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub struct HardSides(u8);

impl HardSides {
    /// For a triangle whose file has no normals, and so does not say which sides are hard.
    pub const UNKNOWN: Self = Self(0);
    /// For a triangle of a mesh that its file declares to be the cage of a subdivision surface. No side is hard.
    pub const CAGE: Self = Self(Self::IS_KNOWN_BIT | Self::IS_CAGE_BIT);
    const IS_KNOWN_BIT: u8 = 1 << 3;
    const IS_CAGE_BIT: u8 = 1 << 4;

    pub fn new(is_hard: [bool; 3]) -> Self {
        let side_bits: u8 = (0..3).map(|side| u8::from(is_hard[side]) << side).sum();
        Self(Self::IS_KNOWN_BIT | side_bits)
    }

    /// The same sides, for the triangle with its last two corners exchanged.
    pub fn reversed(self) -> Self {
        match self.get() {
            Some([first, second, third]) if first != third => Self::new([third, second, first]),
            _ => self,
        }
    }

    /// Whether each side is hard, or `None` if that is unknown.
    pub fn get(self) -> Option<[bool; 3]> {
        let Self(bits) = self;
        (bits & Self::IS_KNOWN_BIT != 0).then(|| [0, 1, 2].map(|side| bits & (1 << side) != 0))
    }
}
