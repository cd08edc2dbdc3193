//! Buffers, views and accessors: from references to numbers.

use std::{cell::OnceCell, path::Path};

use anyhow::{Context, Result, bail, ensure};
use base64::Engine;

use super::{
    document::{Document, item},
    meshopt,
};
use crate::formats::bytes::RandomAccessFile;

/// An accessor with no view stands for zeros, which cost the file nothing; this many cost us 64 MB.
const MAX_IMPLIED_VALUES: usize = 1 << 24;

/// Buffers are loaded, and views decompressed, when first needed.
pub struct Storage<'a> {
    pub document: &'a Document,
    folder: &'a Path,
    embedded: Option<&'a [u8]>,
    buffers: Vec<OnceCell<Vec<u8>>>,
    views: Vec<OnceCell<Vec<u8>>>,
}

fn cached(cell: &OnceCell<Vec<u8>>, load: impl FnOnce() -> Result<Vec<u8>>) -> Result<&[u8]> {
    if let Some(bytes) = cell.get() {
        return Ok(bytes);
    }
    let bytes = load()?;
    Ok(cell.get_or_init(|| bytes))
}

impl<'a> Storage<'a> {
    pub fn new(document: &'a Document, folder: &'a Path, embedded: Option<&'a [u8]>) -> Self {
        let cells = |count| vec![OnceCell::new(); count];
        Self {
            document,
            folder,
            embedded,
            buffers: cells(document.buffers.len()),
            views: cells(document.buffer_views.len()),
        }
    }

    fn slice(&self, index: usize, offset: usize, len: usize) -> Result<&[u8]> {
        let buffer = item(&self.document.buffers, index, "buffer")?;
        let bytes = match &buffer.uri {
            Some(uri) => cached(&self.buffers[index], || self.load(uri, buffer.byte_length))
                .with_context(|| format!("buffer {index}"))?,
            None => self.embedded.filter(|_| index == 0).with_context(|| format!("buffer {index} has no data"))?,
        };
        let slice = bytes.get(offset..).and_then(|rest| rest.get(..len));
        slice.with_context(|| {
            format!("buffer {index} is cut off: {len} bytes are due at {offset}, and it has {}", bytes.len())
        })
    }

    fn load(&self, uri: &str, len: usize) -> Result<Vec<u8>> {
        if let Some(data) = uri.strip_prefix("data:") {
            let (_, encoded) = data.split_once(";base64,").context("its embedded data is not base64")?;
            return base64::prelude::BASE64_STANDARD.decode(encoded).context("its embedded data is damaged");
        }
        let name = percent_encoding::percent_decode_str(uri).decode_utf8_lossy().replace('\\', "/");
        let has_scheme = uri.split('/').next().is_some_and(|first| first.contains(':'));
        ensure!(
            !has_scheme && !name.starts_with('/'),
            "it is at the address {uri:.80}; nothing is read from the network or by an absolute path, so export a GLB"
        );
        let path = self.folder.join(&name);
        ensure!(path.is_file(), "its file {name} is missing; keep it beside the scene");
        RandomAccessFile::open(&path).and_then(|file| file.read(0, len as u64)).context(name)
    }

    pub fn view(&self, index: usize) -> Result<&[u8]> {
        let view = item(&self.document.buffer_views, index, "buffer view")?;
        let Some(packed) = &view.extensions.meshopt else {
            return self.slice(view.buffer, view.byte_offset, view.byte_length);
        };
        let decode = || meshopt::decode(packed, self.slice(packed.buffer, packed.byte_offset, packed.byte_length)?);
        cached(&self.views[index], decode).with_context(|| format!("buffer view {index}"))
    }

    /// An accessor's values, and how many make one element.
    pub fn floats(&self, index: usize) -> Result<(Vec<f32>, usize)> {
        let accessor = item(&self.document.accessors, index, "accessor")?;
        let convert = |value: f64| normalise(value as f32, accessor.component_type, accessor.normalized);
        let (values, width) = self.read(index, convert).with_context(|| format!("accessor {index}"))?;
        ensure!(values.iter().all(|value| value.is_finite()), "accessor {index} holds a value that is not a number");
        Ok((values, width))
    }

    pub fn indices(&self, index: usize) -> Result<Vec<u32>> {
        Ok(self.read(index, |value| value as u32).with_context(|| format!("accessor {index}"))?.0)
    }

    fn read<T: Copy + Default>(&self, index: usize, convert: impl Fn(f64) -> T) -> Result<(Vec<T>, usize)> {
        let accessor = item(&self.document.accessors, index, "accessor")?;
        let width = match accessor.kind.as_str() {
            "SCALAR" => 1,
            "VEC2" => 2,
            "VEC3" => 3,
            "VEC4" => 4,
            "MAT4" => 16,
            other => bail!("its type \"{other}\" has no use here"),
        };
        let shape = (accessor.component_type, accessor.count, width);
        let mut values = match accessor.buffer_view {
            Some(view) => self.elements(view, accessor.byte_offset, shape, &convert)?,
            None if accessor.count <= MAX_IMPLIED_VALUES / width => vec![T::default(); accessor.count * width],
            None => bail!("it claims {} elements and holds none", accessor.count),
        };
        if let Some(sparse) = &accessor.sparse {
            let (at, with) = (&sparse.indices, &sparse.values);
            let rows = self
                .elements(at.buffer_view, at.byte_offset, (at.component_type, sparse.count, 1), |row| row as usize)?;
            let changes =
                self.elements(with.buffer_view, with.byte_offset, (shape.0, sparse.count, width), &convert)?;
            for (row, change) in rows.into_iter().zip(changes.chunks(width)) {
                ensure!(row < accessor.count, "its sparse index {row} is past its {} elements", accessor.count);
                values[row * width..][..width].copy_from_slice(change);
            }
        }
        Ok((values, width))
    }

    fn elements<T>(
        &self,
        view: usize,
        offset: usize,
        (kind, count, width): (u32, usize, usize),
        convert: impl Fn(f64) -> T,
    ) -> Result<Vec<T>> {
        let (size, decode): (usize, fn(&[u8]) -> f64) = match kind {
            5120 => (1, |b| (b[0] as i8).into()),
            5121 => (1, |b| b[0].into()),
            5122 => (2, |b| i16::from_le_bytes([b[0], b[1]]).into()),
            5123 => (2, |b| u16::from_le_bytes([b[0], b[1]]).into()),
            5125 => (4, |b| u32::from_le_bytes([b[0], b[1], b[2], b[3]]).into()),
            5126 => (4, |b| f32::from_le_bytes([b[0], b[1], b[2], b[3]]).into()),
            other => bail!("its component type {other} is not one of glTF's"),
        };
        let bytes = self.view(view)?.get(offset..).unwrap_or_default();
        let stride = self.document.buffer_views[view].byte_stride.unwrap_or(0).max(size * width);
        let held = bytes.len().checked_sub(size * width).map_or(0, |spare| spare / stride + 1);
        ensure!(count <= held, "it claims {count} elements, and its buffer view holds {held}");
        let components = bytes.chunks(stride).take(count).flat_map(|element| element.chunks(size).take(width));
        Ok(components.map(|component| convert(decode(component))).collect())
    }
}

/// Maps an integer component onto 0 to 1, or -1 to 1, if its accessor says so.
pub fn normalise(value: f32, component_type: u32, normalized: bool) -> f32 {
    let largest = match component_type {
        5120 if normalized => 127.0,
        5121 if normalized => 255.0,
        5122 if normalized => 32767.0,
        5123 if normalized => 65535.0,
        _ => return value,
    };
    (value / largest).max(-1.0)
}
