//! A dense row-major matrix: a row is a frame, a piece or a basis vector.

use std::ops::{Index, IndexMut, Range};

/// A borrowed matrix of any layout.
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

    pub fn from_values(rows: usize, columns: usize, values: Vec<f32>) -> Self {
        assert_eq!(values.len(), rows * columns, "the values do not fill the matrix");
        Self { rows, columns, values }
    }

    pub fn from_fn(rows: usize, columns: usize, value: impl Fn(usize, usize) -> f32) -> Self {
        let value = &value;
        let values = (0..rows).flat_map(|r| (0..columns).map(move |c| value(r, c))).collect();
        Self { rows, columns, values }
    }

    pub fn from_rows<R: AsRef<[f32]>>(columns: usize, rows: impl IntoIterator<Item = R>) -> Self {
        let mut matrix = Self::zeros(0, columns);
        rows.into_iter().for_each(|row| matrix.push(row.as_ref()));
        matrix
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    pub fn values(&self) -> &[f32] {
        &self.values
    }

    pub fn values_mut(&mut self) -> &mut [f32] {
        &mut self.values
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[f32]> {
        (0..self.rows).map(|row| &self[row])
    }

    pub fn view(&self) -> MatrixView<'_> {
        MatrixView::from_row_major_slice(&self.values, self.rows, self.columns)
    }

    pub fn view_rows(&self, rows: Range<usize>) -> MatrixView<'_> {
        self.view().subrows(rows.start, rows.len())
    }

    pub fn view_mut(&mut self) -> faer::MatMut<'_, f32> {
        faer::MatMut::from_row_major_slice_mut(&mut self.values, self.rows, self.columns)
    }

    pub fn push(&mut self, row: &[f32]) {
        assert_eq!(row.len(), self.columns, "the row has another length");
        self.values.extend_from_slice(row);
        self.rows += 1;
    }

    pub fn append(&mut self, other: &Self) {
        assert_eq!(other.columns, self.columns, "the rows have another length");
        self.values.extend_from_slice(&other.values);
        self.rows += other.rows;
    }

    pub fn truncate(&mut self, rows: usize) {
        self.rows = self.rows.min(rows);
        self.values.truncate(self.rows * self.columns);
    }

    pub fn select(&self, rows: impl IntoIterator<Item = usize>) -> Self {
        Self::from_rows(self.columns, rows.into_iter().map(|row| &self[row]))
    }

    /// Each row cut short, or padded with zeros.
    pub fn with_columns(&self, columns: usize) -> Self {
        let mut resized = Self::zeros(self.rows, columns);
        let shared = columns.min(self.columns);
        for row in 0..self.rows {
            resized[row][..shared].copy_from_slice(&self[row][..shared]);
        }
        resized
    }

    /// The average row, summed in double precision.
    pub fn mean(&self) -> Vec<f32> {
        let mut sums = vec![0.0; self.columns];
        for row in self.iter() {
            sums.iter_mut().zip(row).for_each(|(sum, &value)| *sum += f64::from(value));
        }
        sums.iter().map(|sum| (sum / self.rows.max(1) as f64) as f32).collect()
    }

    /// Adds `scale · offset` to every row.
    pub fn shift(&mut self, scale: f32, offset: &[f32]) {
        (0..self.rows).for_each(|row| super::vector::add_scaled(&mut self[row], scale, offset));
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
