//! PTP's records (ISO 15740), as far as the virtual camera needs them.

use super::Dialect;

pub const OK: u16 = 0x2001;
pub const STORAGE: u32 = 0x0001_0001;
const JPEG: u16 = 0x3801;
const OPERATIONS: [u16; 13] =
    [0x1001, 0x1002, 0x1003, 0x1004, 0x1005, 0x1007, 0x1008, 0x1009, 0x100B, 0x100E, 0x1014, 0x1015, 0x1016];
const NIKON_OPERATIONS: [u16; 7] = [0x90C7, 0x90C8, 0x9201, 0x9202, 0x9203, 0x9204, 0x9207];

#[derive(Default)]
pub struct Dataset(pub Vec<u8>);

pub struct Property {
    pub code: u16,
    /// In bytes.
    pub size: usize,
    pub value: u32,
    pub choices: &'static [u32],
}

impl Dataset {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn bytes(mut self, bytes: &[u8]) -> Self {
        self.0.extend(bytes);
        self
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

    pub fn words(self, values: &[u32]) -> Self {
        values.iter().fold(self.u32(values.len() as u32), |set, &value| set.u32(value))
    }

    fn codes(self, codes: &[u16]) -> Self {
        codes.iter().fold(self.u32(codes.len() as u32), |set, &code| set.u16(code))
    }

    fn text(self, text: &str) -> Self {
        text.encode_utf16().chain([0]).fold(self.bytes(&[text.len() as u8 + 1]), Self::u16)
    }
}

pub fn device_info(dialect: Dialect, properties: &[Property]) -> Dataset {
    let (vendor, maker, more) = match dialect {
        Dialect::Nikon => (0x0A, "Nikon Corporation", &NIKON_OPERATIONS[..]),
        Dialect::Generic => (0, "Understudy", &[][..]),
    };
    let properties: Vec<u16> = properties.iter().map(|property| property.code).collect();
    let abilities =
        Dataset::new().u16(100).u32(vendor).u16(100).text("").u16(0).codes(&[&OPERATIONS[..], more].concat());
    let formats = abilities.codes(&[0x4002, 0x400D]).codes(&properties).codes(&[JPEG]).codes(&[JPEG, 0x3000]);
    // libgphoto2 takes a Nikon whose name starts with V or J for one of the 1 series.
    formats.text(maker).text("Understudy's virtual camera").text("1.0").text("1")
}

pub fn storage_info() -> Dataset {
    Dataset::new().u16(4).u16(2).u16(0).u64(1 << 36).u64(1 << 35).u32(9999).text("Card").text("")
}

pub fn object_info(name: &str, size: usize) -> Dataset {
    let format = if name.ends_with("JPG") { JPEG } else { 0x3000 };
    // No dimensions, parent or association. libgphoto2 will not fetch a file of no known format unless it has a thumbnail.
    let blank = [&JPEG.to_le_bytes()[..], &[0; 38]].concat();
    Dataset::new().u32(STORAGE).u16(format).u16(0).u32(size as u32).bytes(&blank).text(name).text("").text("").text("")
}

impl Property {
    pub fn value_bytes(&self) -> Vec<u8> {
        self.value.to_le_bytes()[..self.size].to_vec()
    }

    pub fn description(&self) -> Dataset {
        let kind = [0, 2, 4, 0, 6][self.size];
        let head =
            Dataset::new().u16(self.code).u16(kind).bytes(&[1]).bytes(&self.value_bytes()).bytes(&self.value_bytes());
        let form = head.bytes(&[2]).u16(self.choices.len() as u16);
        self.choices.iter().fold(form, |set, choice| set.bytes(&choice.to_le_bytes()[..self.size]))
    }
}
