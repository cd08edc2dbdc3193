//! Parses the text header of a PLY file.
//!
//! The header declares elements, such as `vertex` and `face`. Each is a table with a number of rows, and with
//! properties as its columns. The tables follow the header in the same order.

use anyhow::{Context, Result, bail};

/// The type of a number, with its size in bytes.
#[derive(Clone, Copy, PartialEq)]
pub enum NumberType {
    Signed(usize),
    Unsigned(usize),
    Float(usize),
}

impl NumberType {
    fn from_name(name: &str) -> Option<Self> {
        Some(match name {
            "char" | "int8" => Self::Signed(1),
            "short" | "int16" => Self::Signed(2),
            "int" | "int32" => Self::Signed(4),
            "uchar" | "uint8" => Self::Unsigned(1),
            "ushort" | "uint16" => Self::Unsigned(2),
            "uint" | "uint32" => Self::Unsigned(4),
            "float" | "float32" => Self::Float(4),
            "double" | "float64" => Self::Float(8),
            _ => return None,
        })
    }
}

pub struct Property {
    pub name: String,
    pub value_type: NumberType,
    /// If the property is a list, the type of the length that comes before its values.
    pub list_length_type: Option<NumberType>,
}

pub struct Element {
    pub name: String,
    pub row_count: usize,
    pub properties: Vec<Property>,
}

impl Element {
    /// The index of the property with a name.
    pub fn column(&self, name: &str) -> Option<usize> {
        self.properties.iter().position(|property| property.name == name)
    }

    /// The indices of three properties, if it has them all.
    pub fn columns(&self, [first, second, third]: [&str; 3]) -> Option<[usize; 3]> {
        Some([self.column(first)?, self.column(second)?, self.column(third)?])
    }
}

#[derive(Default)]
pub struct Header {
    /// The name of the body's encoding, such as `ascii`. It is empty if the header gives none.
    pub format: String,
    pub elements: Vec<Element>,
}

impl Header {
    /// `text` must be in lower case. Comments and lines of unknown kinds are skipped.
    pub fn parse(text: &str) -> Result<Self> {
        let mut header = Self::default();
        for (line, number) in text.lines().zip(1..) {
            let not_understood = || format!("line {number} of its header is not understood: {line}");
            let words: Vec<&str> = line.split_whitespace().collect();
            match words[..] {
                ["format", name, ..] => header.format = name.to_owned(),
                ["element", name, row_count] => {
                    let row_count = row_count.parse().ok().with_context(not_understood)?;
                    header.elements.push(Element { name: name.to_owned(), row_count, properties: Vec::new() });
                }
                ["element", ..] => bail!(not_understood()),
                ["property", ref declaration @ ..] => {
                    let property = parse_property(declaration).with_context(not_understood)?;
                    header.elements.last_mut().with_context(not_understood)?.properties.push(property);
                }
                _ => {}
            }
        }
        Ok(header)
    }
}

/// Parses the words that follow `property`.
fn parse_property(words: &[&str]) -> Option<Property> {
    match *words {
        ["list", length_type, value_type, name] => Some(Property {
            name: name.to_owned(),
            value_type: NumberType::from_name(value_type)?,
            list_length_type: Some(NumberType::from_name(length_type)?),
        }),
        [value_type, name] => Some(Property {
            name: name.to_owned(),
            value_type: NumberType::from_name(value_type)?,
            list_length_type: None,
        }),
        _ => None,
    }
}
