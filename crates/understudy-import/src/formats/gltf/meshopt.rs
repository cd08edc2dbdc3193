//! Buffer views compressed by meshoptimizer.

use ::meshopt::ffi;
use anyhow::{Result, bail, ensure};

use super::document::Meshopt;

/// The codec cannot pack tighter than this, even a run of zeros.
const BEST_RATIO: usize = 1100;

pub fn decode(view: &Meshopt, packed: &[u8]) -> Result<Vec<u8>> {
    let (count, stride) = (view.count, view.byte_stride);
    let len = count.checked_mul(stride).filter(|&len| len <= BEST_RATIO * packed.len());
    let Some(len) = len else {
        bail!("it claims {count} elements, more than its {} compressed bytes hold", packed.len())
    };
    // The decoders abort on a stride or count that the extension forbids, so those are refused here.
    let is_index = stride == 2 || stride == 4;
    let decoder = match view.mode.as_str() {
        "ATTRIBUTES" if (4..=256).contains(&stride) && stride % 4 == 0 => ffi::meshopt_decodeVertexBuffer,
        "TRIANGLES" if is_index && count % 3 == 0 => ffi::meshopt_decodeIndexBuffer,
        "INDICES" if is_index => ffi::meshopt_decodeIndexSequence,
        mode => bail!("meshopt mode \"{mode}\" cannot have {count} elements of {stride} bytes"),
    };
    let filter: Option<unsafe extern "C" fn(_, _, _)> = match (view.filter.as_deref(), stride) {
        (None | Some("NONE"), _) => None,
        (Some("OCTAHEDRAL"), 4 | 8) => Some(ffi::meshopt_decodeFilterOct),
        (Some("QUATERNION"), 8) => Some(ffi::meshopt_decodeFilterQuat),
        (Some("COLOR"), 4 | 8) => Some(ffi::meshopt_decodeFilterColor),
        (Some("EXPONENTIAL"), _) if stride % 4 == 0 => Some(ffi::meshopt_decodeFilterExp),
        (Some(filter), _) => bail!("meshopt filter \"{filter}\" cannot have elements of {stride} bytes"),
    };
    let mut words = vec![0_u32; len.div_ceil(4)];
    // SAFETY: `words` is aligned for every element type and holds `count * stride` bytes, which is
    // all that a decoder writes. It reads no further than the length that it is given.
    let status = unsafe { decoder(words.as_mut_ptr().cast(), count, stride, packed.as_ptr(), packed.len()) };
    ensure!(status == 0, "its meshopt data is damaged");
    if let Some(filter) = filter {
        // SAFETY: a filter rewrites those same bytes in place.
        unsafe { filter(words.as_mut_ptr().cast(), count, stride) };
    }
    Ok(bytemuck::cast_slice(&words)[..len].to_vec())
}
