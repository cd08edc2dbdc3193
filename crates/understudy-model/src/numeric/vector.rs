//! Arithmetic on slices of numbers, written so that the compiler vectorises it, and small searches and orderings.
//!
//! Sums run in eight fixed lanes that are combined in a fixed order, so they come out the same on every processor.

const LANES: usize = 8;

/// Runs `work` compiled for the widest vector instructions that this processor has and the pulp crate is built for.
///
/// Only code that is inlined into the call benefits, so mark the closure `#[inline(always)]`.
#[inline(always)]
pub fn simd_dispatch<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

/// The sum of `term` over the corresponding elements of two slices, which must have the same length.
#[inline(always)]
fn sum_pairs(a: &[f32], b: &[f32], term: impl Fn(f32, f32) -> f32) -> f32 {
    let (a_chunks, a_tail) = a.as_chunks::<LANES>();
    let (b_chunks, b_tail) = b.as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for (a_chunk, b_chunk) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..LANES {
            sums[lane] += term(a_chunk[lane], b_chunk[lane]);
        }
    }
    let tail: f32 = a_tail.iter().zip(b_tail).map(|(&a, &b)| term(a, b)).sum();
    // The lanes are folded in half again and again, which suits vector registers.
    let folded: [f32; LANES / 2] = std::array::from_fn(|lane| sums[lane] + sums[lane + LANES / 2]);
    (folded[0] + folded[2]) + (folded[1] + folded[3]) + tail
}

/// The inner product of two slices of the same length.
#[inline(always)]
pub fn dot(a: &[f32], b: &[f32]) -> f32 {
    sum_pairs(a, b, |a, b| a * b)
}

/// The squared Euclidean distance between two slices of the same length.
#[inline(always)]
pub fn squared_distance(a: &[f32], b: &[f32]) -> f32 {
    sum_pairs(a, b, |a, b| (a - b) * (a - b))
}

/// Computes `target += scale · source`, as far as the shorter of the two slices goes.
#[inline(always)]
pub fn add_scaled(target: &mut [f32], scale: f32, source: &[f32]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target += scale * source;
    }
}

/// The smaller of two numbers that are not NaN. Unlike `f32::min`, it compiles to one instruction on x86.
#[inline(always)]
pub fn fast_min(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// `count` indices spread evenly over `0..len`, with both ends included if `count` is two or more. If `len` is less
/// than `count`, it gives every index.
pub fn linspace(len: usize, count: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
    let count = count.min(len);
    (0..count).map(move |step| step * (len - 1) / (count - 1).max(1))
}

/// The indices of `values`, from that of the largest value to that of the smallest. Equal values keep their order.
pub fn argsort_descending(values: &[f32]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
    order
}

/// The largest of the values, or zero if none is positive.
#[inline]
pub fn max_or_zero(values: impl IntoIterator<Item = f32>) -> f32 {
    values.into_iter().fold(0.0, f32::max)
}

/// The item with the smallest key, or the first of several that tie. Each key is computed once. Returns `None` if there
/// are no items.
#[inline]
pub fn argmin<T>(items: impl IntoIterator<Item = T>, key: impl Fn(&T) -> f32) -> Option<T> {
    let keyed = items.into_iter().map(|item| (key(&item), item));
    keyed.min_by(|(a_key, _), (b_key, _)| a_key.total_cmp(b_key)).map(|(_, item)| item)
}
