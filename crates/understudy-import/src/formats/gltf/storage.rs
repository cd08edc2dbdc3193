//! Gives the bytes of a glTF file's buffer views.
//!
//! A buffer is a file at a path relative to the scene, base64 text in the JSON, or the binary chunk of a GLB. A view is
//! a range of a buffer, and may be compressed. Buffers are loaded, and views decompressed, when they are first needed.

use std::{cell::OnceCell, path::Path};

use anyhow::{Context, Result, ensure};
use base64::Engine;

use super::{
    document::{Document, look_up},
    meshopt,
};
use crate::formats::bytes::RandomAccessFile;

pub struct Storage<'a> {
    pub document: &'a Document,
    /// The folder that the buffers' paths are relative to.
    folder: &'a Path,
    /// The binary chunk of a GLB, which is buffer 0.
    binary_chunk: Option<&'a [u8]>,
    loaded_buffers: Vec<OnceCell<Vec<u8>>>,
    decompressed_views: Vec<OnceCell<Vec<u8>>>,
}

impl<'a> Storage<'a> {
    pub fn new(document: &'a Document, folder: &'a Path, binary_chunk: Option<&'a [u8]>) -> Self {
        Self {
            document,
            folder,
            binary_chunk,
            loaded_buffers: vec![OnceCell::new(); document.buffers.len()],
            decompressed_views: vec![OnceCell::new(); document.buffer_views.len()],
        }
    }

    pub fn view_bytes(&self, index: usize) -> Result<&[u8]> {
        let view = look_up(&self.document.buffer_views, index, "buffer view")?;
        let Some(compression) = &view.extensions.meshopt else {
            return self.buffer_range(view.buffer, view.byte_offset, view.byte_length);
        };
        let decompress = || {
            let compressed = self.buffer_range(compression.buffer, compression.byte_offset, compression.byte_length)?;
            meshopt::decompress(compression, compressed)
        };
        get_or_load(&self.decompressed_views[index], decompress).with_context(|| format!("buffer view {index}"))
    }

    fn buffer_range(&self, index: usize, offset: usize, len: usize) -> Result<&[u8]> {
        let buffer = look_up(&self.document.buffers, index, "buffer")?;
        let bytes = match &buffer.uri {
            Some(uri) => get_or_load(&self.loaded_buffers[index], || self.load_buffer(uri, buffer.byte_length))
                .with_context(|| format!("buffer {index}"))?,
            None => self.binary_chunk.filter(|_| index == 0).with_context(|| format!("buffer {index} has no data"))?,
        };
        let range = bytes.get(offset..).and_then(|rest| rest.get(..len));
        range.with_context(|| {
            format!("buffer {index} is cut off: {len} bytes are due at {offset}, and it has {}", bytes.len())
        })
    }

    /// Only `data:` addresses and relative paths are followed.
    fn load_buffer(&self, uri: &str, len: usize) -> Result<Vec<u8>> {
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
}

fn get_or_load(cell: &OnceCell<Vec<u8>>, load: impl FnOnce() -> Result<Vec<u8>>) -> Result<&[u8]> {
    if let Some(bytes) = cell.get() {
        return Ok(bytes);
    }
    let bytes = load()?;
    Ok(cell.get_or_init(|| bytes))
}
