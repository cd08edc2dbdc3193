//! Height maps of one part, as seen from the direction in which it comes off. They tell where something can be put
//! behind its skin, whichever piece it shows.
//!
//! Heights are in millimetres, grow toward the viewer, and are minus infinity where there is nothing. A part's
//! *extremes* are a few of its pieces, chosen to span all that it can look like.

use understudy_model::DepthMap;

use super::part::ShellPart;

/// Mounts and labels are placed to the nearest pixel, which need not be finer than this.
pub const PIXEL_MM: f32 = 0.5;
/// The maps reach this far beyond the part, so that a search near its edge does not wrap into the next row.
const MARGIN_MM: f32 = 8.0;

/// Three maps with the same pixels. Loose meshes, such as brows, count as skin in them.
pub struct Relief {
    /// The lowest that the outer skin lies in any extreme. It is finite only where every extreme has skin.
    pub lowest_skin: DepthMap,
    /// The highest that the outer skin lies in any extreme.
    pub highest_skin: DepthMap,
    /// The lowest of the surfaces that can be seen from any direction, such as the inside of an open mouth.
    pub lowest_visible: DepthMap,
}

impl Relief {
    pub fn of(part: &ShellPart) -> Self {
        let empty = part.empty_depth_map(part.pull.direction, MARGIN_MM, PIXEL_MM);
        let mut lowest_skin = empty.clone();
        part.draw_always_hidden(&mut lowest_skin);
        let mut highest_skin = empty.clone();
        for positions in &part.extremes {
            highest_skin.draw(positions, &part.triangles);
        }
        let mut lowest_visible = empty;
        for &point in &part.visible_points {
            lowest_visible.lower_to(point);
        }
        Self { lowest_skin, highest_skin, lowest_visible }
    }

    /// The number of pixels in a row.
    pub fn width(&self) -> usize {
        self.lowest_skin.size[0]
    }

    pub fn pixel_count(&self) -> usize {
        self.lowest_skin.heights().len()
    }

    /// Whether every extreme has skin over a pixel.
    pub fn is_always_covered(&self, pixel: usize) -> bool {
        self.lowest_skin.heights()[pixel].is_finite()
    }

    /// The pixels within a radius of one pixel. Any beyond a side of the map wrap into the next or the previous row,
    /// and any beyond its ends become its first or its last pixel.
    pub fn disc(&self, centre: usize, radius_mm: f32) -> impl Iterator<Item = usize> + use<> {
        let width = self.width() as isize;
        let last_pixel = self.pixel_count() - 1;
        let reach = (radius_mm / PIXEL_MM).ceil() as isize;
        (-reach..=reach)
            .flat_map(move |y| (-reach..=reach).map(move |x| (x, y)))
            .filter(move |&(x, y)| (x as f32).hypot(y as f32) * PIXEL_MM <= radius_mm)
            .map(move |(x, y)| centre.saturating_add_signed(y * width + x).min(last_pixel))
    }
}
