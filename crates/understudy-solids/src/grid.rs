//! Values on a regular grid.

use rayon::prelude::*;
use understudy_model::{Bounds, Point};

#[derive(Clone, Copy, Debug)]
pub struct Grid {
    pub origin: Point,
    pub step: f32,
    /// X runs fastest.
    pub size: [usize; 3],
}

impl Grid {
    pub fn over(bounds: Bounds, step: f32) -> Self {
        // An odd offset keeps the nodes off a head's plane of symmetry, where many vertices lie.
        let origin = bounds.low.add_scalar(-0.37 * step);
        Self { origin, step, size: [0, 1, 2].map(|axis| (bounds.size()[axis] / step) as usize + 3) }
    }

    pub fn len(&self) -> usize {
        self.size.iter().product()
    }

    pub fn strides(&self) -> [usize; 3] {
        [1, self.size[0], self.size[0] * self.size[1]]
    }

    #[inline]
    pub fn cell(&self, index: usize) -> [usize; 3] {
        [index % self.size[0], index / self.size[0] % self.size[1], index / (self.size[0] * self.size[1])]
    }

    #[inline]
    pub fn at(&self, [x, y, z]: [usize; 3]) -> Point {
        self.origin + Point::new(x as f32, y as f32, z as f32) * self.step
    }

    #[inline]
    pub fn point(&self, index: usize) -> Point {
        self.at(self.cell(index))
    }

    pub fn nearest(&self, point: Point) -> Option<usize> {
        let at = ((point - self.origin) / self.step).add_scalar(0.5);
        let is_inside = (0..3).all(|axis| at[axis] >= 0.0 && (at[axis] as usize) < self.size[axis]);
        is_inside.then(|| (0..3).map(|axis| at[axis] as usize * self.strides()[axis]).sum())
    }

    /// Visits the nodes within some bounds.
    #[inline]
    pub fn within(&self, bounds: Bounds, mut visit: impl FnMut(usize, Point)) {
        let (low, high) = ((bounds.low - self.origin) / self.step, (bounds.high - self.origin) / self.step);
        let [xs, ys, zs] =
            [0, 1, 2].map(|axis| (low[axis] + 1.0) as usize..((high[axis] + 1.0) as usize).min(self.size[axis]));
        for z in zs {
            for y in ys.clone() {
                xs.clone().for_each(|x| visit(x + self.size[0] * (y + self.size[1] * z), self.at([x, y, z])));
            }
        }
    }

    /// The six neighbours, less those beyond the grid's ends. Its rows join up at the sides, where all is air.
    #[inline]
    pub fn neighbours(&self, index: usize) -> impl Iterator<Item = usize> + use<> {
        let len = self.len();
        self.strides()
            .into_iter()
            .flat_map(move |stride| [index.wrapping_sub(stride), index + stride])
            .filter(move |&other| other < len)
    }

    /// Each node's distance to the nearest source, or `reach` if that is less. One axis at a time,
    /// a node takes the least squared distance that those in line with it offer.
    pub fn distances(&self, reach: f32, is_source: impl Fn(usize) -> bool + Sync) -> Vec<f32> {
        let most = ((reach / self.step).ceil() as usize).min(120);
        let start = (0..self.len())
            .into_par_iter()
            .map(|index| if is_source(index) { 0 } else { (most * most) as i16 })
            .collect();
        let squares = self.strides().into_iter().fold(start, |from: Vec<i16>, stride| {
            self.along(&from, stride, 1..most, |own, other, apart| own.min(other + (apart * apart) as i16))
        });
        squares.par_iter().map(|&square| (f32::from(square).sqrt() * self.step).min(reach)).collect()
    }

    /// Each node mixed with its neighbours, which takes the steps out of a field of distances.
    pub fn smoothed(&self, values: Vec<f32>) -> Vec<f32> {
        let summed = self
            .strides()
            .into_iter()
            .fold(values, |from, stride| self.along(&from, stride, 1..2, |own, other, _| own + other));
        summed.into_iter().map(|sum| sum / 27.0).collect()
    }

    /// Folds into each node those some strides before and after it.
    fn along<T: Copy + Send + Sync>(
        &self,
        from: &[T],
        stride: usize,
        aparts: std::ops::Range<usize>,
        fold: impl Fn(T, T, usize) -> T + Sync,
    ) -> Vec<T> {
        const CHUNK: usize = 1 << 13;
        let mut to = from.to_vec();
        to.par_chunks_mut(CHUNK).enumerate().for_each(|(chunk, to)| {
            let start = chunk * CHUNK;
            for apart in aparts.clone() {
                let shift = apart * stride;
                let (after, before) =
                    (from.get(start + shift..).unwrap_or_default(), &from[start.saturating_sub(shift)..]);
                to.iter_mut().zip(after).for_each(|(own, &other)| *own = fold(*own, other, apart));
                let skipped = shift.saturating_sub(start).min(to.len());
                to[skipped..].iter_mut().zip(before).for_each(|(own, &other)| *own = fold(*own, other, apart));
            }
        });
        to
    }
}
