//! Encodes the records with which the virtual camera describes itself, its card, its files and its settings.
//!
//! The Picture Transfer Protocol (PTP, ISO 15740) calls such a record a dataset. Its fields follow each other in a
//! fixed order, little-endian and without padding.

use super::{
    codes::{event, file_format, operation},
    makes::Make,
    storage::StoredFile,
};

/// Version 1.00, of PTP and of a vendor's extension alike.
const VERSION: u16 = 100;
/// The room on a card that each file is said to take.
const BYTES_PER_FILE: u64 = 200_000_000;

/// A record that is built field by field.
#[derive(Default)]
pub struct Dataset {
    encoded: Vec<u8>,
}

impl Dataset {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.encoded
    }

    pub fn bytes(mut self, bytes: &[u8]) -> Self {
        self.encoded.extend(bytes);
        self
    }

    pub fn u8(self, value: u8) -> Self {
        self.bytes(&[value])
    }

    pub fn u16(self, value: u16) -> Self {
        self.bytes(&value.to_le_bytes())
    }

    pub fn u32(self, value: u32) -> Self {
        self.bytes(&value.to_le_bytes())
    }

    pub fn u64(self, value: u64) -> Self {
        self.bytes(&value.to_le_bytes())
    }

    /// Appends the number of values, then the values.
    pub fn u32_array(self, values: &[u32]) -> Self {
        values.iter().copied().fold(self.u32(values.len() as u32), Self::u32)
    }

    /// Appends the number of values, then the values.
    fn u16_array(self, values: &[u16]) -> Self {
        values.iter().copied().fold(self.u32(values.len() as u32), Self::u16)
    }

    /// Appends ASCII text as PTP stores strings: a count of characters, then UTF-16 that ends in a counted zero.
    fn string(self, text: &str) -> Self {
        text.encode_utf16().chain([0]).fold(self.u8(text.len() as u8 + 1), Self::u16)
    }
}

/// The DeviceInfo dataset, from which libgphoto2 learns the camera's make and what it can do.
pub fn device_info(make: &Make, properties: &[Property]) -> Dataset {
    let property_codes: Vec<u16> = properties.iter().map(|property| property.code).collect();
    Dataset::new()
        .u16(VERSION)
        .u32(make.vendor_id)
        .u16(VERSION)
        .string("") // description of the vendor's extension
        .u16(0) // functional mode: standard
        .u16_array(&[&operation::ADVERTISED[..], &make.operations].concat())
        .u16_array(&[event::OBJECT_ADDED, event::CAPTURE_COMPLETE])
        .u16_array(&property_codes)
        .u16_array(&[file_format::JPEG]) // formats that it captures
        .u16_array(&[file_format::JPEG, file_format::UNDEFINED]) // formats that it stores
        .string(make.manufacturer)
        .string(make.model)
        .string("1.0") // firmware version
        .string("1") // serial number
}

/// The StorageInfo dataset, which describes a memory card with room for so many more files.
pub fn storage_info(room: usize) -> Dataset {
    Dataset::new()
        .u16(4) // storage type: removable
        .u16(2) // file system: hierarchical
        .u16(0) // access: read and write
        .u64(1 << 41) // capacity in bytes
        .u64(room as u64 * BYTES_PER_FILE) // free bytes
        .u32(room as u32) // pictures that still fit
        .string("Card") // description
        .string("") // volume label
}

/// The ObjectInfo dataset, which describes one file.
pub fn object_info(file: &StoredFile) -> Dataset {
    let format = if file.name.ends_with("JPG") { file_format::JPEG } else { file_format::UNDEFINED };
    // libgphoto2 will not fetch a file of undefined format unless it claims to have a thumbnail.
    let thumbnail_format = file_format::JPEG;
    Dataset::new()
        .u32(file.card)
        .u16(format)
        .u16(0) // not write-protected
        .u32(file.bytes.len() as u32)
        .u16(thumbnail_format)
        .bytes(&[0; 38]) // dimensions, parent, association and sequence number: none
        .string(&file.name)
        .string("") // date of capture
        .string("") // date of modification
        .string("") // keywords
}

/// The width of a setting's value. Each discriminant is PTP's code for that type.
#[derive(Clone, Copy)]
pub enum ValueType {
    U8 = 2,
    U16 = 4,
    U32 = 6,
}

/// One of the camera's settings.
pub struct Property {
    pub code: u16,
    pub value_type: ValueType,
    pub value: u32,
    /// The values that it accepts.
    pub choices: &'static [u32],
}

impl Property {
    /// The current value, in as many bytes as its type has.
    pub fn encoded_value(&self) -> Dataset {
        self.append_value(Dataset::new(), self.value)
    }

    /// The DevicePropDesc dataset, which gives the setting's type, value and choices.
    pub fn description(&self) -> Dataset {
        const IS_WRITABLE: u8 = 1;
        const HAS_LIST_OF_CHOICES: u8 = 2;
        let factory_default = self.value;
        let mut dataset = Dataset::new().u16(self.code).u16(self.value_type as u16).u8(IS_WRITABLE);
        dataset = self.append_value(dataset, factory_default);
        dataset = self.append_value(dataset, self.value);
        dataset = dataset.u8(HAS_LIST_OF_CHOICES).u16(self.choices.len() as u16);
        for &choice in self.choices {
            dataset = self.append_value(dataset, choice);
        }
        dataset
    }

    fn append_value(&self, dataset: Dataset, value: u32) -> Dataset {
        match self.value_type {
            ValueType::U8 => dataset.u8(value as u8),
            ValueType::U16 => dataset.u16(value as u16),
            ValueType::U32 => dataset.u32(value),
        }
    }
}
