//! Decompresses glTF buffer views that use `EXT_meshopt_compression` or its `KHR_` form, through meshoptimizer.
//!
//! A view's mode picks the decoder, and an optional filter then unpacks each element in place. The C functions may
//! abort on a stride or count that the extension forbids, so those are refused before any is called.

use ::meshopt::ffi;
use anyhow::{Result, bail, ensure};

use super::document::Meshopt;

/// A view that claims to expand by more than this factor is taken to be damaged, and no memory is allocated for it.
const MAX_COMPRESSION_RATIO: usize = 1100;
/// The size in bytes of the largest vertex that the extension allows.
const MAX_VERTEX_STRIDE: usize = 256;

pub fn decompress(view: &Meshopt, compressed: &[u8]) -> Result<Vec<u8>> {
    let count = view.count;
    let stride = view.byte_stride;
    let Some(len) = count.checked_mul(stride).filter(|&len| len <= MAX_COMPRESSION_RATIO * compressed.len()) else {
        bail!("it claims {count} elements, more than its {} compressed bytes hold", compressed.len())
    };
    let is_vertex_stride = (4..=MAX_VERTEX_STRIDE).contains(&stride) && stride.is_multiple_of(4);
    let is_index_stride = stride == 2 || stride == 4;
    let decoder = match view.mode.as_str() {
        "ATTRIBUTES" if is_vertex_stride => ffi::meshopt_decodeVertexBuffer,
        "TRIANGLES" if is_index_stride && count.is_multiple_of(3) => ffi::meshopt_decodeIndexBuffer,
        "INDICES" if is_index_stride => ffi::meshopt_decodeIndexSequence,
        mode => bail!("meshopt mode \"{mode}\" cannot have {count} elements of {stride} bytes"),
    };
    let filter: Option<unsafe extern "C" fn(_, _, _)> = match (view.filter.as_deref(), stride) {
        (None | Some("NONE"), _) => None,
        (Some("OCTAHEDRAL"), 4 | 8) => Some(ffi::meshopt_decodeFilterOct),
        (Some("QUATERNION"), 8) => Some(ffi::meshopt_decodeFilterQuat),
        (Some("COLOR"), 4 | 8) => Some(ffi::meshopt_decodeFilterColor),
        (Some("EXPONENTIAL"), _) if stride.is_multiple_of(4) => Some(ffi::meshopt_decodeFilterExp),
        (Some(filter), _) => bail!("meshopt filter \"{filter}\" cannot have elements of {stride} bytes"),
    };

    let mut words = vec![0_u32; len.div_ceil(size_of::<u32>())];
    // SAFETY: `words` is aligned for every element type and holds `count * stride` bytes, which is all that a decoder
    // writes. It reads no further than the length that it is given.
    let status = unsafe { decoder(words.as_mut_ptr().cast(), count, stride, compressed.as_ptr(), compressed.len()) };
    ensure!(status == 0, "its meshopt data is damaged");
    if let Some(filter) = filter {
        // SAFETY: a filter rewrites those same bytes in place.
        unsafe { filter(words.as_mut_ptr().cast(), count, stride) };
    }
    Ok(bytemuck::cast_slice(&words)[..len].to_vec())
}
