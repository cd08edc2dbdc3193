//! NumPy's `.npy` files.

use std::{fs::File, io::Write, path::Path};

use anyhow::{Context, Result, bail, ensure};
use bytemuck::NoUninit;
use memmap2::Mmap;
use npyz::{DType, NpyHeader, Order};
use rayon::prelude::*;

use super::write_file;

pub trait Element: NoUninit {
    const CODE: &str;
}

macro_rules! elements {
    ($($kind:ty: $code:literal),*) => {$(impl Element for $kind { const CODE: &str = $code; })*};
}
// Indices stay below 2³¹, and NumPy's users expect them signed.
elements!(f32: "<f4", f64: "<f8", u32: "<i4", bool: "|b1");

pub fn header<T: Element>(shape: &[usize]) -> Vec<u8> {
    let sizes: String = shape.iter().map(|size| format!("{size}, ")).collect();
    let text = format!("{{'descr': '{}', 'fortran_order': False, 'shape': ({}), }}", T::CODE, sizes.trim_end());
    let width = (text.len() + 11).next_multiple_of(64) - 11;
    [b"\x93NUMPY\x01\x00".as_slice(), &(width as u16 + 1).to_le_bytes(), format!("{text:width$}\n").as_bytes()].concat()
}

pub fn write<T: Element>(path: &Path, shape: &[usize], values: &[T]) -> Result<()> {
    write_file(path, |file| {
        Ok(file.write_all(&header::<T>(shape)).and_then(|()| file.write_all(bytemuck::cast_slice(values)))?)
    })
}

/// An array of numbers, read as single precision in C order.
pub struct Array {
    pub shape: Vec<usize>,
    pub is_double: bool,
    values: Values,
}

enum Values {
    /// The file as it is, and where in it the numbers lie.
    Mapped(Mmap, std::ops::Range<usize>),
    Converted(Vec<f32>),
}

impl Array {
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::open(path).context("cannot read it")?;
        // SAFETY: the file is only read; changing it meanwhile is the user's to avoid, as with NumPy's own mapping.
        let map = unsafe { Mmap::map(&file) }.context("cannot read it")?;
        let mut rest = &map[..];
        let header = NpyHeader::from_reader(&mut rest).context("it is not a NumPy .npy file")?;
        let shape: Vec<usize> = header.shape().iter().map(|&size| size as usize).collect();
        let code = if let DType::Plain(code) = header.dtype() { code.to_string() } else { "records".to_owned() };
        let (size, read): (usize, fn([u8; 8]) -> f32) = match &code[1..] {
            "f4" => (4, |bytes| f32::from_bits(u64::from_le_bytes(bytes) as u32)),
            "f8" => (8, |bytes| f64::from_le_bytes(bytes) as f32),
            "i4" => (4, |bytes| u64::from_le_bytes(bytes) as i32 as f32),
            "i8" => (8, |bytes| i64::from_le_bytes(bytes) as f32),
            "b1" | "u1" => (1, |bytes| bytes[0].into()),
            _ => bail!("it holds {code}; save it as float32 or float64"),
        };
        let length =
            shape.iter().try_fold(size, |bytes, &size| bytes.checked_mul(size)).filter(|&bytes| bytes <= rest.len());
        let (start, length) = (
            map.len() - rest.len(),
            length.with_context(|| format!("it is cut off: too short for its shape {shape:?}"))?,
        );
        ensure!(start % 4 == 0, "its header is not padded as NumPy pads it");
        let (is_double, is_plain) = (code.ends_with("f8"), header.order() == Order::C || shape.len() < 2);
        if code == "<f4" && is_plain {
            return Ok(Self { shape, is_double, values: Values::Mapped(map, start..start + length) });
        }
        let is_big_endian = code.starts_with('>');
        let value = |index: usize| {
            let in_fortran_order = |(rest, at): (usize, usize), &size: &usize| (rest / size, at * size + rest % size);
            let at = if is_plain { index } else { shape.iter().rev().fold((index, 0), in_fortran_order).1 };
            let mut bytes = [0; 8];
            bytes[..size].copy_from_slice(&rest[at * size..][..size]);
            if is_big_endian {
                bytes[..size].reverse();
            }
            read(bytes)
        };
        let values = Values::Converted((0..length / size).into_par_iter().map(value).collect());
        Ok(Self { shape, is_double, values })
    }

    pub fn values(&self) -> &[f32] {
        match &self.values {
            Values::Mapped(map, bytes) => bytemuck::cast_slice(&map[bytes.clone()]),
            Values::Converted(values) => values,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arrays_come_back_in_c_order_and_short_files_are_refused() {
        let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
        write(&path, &[2, 3], &[0.0_f64, 1.0, 2.0, 3.0, 4.0, 5.0]).unwrap();
        assert_eq!(Array::open(&path).unwrap().values(), [0.0, 1.0, 2.0, 3.0, 4.0, 5.0]);
        let mut bytes = std::fs::read(&path).unwrap();
        let at = bytes.windows(5).position(|word| word == b"False").unwrap();
        bytes[at..at + 5].copy_from_slice(b"True ");
        std::fs::write(&path, &bytes).unwrap();
        assert_eq!(Array::open(&path).unwrap().values(), [0.0, 2.0, 4.0, 1.0, 3.0, 5.0]);
        std::fs::write(&path, &bytes[..bytes.len() - 1]).unwrap();
        assert!(Array::open(&path).err().unwrap().to_string().contains("cut off"));
    }
}
