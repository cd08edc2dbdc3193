//! Where a head is divided into masks, which are swapped, and a core, which never moves.
//!
//! The masks are what lies in front of the *back plane*, on which their flat backs lie, and above the chin curve.
//! Seams, which are curves on that plane, divide this region into *cells* by binary space partitioning. At first there
//! is only cell 0. Seam `i` then splits one cell: what lies on its positive side (above it, or toward +X if it runs up
//! and down) keeps the cell's number, and the rest becomes the new cell `i + 1`. Each cell that results is one part of
//! the face, such as the top or the bottom.

use serde::{Deserialize, Serialize};

use crate::{
    back_plane::BackPlane,
    seam_curve::{PlanePoint, SeamCurve},
};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MaskCut {
    pub plane: BackPlane,
    /// A curve below which a neck or chest stays with the core, even where it reaches in front of the plane. The chin
    /// itself stays with its mask, even where it hangs below this curve. With `None`, the plane alone divides the masks
    /// from the core.
    pub chin: Option<SeamCurve>,
    /// The seams, in the order in which they split cells.
    pub seams: Vec<DividingSeam>,
    /// For each cell, the index of its part.
    pub cell_parts: Vec<u8>,
    /// The middle of the neck's opening, or the skin under the middle of a head that has none. The socket for the
    /// neck's tube is placed near it. It is in the head's own coordinates, not the plane's.
    pub neck: [f32; 3],
    /// How far from a seam between two masks the skin may be changed. Along the core's seam, the layout's `band_mm`
    /// applies as well.
    pub inner_band_mm: f32,
}

/// A seam that splits one cell in two.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct DividingSeam {
    pub curve: SeamCurve,
    /// The cell that it splits.
    pub cell: usize,
}

impl DividingSeam {
    /// The cell in which something lies, given a test of whether it is on the negative side of a curve.
    #[inline]
    pub fn find_cell(seams: &[Self], is_on_negative_side: impl Fn(&SeamCurve) -> bool) -> usize {
        let mut cell = 0;
        for (index, seam) in seams.iter().enumerate() {
            if seam.cell == cell && is_on_negative_side(&seam.curve) {
                cell = index + 1;
            }
        }
        cell
    }

    /// The cell in which a point of the back plane lies.
    #[inline]
    pub fn cell_at(seams: &[Self], point: PlanePoint) -> usize {
        Self::find_cell(seams, |curve| curve.signed_distance(point) < 0.0)
    }
}

impl MaskCut {
    /// Where the inside of a mouth reaches back to the plane, the mask gets a floor this thick behind it.
    pub const FLOOR_MM: f32 = 0.8;

    /// The seams that bound a part, each with the sign (1 or -1) that its signed distance has inside the part.
    /// The core, which has no cell, has none.
    pub fn seams_around(&self, part: usize) -> Vec<(&SeamCurve, f32)> {
        let Some(mut cell) = self.cell_parts.iter().position(|&cell_part| usize::from(cell_part) == part) else {
            return Vec::new();
        };
        // The splits are undone from last to first, following the part's cell back to cell 0.
        let mut bounding_seams = Vec::new();
        for (index, seam) in self.seams.iter().enumerate().rev() {
            if cell == index + 1 {
                bounding_seams.push((&seam.curve, -1.0));
                cell = seam.cell;
            } else if cell == seam.cell {
                bounding_seams.push((&seam.curve, 1.0));
            }
        }
        bounding_seams
    }

    /// Whether this is a valid cut into `part_count` masks: each part has exactly one cell, and each seam splits a
    /// cell that exists by then.
    pub fn is_valid_for(&self, part_count: usize) -> bool {
        self.seams.len() + 1 == part_count
            && self.cell_parts.len() == part_count
            && (0..part_count).all(|part| self.cell_parts.contains(&(part as u8)))
            && self.seams.iter().enumerate().all(|(index, seam)| seam.cell <= index)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
        let point_in_each_part = [[-3.0, 3.0], [3.0, 3.0], [3.0, -3.0], [-3.0, -8.0]].map(PlanePoint::from);
        for (part, point) in point_in_each_part.into_iter().enumerate() {
            assert_eq!(usize::from(cut.cell_parts[DividingSeam::cell_at(&cut.seams, point)]), part);
            let is_inside =
                |part| cut.seams_around(part).iter().all(|(curve, sign)| sign * curve.signed_distance(point) > 0.0);
            assert_eq!((0..4).filter(|&other| is_inside(other)).collect::<Vec<_>>(), [part]);
        }
    }
}
