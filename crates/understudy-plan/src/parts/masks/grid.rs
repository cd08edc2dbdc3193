//! A grid of square cells over a rectangle of the back plane, which is the plane that the masks' flat backs lie on.
//!
//! Columns count along X and rows along Y, both from 0 at the lowest corner. Values for the cells are stored column by
//! column. A point outside the grid counts as in the nearest cell.

use understudy_model::{Bounds, PlanePoint};

#[derive(Clone, Copy)]
pub struct Grid {
    /// The corner that has the least X and Y.
    pub origin: PlanePoint,
    /// The side of a cell.
    pub cell_mm: f32,
    pub columns: usize,
    pub rows: usize,
}

impl Grid {
    /// A grid that covers the points with a margin of at least one cell. It has at least two rows and two columns.
    pub fn covering(points: impl Iterator<Item = PlanePoint>, cell_mm: f32) -> Self {
        let bounds = Bounds::of(points.map(|point| point.push(0.0))).grown(cell_mm);
        let cells_across = |length_mm: f32| (length_mm / cell_mm) as usize + 2;
        let size = bounds.size();
        Self { origin: bounds.low.xy(), cell_mm, columns: cells_across(size.x), rows: cells_across(size.y) }
    }

    pub fn cell_count(&self) -> usize {
        self.columns * self.rows
    }

    pub fn row_at(&self, y: f32) -> usize {
        (((y - self.origin.y) / self.cell_mm) as usize).min(self.rows - 1)
    }

    /// The index of the cell that contains a point. The cells of one column have consecutive indices.
    pub fn index_at(&self, point: PlanePoint) -> usize {
        let column = (((point.x - self.origin.x) / self.cell_mm) as usize).min(self.columns - 1);
        column * self.rows + self.row_at(point.y)
    }

    pub fn column_middle_x(&self, column: usize) -> f32 {
        self.origin.x + (column as f32 + 0.5) * self.cell_mm
    }

    pub fn row_middle_y(&self, row: usize) -> f32 {
        self.origin.y + (row as f32 + 0.5) * self.cell_mm
    }

    pub fn row_top_y(&self, row: usize) -> f32 {
        self.row_middle_y(row) + self.cell_mm / 2.0
    }
}
