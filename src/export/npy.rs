//! Reads and writes NumPy's `.npy` files.
//!
//! Such a file is a short text header, which gives the element type and the shape, followed by the packed elements.
//! Files are written in version 1.0 of the format, little-endian and in C order (the last index varies fastest).
//! Reading accepts floats and signed integers of 4 or 8 bytes, unsigned bytes and booleans, in either byte order and
//! either index order, and gives `f32` in C order.

use std::{fs::File, io::Write, ops::Range, path::Path};

use anyhow::{Context, Result, bail, ensure};
use bytemuck::NoUninit;
use memmap2::Mmap;
use npyz::{DType, NpyHeader, Order};
use rayon::prelude::*;

use super::output::{Format, OutputFolder};

/// The format's magic string, and then its version, 1.0.
const MAGIC_AND_VERSION: &[u8] = b"\x93NUMPY\x01\x00";
/// The format asks for a header that is padded so that the elements start at a multiple of this many bytes.
const HEADER_ALIGNMENT: usize = 64;
/// The size of the largest element that can be read.
const MAX_ELEMENT_BYTES: usize = 8;

/// A type whose arrays can be written.
pub trait Element: NoUninit {
    /// NumPy's name for the type: its byte order, its kind, and its size in bytes.
    const DTYPE: &str;
}

impl Element for f32 {
    const DTYPE: &str = "<f4";
}

impl Element for f64 {
    const DTYPE: &str = "<f8";
}

/// Indices are written as signed. They must be below 2³¹, so that their bytes are the same.
impl Element for u32 {
    const DTYPE: &str = "<i4";
}

impl Element for bool {
    const DTYPE: &str = "|b1";
}

/// Everything in a file that comes before the elements.
pub fn header<T: Element>(shape: &[usize]) -> Vec<u8> {
    let sizes: String = shape.iter().map(|size| format!("{size}, ")).collect();
    let dictionary = format!("{{'descr': '{}', 'fortran_order': False, 'shape': ({}), }}", T::DTYPE, sizes.trim_end());

    // The dictionary comes after its own length as a `u16`, and is padded with spaces up to a final newline.
    let framing_bytes = MAGIC_AND_VERSION.len() + size_of::<u16>() + "\n".len();
    let padded_width = (dictionary.len() + framing_bytes).next_multiple_of(HEADER_ALIGNMENT) - framing_bytes;
    let text = format!("{dictionary:padded_width$}\n");
    let text_length = text.len() as u16;
    [MAGIC_AND_VERSION, &text_length.to_le_bytes(), text.as_bytes()].concat()
}

/// Adds a file to a folder, with an array of the given shape whose `values` are in C order.
pub fn write<T: Element>(folder: &mut OutputFolder, name: &str, shape: &[usize], values: &[T]) -> Result<()> {
    folder.write(name, Format::Npy, |file| {
        file.write_all(&header::<T>(shape))?;
        file.write_all(bytemuck::cast_slice(values))?;
        Ok(())
    })?;
    Ok(())
}

/// An array that has been read from a file.
pub struct Array {
    pub shape: Vec<usize>,
    /// Whether the file holds double precision, although its values are given here in single.
    pub is_double: bool,
    values: Values,
}

enum Values {
    /// The file already holds little-endian `f32` in C order, in this range of its bytes, so nothing is copied.
    Mapped {
        file: Mmap,
        bytes: Range<usize>,
    },
    Converted(Vec<f32>),
}

impl Array {
    /// Reads a file. Errors call it "it", so the caller should add its name.
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::open(path).context("cannot read it")?;
        // SAFETY: the file is only read; changing it meanwhile is the user's to avoid, as with NumPy's own mapping.
        let mapped = unsafe { Mmap::map(&file) }.context("cannot read it")?;
        let mut data = &mapped[..];
        // Reading the header advances `data` to the first element.
        let header = NpyHeader::from_reader(&mut data).context("it is not a NumPy .npy file")?;
        let shape: Vec<usize> = header.shape().iter().map(|&size| size as usize).collect();
        let dtype = match header.dtype() {
            DType::Plain(dtype) => dtype.to_string(),
            _ => "records".to_owned(),
        };
        let decoder = ElementDecoder::for_dtype(&dtype)?;

        let data_start = mapped.len() - data.len();
        let data_length = shape
            .iter()
            .try_fold(decoder.element_bytes, |bytes, &size| bytes.checked_mul(size))
            .filter(|&bytes| bytes <= data.len())
            .with_context(|| format!("it is cut off: too short for its shape {shape:?}"))?;
        ensure!(data_start.is_multiple_of(size_of::<f32>()), "its header is not padded as NumPy pads it");

