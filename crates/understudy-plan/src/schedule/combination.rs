//! The pieces that make up a face, and the cost of changing from one face to another.

/// For each part of the head, the number of the piece that is mounted there.
pub type Combination<'a> = &'a [u32];

/// How many parts have different pieces: the Hamming distance.
pub fn swaps_between(a: Combination, b: Combination) -> usize {
    a.iter().zip(b).filter(|(a, b)| a != b).count()
}

/// The time that those swaps take. `swap_seconds` gives the time of one swap for each part.
#[inline]
pub fn seconds_between(a: Combination, b: Combination, swap_seconds: &[f32]) -> f32 {
    (0..a.len()).filter(|&part| a[part] != b[part]).map(|part| swap_seconds[part]).sum()
}
