//! Stanford PLY, as text or in either byte order, with vertex colours.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use understudy_model::{
    Material, Mesh, Object, Point,
    text::{decode, parse_number},
};

use super::{bytes::Cursor, polygons::triangulate};
use crate::limits::{check_triangles, check_vertices};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Signed(usize),
    Unsigned(usize),
    Float(usize),
}

struct Property {
    name: String,
    kind: Kind,
    /// The kind of a list's length.
    length: Option<Kind>,
}

struct Element {
    name: String,
    count: usize,
    properties: Vec<Property>,
}

enum Body<'a> {
    Text(std::str::SplitWhitespace<'a>),
    Binary { bytes: Cursor<'a>, big_endian: bool },
}

pub fn read(path: &Path) -> Result<Object> {
    parse(&std::fs::read(path).context("cannot read it")?)
}

pub fn parse(bytes: &[u8]) -> Result<Object> {
    let recoded = (!bytes.starts_with(b"ply")).then(|| decode(bytes));
    let bytes = recoded.as_ref().map_or(bytes, |text| text.trim_start().as_bytes());
    ensure!(bytes.get(..3).is_some_and(|magic| magic.eq_ignore_ascii_case(b"ply")), "it does not begin with \"ply\"");
    let end = bytes.windows(10).position(|word| word.eq_ignore_ascii_case(b"end_header"));
    let (header, rest) = bytes.split_at(end.context("it is cut off in its header")? + 10);
    let rest = rest.strip_prefix(b"\r\n").or(rest.get(1..)).unwrap_or_default();
    let (format, elements) = parse_header(&decode(header).to_lowercase())?;
    let text;
    let mut body = match format.as_str() {
        "ascii" => {
            text = decode(rest);
            Body::Text(text.split_whitespace())
        }
        "binary_little_endian" => Body::Binary { bytes: Cursor(rest), big_endian: false },
        "binary_big_endian" => Body::Binary { bytes: Cursor(rest), big_endian: true },
        _ => bail!("its format \"{format}\" is not one of PLY's"),
    };
    let mut content = Content::default();
    for element in elements.iter().filter(|element| !element.properties.is_empty()) {
        let Element { name, count, .. } = element;
        ensure!(
            *count <= rest.len(),
            "its header claims {count} of \"{name}\", more than its {} bytes hold",
            rest.len()
        );
        content.read(element, &mut body)?;
    }
    content.finish()
}

fn parse_header(header: &str) -> Result<(String, Vec<Element>)> {
    let (mut format, mut elements) = (String::new(), Vec::<Element>::new());
    for (line, number) in header.lines().zip(1..) {
        let wrong = || format!("line {number} of its header is not understood: {line}");
        let words: Vec<&str> = line.split_whitespace().collect();
        let (length, kind, name) = match words[..] {
            ["format", name, ..] => {
                format = name.to_owned();
                continue;
            }
            ["element", name, count] => {
                let count = count.parse().ok().with_context(wrong)?;
                elements.push(Element { name: name.to_owned(), count, properties: Vec::new() });
                continue;
            }
            ["property", "list", length, kind, name] => (Some(kind_named(length).with_context(wrong)?), kind, name),
            ["property", kind, name] => (None, kind, name),
            ["element" | "property", ..] => bail!(wrong()),
            _ => continue,
        };
        let property = Property { name: name.to_owned(), kind: kind_named(kind).with_context(wrong)?, length };
        elements.last_mut().with_context(wrong)?.properties.push(property);
    }
    Ok((format, elements))
}

fn kind_named(name: &str) -> Option<Kind> {
    Some(match name {
        "char" | "int8" => Kind::Signed(1),
        "short" | "int16" => Kind::Signed(2),
        "int" | "int32" => Kind::Signed(4),
        "uchar" | "uint8" => Kind::Unsigned(1),
        "ushort" | "uint16" => Kind::Unsigned(2),
        "uint" | "uint32" => Kind::Unsigned(4),
        "float" | "float32" => Kind::Float(4),
        "double" | "float64" => Kind::Float(8),
        _ => return None,
    })
}

impl Body<'_> {
    fn next(&mut self, kind: Kind) -> Result<f64> {
        let (bytes, big_endian) = match self {
            Self::Binary { bytes, big_endian } => (bytes, *big_endian),
            Self::Text(words) => {
                let word = words.next().context("it is cut off")?;
                return word.parse().ok().or(parse_number(word)).with_context(|| format!("\"{word}\" is not a number"));
            }
        };
        let (Kind::Signed(width) | Kind::Unsigned(width) | Kind::Float(width)) = kind;
        let (bits, unused) = (bytes.unsigned(width)? as u64, 64 - 8 * width);
        let bits = if big_endian { bits.swap_bytes() >> unused } else { bits };
        Ok(match kind {
            Kind::Signed(_) => ((bits << unused) as i64 >> unused) as f64,
            Kind::Unsigned(_) => bits as f64,
            Kind::Float(4) => f32::from_bits(bits as u32).into(),
            Kind::Float(_) => f64::from_bits(bits),
        })
    }
}

