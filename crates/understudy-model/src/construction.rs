//! How a generation's pieces are built: as shells, or as masks and along which cut.

use serde::{Deserialize, Serialize};

use super::{PlanePoint, Point, SeamCurve};

/// Stored with each generation. Whatever changes how solids meet must become a new variant, and the old ones must go
/// on being built as they are, so that a reprint fits the core that was printed before.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "version")]
pub enum Construction {
    /// Thin skins on struts, with seams along the stillest skin.
    #[serde(rename = "shells-1")]
    Shells,
    /// Pieces with flat backs on a flat core.
    #[serde(rename = "masks-1")]
    Masks(MaskCut),
}

/// The two ways of building pieces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Build {
    /// Flat backs on a flat core, which has a socket for the neck
    Masks,
    /// Thin skins on struts, with seams along the stillest skin
    Shells,
}

impl Construction {
    pub fn build(&self) -> Build {
        match self {
            Self::Shells => Build::Shells,
            Self::Masks(_) => Build::Masks,
        }
    }

    pub fn mask_cut(&self) -> Option<&MaskCut> {
        match self {
            Self::Shells => None,
            Self::Masks(cut) => Some(cut),
        }
    }
}

/// The plane on which the masks' backs lie.
///
/// *Plane space* has X to the right, Y up along this plane, and Z out of it along the pull, in millimetres.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct BackPlane {
    /// How far the pull points above straight ahead.
    pub tilt_degrees: f32,
    /// How far the plane lies in front of head space's origin, along the pull.
    pub depth_mm: f32,
}

impl BackPlane {
    /// The direction in which masks come off, in head space.
    pub fn pull(&self) -> Point {
        self.head_from_plane() * Point::z()
    }

    pub fn head_from_plane(&self) -> nalgebra::Isometry3<f32> {
        let turn = nalgebra::UnitQuaternion::from_axis_angle(&Point::x_axis(), -self.tilt_degrees.to_radians());
        turn * nalgebra::Translation3::new(0.0, 0.0, self.depth_mm)
    }

    pub fn to_plane_space(self, in_head_space: Point) -> Point {
        let (sin, cos) = self.tilt_degrees.to_radians().sin_cos();
        let [x, y, z] = in_head_space.into();
        Point::new(x, cos * y - sin * z, sin * y + cos * z - self.depth_mm)
    }

    pub fn to_head_space(self, in_plane_space: Point) -> Point {
        (self.head_from_plane() * nalgebra::Point3::from(in_plane_space)).coords
    }
}

/// Where a head is divided into masks and a core.
///
/// The masks are what lies in front of the plane and above the chin curve. The seams divide that into *cells*:
/// at first there is only cell 0, and seam `i` moves its negative side of one cell into the new cell `i + 1`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MaskCut {
    pub plane: BackPlane,
    /// Keeps a neck or chest that reaches in front of the plane with the core. A chin may hang down in front of it.
    pub chin: Option<SeamCurve>,
    pub seams: Vec<DividingSeam>,
    /// The part that each cell is.
    pub cell_parts: Vec<u8>,
    /// Where the neck's tube would best enter the head, in head space.
    pub neck: [f32; 3],
    /// How far the skin may be changed from a seam between masks. The layout's own band is that of the core's seam.
    pub inner_band_mm: f32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct DividingSeam {
    pub curve: SeamCurve,
    /// The cell that it divides.
    pub cell: usize,
}

impl DividingSeam {
    /// The cell that is reached by asking of each seam on the way whether one is on its negative side.
    pub fn find_cell(seams: &[Self], is_negative: impl Fn(&SeamCurve) -> bool) -> usize {
        let mut cell = 0;
        for (index, seam) in seams.iter().enumerate() {
            if seam.cell == cell && is_negative(&seam.curve) {
                cell = index + 1;
            }
        }
        cell
    }

    pub fn cell_at(seams: &[Self], point: PlanePoint) -> usize {
        Self::find_cell(seams, |curve| curve.signed_distance(point) < 0.0)
    }
}

impl MaskCut {
    /// A mouth that reaches back to the plane gets a floor this thick.
    pub const FLOOR_MM: f32 = 0.8;

    /// The seams that bound a part, each with the sign that its distance has inside the part.
    pub fn seams_around(&self, part: usize) -> Vec<(&SeamCurve, f32)> {
        let mut cell = self.cell_parts.iter().position(|&own| usize::from(own) == part);
        let mut bounds = Vec::new();
        for (index, seam) in self.seams.iter().enumerate().rev() {
            if cell == Some(index + 1) {
                bounds.push((&seam.curve, -1.0));
                cell = Some(seam.cell);
            } else if cell == Some(seam.cell) {
                bounds.push((&seam.curve, 1.0));
            }
        }
        bounds
    }

    /// Whether it describes so many swapped parts, each of them once.
    pub fn has_parts(&self, count: usize) -> bool {
        self.seams.len() + 1 == count
            && self.cell_parts.len() == count
            && (0..count).all(|part| self.cell_parts.contains(&(part as u8)))
            && self.seams.iter().enumerate().all(|(index, seam)| seam.cell <= index)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_positive_tilt_pulls_upward_and_the_two_spaces_agree() {
        let plane = BackPlane { tilt_degrees: 30.0, depth_mm: 4.0 };
        assert!((plane.pull() - Point::new(0.0, 0.5, 0.75_f32.sqrt())).norm() < 1e-6);
        assert!(plane.to_plane_space(4.0 * plane.pull()).norm() < 1e-5);
        let point = Point::new(1.0, -7.0, 3.0);
        assert!((plane.to_head_space(plane.to_plane_space(point)) - point).norm() < 1e-5);
    }

    #[test]
    fn a_part_lies_inside_each_of_the_seams_around_it() {
        let seam = |points: [[f32; 2]; 2], cell| DividingSeam { curve: points.to_vec().try_into().unwrap(), cell };
        let seams = vec![
            seam([[-9.0, 0.0], [9.0, 0.0]], 0),
            seam([[0.0, 0.0], [0.0, 9.0]], 0),
            seam([[-9.0, -5.0], [9.0, -5.0]], 1),
        ];
        let plane = BackPlane { tilt_degrees: 0.0, depth_mm: 0.0 };
        let cut =
            MaskCut { plane, chin: None, seams, cell_parts: vec![1, 2, 0, 3], neck: [0.0; 3], inner_band_mm: 5.0 };
        for (part, point) in
            [[-3.0, 3.0], [3.0, 3.0], [3.0, -3.0], [-3.0, -8.0]].map(PlanePoint::from).into_iter().enumerate()
        {
            assert_eq!(usize::from(cut.cell_parts[DividingSeam::cell_at(&cut.seams, point)]), part);
            let is_inside =
                |part| cut.seams_around(part).iter().all(|(curve, sign)| sign * curve.signed_distance(point) > 0.0);
            assert_eq!((0..4).filter(|&other| is_inside(other)).collect::<Vec<_>>(), [part]);
        }
    }
}
