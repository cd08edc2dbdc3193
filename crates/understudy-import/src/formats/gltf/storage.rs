//! Gives the bytes of a glTF file's buffer views.
//!
//! A buffer is a file at a path relative to the scene, base64 text in the JSON, or the binary chunk of a GLB. A view is
//! a range of a buffer, and may be compressed. Buffers are loaded, and views decompressed, when they are first needed.
//!
//! A file can declare arrays that it does not hold, or use the same bytes any number of times. So the amount that may be
//! read from it is limited, in proportion to the data that it has.

use std::{
    cell::{Cell, OnceCell, RefCell},
    collections::HashSet,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use base64::Engine;

use super::{
    document::{Document, look_up},
    meshopt,
};
use crate::formats::bytes::RandomAccessFile;

/// Any file may give this many numbers, which take a few milliseconds to read.
const BASE_ALLOWANCE: usize = 1 << 20;
/// Each byte of data allows this many more. Hundreds of sparse or compressed morph targets need up to about a hundred.
const ALLOWANCE_PER_BYTE: usize = 400;
/// Each node allows this many more, since many nodes may show one small mesh.
const ALLOWANCE_PER_NODE: usize = 10_000;

pub struct Storage<'a> {
    pub document: &'a Document,
    /// The folder that the file's paths are relative to.
    pub folder: &'a Path,
    /// The binary chunk of a GLB, which is buffer 0.
    binary_chunk: Option<&'a [u8]>,
    loaded_buffers: Vec<OnceCell<Vec<u8>>>,
    decompressed_views: Vec<OnceCell<Vec<u8>>>,
    /// How many more numbers may be read.
    allowance: Cell<usize>,
    /// The files that buffers have been loaded from. Each adds to the allowance only once.
    loaded_files: RefCell<HashSet<PathBuf>>,
}

impl<'a> Storage<'a> {
    pub fn new(document: &'a Document, folder: &'a Path, binary_chunk: Option<&'a [u8]>) -> Self {
        let data_bytes = binary_chunk.map_or(0, <[u8]>::len);
        let allowance = BASE_ALLOWANCE + ALLOWANCE_PER_BYTE * data_bytes + ALLOWANCE_PER_NODE * document.nodes.len();
        Self {
            document,
            folder,
            binary_chunk,
            loaded_buffers: vec![OnceCell::new(); document.buffers.len()],
            decompressed_views: vec![OnceCell::new(); document.buffer_views.len()],
            allowance: Cell::new(allowance),
            loaded_files: RefCell::default(),
        }
    }

    /// Takes `count` numbers from what may still be read. Call it before making room for them.
    pub fn claim(&self, count: usize) -> Result<()> {
        let left = self.allowance.get().checked_sub(count);
        self.allowance.set(left.context("it declares far more data than it holds; export it again")?);
        Ok(())
    }

    fn allow_for(&self, data: &[u8]) {
        self.allowance.set(self.allowance.get() + ALLOWANCE_PER_BYTE * data.len());
    }

    pub fn view_bytes(&self, index: usize) -> Result<&[u8]> {
        let view = look_up(&self.document.buffer_views, index, "buffer view")?;
        let Some(compression) = &view.extensions.meshopt else {
            return self.buffer_range(view.buffer, view.byte_offset, view.byte_length);
        };
        let decompress = || {
            let compressed = self.buffer_range(compression.buffer, compression.byte_offset, compression.byte_length)?;
            let bytes = meshopt::decompress(compression, compressed)?;
            self.claim(bytes.len() / size_of::<f32>())?;
            Ok(bytes)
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
        if uri.starts_with("data:") {
            return decode_data_uri(uri).inspect(|bytes| self.allow_for(bytes));
        }
        let name = decode_path(uri);
        let has_scheme = uri.split('/').next().is_some_and(|first| first.contains(':'));
        ensure!(
            !has_scheme && !name.starts_with('/'),
            "it is at the address {uri:.80}; nothing is read from the network or by an absolute path, so export a GLB"
        );
        let path = self.folder.join(&name);
        ensure!(path.is_file(), "its file {name} is missing; keep it beside the scene");
        let bytes = RandomAccessFile::open(&path).and_then(|file| file.read(0, len as u64)).context(name)?;
        if self.loaded_files.borrow_mut().insert(path.canonicalize()?) {
            self.allow_for(&bytes);
        }
        self.claim(bytes.len())?;
        Ok(bytes)
    }
}

/// The bytes that a `data:` address holds.
pub fn decode_data_uri(uri: &str) -> Result<Vec<u8>> {
    let (_, encoded) = uri.split_once(";base64,").context("its embedded data is not base64")?;
    base64::prelude::BASE64_STANDARD.decode(encoded).context("its embedded data is damaged")
}

/// The path that an address stands for, with forward slashes.
pub fn decode_path(uri: &str) -> String {
    percent_encoding::percent_decode_str(uri).decode_utf8_lossy().replace('\\', "/")
}

fn get_or_load(cell: &OnceCell<Vec<u8>>, load: impl FnOnce() -> Result<Vec<u8>>) -> Result<&[u8]> {
    if let Some(bytes) = cell.get() {
        return Ok(bytes);
    }
    let bytes = load()?;
    Ok(cell.get_or_init(|| bytes))
}
