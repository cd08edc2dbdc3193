//! A dense row-major matrix of single-precision numbers.
//!
//! It is used as a list of rows, such as frames or basis vectors: `matrix[row]` is a slice, and rows can be appended.

use std::ops::{Index, IndexMut, Range};

use super::vector::add_scaled;

/// A borrowed matrix of any layout, which can be transposed or sliced without copying.
pub type MatrixView<'a> = faer::MatRef<'a, f32>;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Matrix {
    rows: usize,
    columns: usize,
    values: Vec<f32>,
}

impl Matrix {
    pub fn zeros(rows: usize, columns: usize) -> Self {
        Self { rows, columns, values: vec![0.0; rows * columns] }
    }

    /// Takes the values row by row. It panics if their number is not `rows` times `columns`.
    pub fn from_values(rows: usize, columns: usize, values: Vec<f32>) -> Self {
        assert_eq!(values.len(), rows * columns, "the values do not fill the matrix");
        Self { rows, columns, values }
    }

    /// Computes each value from its row and its column.
    pub fn from_fn(rows: usize, columns: usize, value_at: impl Fn(usize, usize) -> f32) -> Self {
        let mut values = Vec::with_capacity(rows * columns);
        for row in 0..rows {
            values.extend((0..columns).map(|column| value_at(row, column)));
        }
        Self { rows, columns, values }
    }

    /// Copies rows, each of which must have `columns` values.
    pub fn from_rows<R: AsRef<[f32]>>(columns: usize, rows: impl IntoIterator<Item = R>) -> Self {
        let mut matrix = Self::zeros(0, columns);
        for row in rows {
            matrix.push_row(row.as_ref());
        }
        matrix
    }

    /// The number of rows.
    #[inline]
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    #[inline]
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// All the values, row by row.
    #[inline]
    pub fn values(&self) -> &[f32] {
        &self.values
    }

    #[inline]
    pub fn values_mut(&mut self) -> &mut [f32] {
        &mut self.values
    }

    /// The rows, in order.
    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[f32]> {
        (0..self.rows).map(|row| &self[row])
    }

    #[inline]
    pub fn view(&self) -> MatrixView<'_> {
        MatrixView::from_row_major_slice(&self.values, self.rows, self.columns)
    }

    #[inline]
    pub fn view_rows(&self, rows: Range<usize>) -> MatrixView<'_> {
        self.view().subrows(rows.start, rows.len())
    }

    #[inline]
    pub fn view_mut(&mut self) -> faer::MatMut<'_, f32> {
        faer::MatMut::from_row_major_slice_mut(&mut self.values, self.rows, self.columns)
    }

    /// Adds a row at the end. It panics if the row has the wrong length.
    #[inline]
    pub fn push_row(&mut self, row: &[f32]) {
        assert_eq!(row.len(), self.columns, "the row has another length");
        self.values.extend_from_slice(row);
        self.rows += 1;
    }

    /// Adds another matrix's rows at the end. It panics if they have the wrong length.
    pub fn append(&mut self, other: &Self) {
        assert_eq!(other.columns, self.columns, "the rows have another length");
        self.values.extend_from_slice(&other.values);
        self.rows += other.rows;
    }

    /// Keeps at most the first `rows` rows.
    pub fn truncate(&mut self, rows: usize) {
        self.rows = self.rows.min(rows);
        self.values.truncate(self.rows * self.columns);
    }

    /// A copy of the rows with the given indices, in the order given.
    pub fn select_rows(&self, rows: impl IntoIterator<Item = usize>) -> Self {
        Self::from_rows(self.columns, rows.into_iter().map(|row| &self[row]))
    }

    /// A copy in which each row is cut short, or padded with zeros, to the given length.
    pub fn with_columns(&self, columns: usize) -> Self {
        let mut resized = Self::zeros(self.rows, columns);
        let shared = columns.min(self.columns);
        for row in 0..self.rows {
            resized[row][..shared].copy_from_slice(&self[row][..shared]);
        }
        resized
    }

    /// The average of the rows, summed in double precision. It is all zeros if there are none.
    pub fn mean_row(&self) -> Vec<f32> {
        let mut sums = vec![0.0_f64; self.columns];
        for row in self.iter() {
            for (sum, &value) in sums.iter_mut().zip(row) {
                *sum += f64::from(value);
            }
        }
        sums.iter().map(|sum| (sum / self.rows.max(1) as f64) as f32).collect()
    }

    /// Adds `scale · offset` to every row.
    pub fn add_to_rows(&mut self, scale: f32, offset: &[f32]) {
        for row in 0..self.rows {
            add_scaled(&mut self[row], scale, offset);
        }
    }
}

impl Index<usize> for Matrix {
    type Output = [f32];

    #[inline(always)]
    fn index(&self, row: usize) -> &[f32] {
        &self.values[row * self.columns..][..self.columns]
    }
}

impl IndexMut<usize> for Matrix {
    #[inline(always)]
    fn index_mut(&mut self, row: usize) -> &mut [f32] {
        &mut self.values[row * self.columns..][..self.columns]
    }
}
