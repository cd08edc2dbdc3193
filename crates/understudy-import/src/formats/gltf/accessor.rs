//! Reads glTF accessors, the typed arrays in which a file keeps its positions, indices, weights and keyframes.
//!
//! An accessor has elements, such as vectors, which have components. The results are flat lists of components.

use anyhow::{Context, Result, bail, ensure};

use super::{
    document::{Accessor, Sparse, look_up},
    storage::Storage,
};

/// glTF's codes for the type of a component. All are little-endian.
const BYTE: u32 = 5120;
const UNSIGNED_BYTE: u32 = 5121;
const SHORT: u32 = 5122;
const UNSIGNED_SHORT: u32 = 5123;
const UNSIGNED_INT: u32 = 5125;
const FLOAT: u32 = 5126;

/// An accessor with no view stands for zeros, which cost the file nothing. This many cost us 64 MB.
const MAX_IMPLIED_ZEROS: usize = 1 << 24;

/// The components of one element after another.
pub struct Elements<T> {
    pub components: Vec<T>,
    /// How many components make one element.
    pub width: usize,
}

/// Where an array is in a buffer view, and what it holds.
struct ArrayLayout {
    view: usize,
    byte_offset: usize,
    component_type: u32,
    count: usize,
    width: usize,
}

/// Every number that is returned is finite.
pub fn read_floats(storage: &Storage, index: usize) -> Result<Elements<f32>> {
    let accessor = look_up(&storage.document.accessors, index, "accessor")?;
    let convert = |value: f64| normalise(value as f32, accessor);
    let elements = read_accessor(storage, index, convert).with_context(|| format!("accessor {index}"))?;
    let is_finite = elements.components.iter().all(|value| value.is_finite());
    ensure!(is_finite, "accessor {index} holds a value that is not a number");
    Ok(elements)
}

/// Reads numbers that only affect looks, in which exporters do leave some that are not finite. Those become zero.
pub fn read_floats_or_zeros(storage: &Storage, index: usize) -> Result<Elements<f32>> {
    let accessor = look_up(&storage.document.accessors, index, "accessor")?;
    let convert = |value: f64| if value.is_finite() { normalise(value as f32, accessor) } else { 0.0 };
    read_accessor(storage, index, convert).with_context(|| format!("accessor {index}"))
}

pub fn read_indices(storage: &Storage, index: usize) -> Result<Vec<u32>> {
    let elements = read_accessor(storage, index, |value| value as u32).with_context(|| format!("accessor {index}"))?;
    Ok(elements.components)
}

/// Maps an integer component onto 0 to 1, or -1 to 1 if it is signed, if its accessor says so.
pub fn normalise(value: f32, accessor: &Accessor) -> f32 {
    if !accessor.normalized {
        return value;
    }
    let largest = match accessor.component_type {
        BYTE => f32::from(i8::MAX),
        UNSIGNED_BYTE => f32::from(u8::MAX),
        SHORT => f32::from(i16::MAX),
        UNSIGNED_SHORT => f32::from(u16::MAX),
        _ => return value,
    };
    (value / largest).max(-1.0)
}

fn read_accessor<T: Copy + Default>(
    storage: &Storage,
    index: usize,
    convert: impl Fn(f64) -> T,
) -> Result<Elements<T>> {
    let accessor = look_up(&storage.document.accessors, index, "accessor")?;
    let &Accessor { byte_offset, component_type, count, .. } = accessor;
    let width = match accessor.element_type.as_str() {
        "SCALAR" => 1,
        "VEC2" => 2,
        "VEC3" => 3,
        "VEC4" => 4,
        "MAT4" => 16,
        other => bail!("its type \"{other}\" has no use here"),
    };
    let components = match accessor.buffer_view {
        Some(view) => read_array(storage, ArrayLayout { view, byte_offset, component_type, count, width }, &convert)?,
        None if count <= MAX_IMPLIED_ZEROS / width => {
            storage.claim(count * width)?;
            vec![T::default(); count * width]
        }
        None => bail!("it claims {count} elements and holds none"),
    };
    let mut elements = Elements { components, width };
    if let Some(sparse) = &accessor.sparse {
        apply_sparse(storage, accessor, sparse, &convert, &mut elements)?;
    }
    Ok(elements)
}

/// Overwrites the elements that a sparse accessor lists.
fn apply_sparse<T: Copy>(
    storage: &Storage,
    accessor: &Accessor,
    sparse: &Sparse,
    convert: impl Fn(f64) -> T,
    elements: &mut Elements<T>,
) -> Result<()> {
    let width = elements.width;
    let index_layout = ArrayLayout {
        view: sparse.indices.buffer_view,
        byte_offset: sparse.indices.byte_offset,
        component_type: sparse.indices.component_type,
        count: sparse.count,
        width: 1,
    };
    let value_layout = ArrayLayout {
        view: sparse.values.buffer_view,
        byte_offset: sparse.values.byte_offset,
        component_type: accessor.component_type,
        count: sparse.count,
        width,
    };
    let indices = read_array(storage, index_layout, |index| index as usize)?;
    let replacements = read_array(storage, value_layout, convert)?;
    for (index, replacement) in indices.into_iter().zip(replacements.chunks(width)) {
        ensure!(index < accessor.count, "its sparse index {index} is past its {} elements", accessor.count);
        elements.components[index * width..][..width].copy_from_slice(replacement);
    }
    Ok(())
}

fn read_array<T>(storage: &Storage, layout: ArrayLayout, convert: impl Fn(f64) -> T) -> Result<Vec<T>> {
    let ArrayLayout { view, byte_offset, component_type, count, width } = layout;
    let codec = ComponentCodec::of(component_type)?;
    // An offset past the end leaves no bytes, which the check of the count then refuses.
    let bytes = storage.view_bytes(view)?.get(byte_offset..).unwrap_or_default();
    let element_bytes = codec.size * width;
    let stride = storage.document.buffer_views[view].byte_stride.unwrap_or(element_bytes).max(element_bytes);
    let available = bytes.len().checked_sub(element_bytes).map_or(0, |after_first| after_first / stride + 1);
    ensure!(count <= available, "it claims {count} elements, and its buffer view holds {available}");
    storage.claim(count * width)?;
    let components = bytes.chunks(stride).take(count).flat_map(|element| element.chunks(codec.size).take(width));
    Ok(components.map(|component| convert((codec.decode)(component))).collect())
}

/// The size of a component in bytes, and how to decode that many.
struct ComponentCodec {
    size: usize,
    decode: fn(&[u8]) -> f64,
}

impl ComponentCodec {
    fn of(component_type: u32) -> Result<Self> {
        Ok(match component_type {
            BYTE => Self { size: 1, decode: |b| (b[0] as i8).into() },
            UNSIGNED_BYTE => Self { size: 1, decode: |b| b[0].into() },
            SHORT => Self { size: 2, decode: |b| i16::from_le_bytes([b[0], b[1]]).into() },
            UNSIGNED_SHORT => Self { size: 2, decode: |b| u16::from_le_bytes([b[0], b[1]]).into() },
            UNSIGNED_INT => Self { size: 4, decode: |b| u32::from_le_bytes([b[0], b[1], b[2], b[3]]).into() },
            FLOAT => Self { size: 4, decode: |b| f32::from_le_bytes([b[0], b[1], b[2], b[3]]).into() },
            other => bail!("its component type {other} is not one of glTF's"),
        })
    }
}