        // With fewer than two dimensions, C order and Fortran order are the same.
        let is_c_order = header.order() == Order::C || shape.len() < 2;
        let values = if dtype == f32::DTYPE && is_c_order {
            Values::Mapped { file: mapped, bytes: data_start..data_start + data_length }
        } else {
            let value_at = |index: usize| {
                let stored_index = if is_c_order { index } else { fortran_index(index, &shape) };
                decoder.decode(data, stored_index)
            };
            let element_count = data_length / decoder.element_bytes;
            Values::Converted((0..element_count).into_par_iter().map(value_at).collect())
        };
        Ok(Self { shape, is_double: dtype.ends_with("f8"), values })
    }

    /// All the elements, in C order.
    pub fn values(&self) -> &[f32] {
        match &self.values {
            Values::Mapped { file, bytes } => bytemuck::cast_slice(&file[bytes.clone()]),
            Values::Converted(values) => values,
        }
    }
}

/// Converts an element's bytes, little-endian and padded with zeros, to its value.
type Conversion = fn([u8; MAX_ELEMENT_BYTES]) -> f32;

/// Converts a file's elements to `f32`.
struct ElementDecoder {
    element_bytes: usize,
    is_big_endian: bool,
    convert: Conversion,
}

impl ElementDecoder {
    /// `dtype` is NumPy's name for a type, such as `<f4`. Its first character gives the byte order.
    fn for_dtype(dtype: &str) -> Result<Self> {
        let is_big_endian = dtype.starts_with('>');
        let decoder = |element_bytes, convert: Conversion| Self { element_bytes, is_big_endian, convert };
        Ok(match &dtype[1..] {
            "f4" => decoder(4, |bytes| f32::from_bits(u64::from_le_bytes(bytes) as u32)),
            "f8" => decoder(8, |bytes| f64::from_le_bytes(bytes) as f32),
            "i4" => decoder(4, |bytes| u64::from_le_bytes(bytes) as i32 as f32),
            "i8" => decoder(8, |bytes| i64::from_le_bytes(bytes) as f32),
            "b1" | "u1" => decoder(1, |bytes| bytes[0].into()),
            _ => bail!("it holds {dtype}; save it as float32 or float64"),
        })
    }

    /// The element at `index` in the packed `data`.
    #[inline]
    fn decode(&self, data: &[u8], index: usize) -> f32 {
        let size = self.element_bytes;
        let mut bytes = [0; MAX_ELEMENT_BYTES];
        bytes[..size].copy_from_slice(&data[index * size..][..size]);
        if self.is_big_endian {
            bytes[..size].reverse();
        }
        (self.convert)(bytes)
    }
}

/// Where the element that is at `c_index` in C order lies in Fortran order, in which the first index varies fastest.
#[inline]
fn fortran_index(c_index: usize, shape: &[usize]) -> usize {
    let mut remaining = c_index;
    let mut index = 0;
    for &size in shape.iter().rev() {
        index = index * size + remaining % size;
        remaining /= size;
    }
    index
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arrays_come_back_in_c_order_and_short_files_are_refused() {
        let scratch = tempfile::tempdir().unwrap();
        let mut folder = OutputFolder::open(scratch.path()).unwrap();
        let path = scratch.path().join("array.npy");
        write(&mut folder, "array.npy", &[2, 3], &[0.0_f64, 1.0, 2.0, 3.0, 4.0, 5.0]).unwrap();
        folder.finish(|_, _| false).unwrap();
        assert_eq!(Array::open(&path).unwrap().values(), [0.0, 1.0, 2.0, 3.0, 4.0, 5.0]);

        // The same elements, with a header that says that they are in Fortran order.
        let mut bytes = std::fs::read(&path).unwrap();
        let flag_start = bytes.windows(5).position(|word| word == b"False").unwrap();
        bytes[flag_start..flag_start + 5].copy_from_slice(b"True ");
        std::fs::write(&path, &bytes).unwrap();
        assert_eq!(Array::open(&path).unwrap().values(), [0.0, 2.0, 4.0, 1.0, 3.0, 5.0]);

        let without_last_byte = &bytes[..bytes.len() - 1];
        std::fs::write(&path, without_last_byte).unwrap();
        assert!(Array::open(&path).err().unwrap().to_string().contains("cut off"));
    }
}