#[derive(Default)]
struct Content {
    positions: Vec<Point>,
    colours: Vec<[u8; 3]>,
    polygons: Vec<Vec<u32>>,
}

impl Content {
    fn read(&mut self, element: &Element, body: &mut Body) -> Result<()> {
        let find = |name: &str| element.properties.iter().position(|property| property.name == name);
        let three = |names: [&str; 3]| Some([find(names[0])?, find(names[1])?, find(names[2])?]);
        let corners = find("vertex_indices").or(find("vertex_index")).filter(|_| element.name == "face");
        let colour = three(["red", "green", "blue"]);
        let position = if element.name == "vertex" {
            check_vertices(element.count)?;
            Some(three(["x", "y", "z"]).context("its vertices have no x, y and z")?)
        } else {
            None
        };
        let mut values = vec![0.0; element.properties.len()];
        for index in 0..element.count {
            let row = self.read_row(element, body, corners, &mut values);
            row.with_context(|| format!("{} {} of {}", element.name, index + 1, element.count))?;
            let Some(position) = position else { continue };
            self.positions.push(position.map(|column| values[column] as f32).into());
            let byte = |column: usize| match element.properties[column].kind {
                Kind::Float(_) => (255.0 * values[column]).round() as u8,
                Kind::Unsigned(2) => (values[column] / 257.0) as u8,
                _ => values[column] as u8,
            };
            self.colours.extend(colour.map(|columns| columns.map(byte)));
        }
        Ok(())
    }

    fn read_row(
        &mut self,
        element: &Element,
        body: &mut Body,
        corners: Option<usize>,
        values: &mut [f64],
    ) -> Result<()> {
        for (column, property) in element.properties.iter().enumerate() {
            let Some(length) = property.length else {
                values[column] = body.next(property.kind)?;
                continue;
            };
            let mut list = Vec::new();
            for _ in 0..body.next(length)? as usize {
                let value = body.next(property.kind)?;
                list.push(if value >= 0.0 && value.fract() == 0.0 { value as u32 } else { u32::MAX });
            }
            self.polygons.extend((corners == Some(column)).then_some(list));
        }
        Ok(())
    }

    fn finish(self) -> Result<Object> {
        let (positions, mut triangles) = (self.positions, Vec::new());
        ensure!(!positions.is_empty(), "it holds no vertices");
        for (polygon, number) in self.polygons.iter().zip(1..) {
            let in_range = polygon.iter().all(|&vertex| (vertex as usize) < positions.len());
            ensure!(in_range, "face {number} uses a vertex that is not among its {}", positions.len());
            check_triangles(triangles.len() + polygon.len())?;
            triangulate(polygon, &positions, &mut triangles);
        }
        let mut mesh = Mesh::plain(positions.len(), triangles, Material::new("", Material::RESIN));
        if self.colours.len() == positions.len() {
            (mesh.vertex_colours, mesh.materials[0].colour) = (self.colours, Mesh::WHITE);
        }
        Ok(Object { positions, mesh, ..Object::default() })
    }
}
