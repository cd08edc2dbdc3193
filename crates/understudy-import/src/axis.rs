//! A signed coordinate axis such as `+Y` or `-Z`, and its form as text.

use nalgebra::Vector3;
use serde::Serialize;

/// One of the six directions along the coordinate axes. It is parsed from text like `y` or `-z`, and written like `+Y`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(into = "String")]
pub struct Axis {
    /// 0 for X, 1 for Y and 2 for Z.
    pub(crate) index: usize,
    pub(crate) negative: bool,
}

impl Axis {
    /// The name of every direction. An axis's name is at `2 * index`, or the place after if it is negative.
    pub const NAMES: [&str; 6] = ["+x", "-x", "+y", "-y", "+z", "-z"];
    pub(crate) const Y: Self = Self { index: 1, negative: false };
    pub(crate) const MINUS_Y: Self = Self { index: 1, negative: true };
    pub(crate) const Z: Self = Self { index: 2, negative: false };

    /// The direction that is nearest to a vector's.
    pub(crate) fn nearest_to(vector: Vector3<f32>) -> Self {
        let index = vector.iamax();
        Self { index, negative: vector[index] < 0.0 }
    }

    pub(crate) fn unit_vector(self) -> Vector3<f64> {
        Vector3::ith(self.index, if self.negative { -1.0 } else { 1.0 })
    }

    /// Whether the two lie along the same line, whatever their signs.
    pub(crate) fn is_parallel_to(self, other: Self) -> bool {
        self.index == other.index
    }
}

impl std::str::FromStr for Axis {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let signed = if text.len() == 1 { format!("+{text}") } else { text.to_owned() };
        match Self::NAMES.iter().position(|name| name.eq_ignore_ascii_case(&signed)) {
            Some(position) => Ok(Self { index: position / 2, negative: position % 2 == 1 }),
            None => Err("give x, y or z, with a sign if need be".to_owned()),
        }
    }
}

impl From<Axis> for String {
    fn from(axis: Axis) -> Self {
        Axis::NAMES[2 * axis.index + usize::from(axis.negative)].to_uppercase()
    }
}
