//! Reads a Stanford PLY mesh, as text or binary, with its vertex colours and normals.
//!
//! A PLY file is a series of tables called elements. Positions, normals and colours come from the `vertex` element, and
//! polygons from the `face` element. Everything else is read and thrown away.

mod body;
mod header;

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use understudy_model::{Colour, Material, Mesh, Point, SceneObject, text::decode};

use self::{
    body::Body,
    header::{Element, Header, NumberType},
};
use super::{bytes::Cursor, polygons::triangulate};
use crate::limits::{check_triangles, check_vertices};

const SIGNATURE: &[u8] = b"ply";
const END_OF_HEADER: &[u8] = b"end_header";
/// Stands for a vertex number that is negative or not whole. It is out of range, so its face is refused.
const INVALID_VERTEX: u32 = u32::MAX;

pub fn read(path: &Path) -> Result<SceneObject> {
    let file = std::fs::read(path).context("cannot read it")?;
    if file.starts_with(SIGNATURE) {
        parse(&file)
    } else {
        // It may be text in another encoding, or have blank space before its signature.
        parse(decode(&file).trim_start().as_bytes())
    }
}

fn parse(bytes: &[u8]) -> Result<SceneObject> {
    let (header_bytes, body_bytes) = split_off_header(bytes)?;
    let Header { format, elements } = Header::parse(&decode(header_bytes).to_lowercase())?;
    let body_text;
    let mut body = match format.as_str() {
        "ascii" => {
            body_text = decode(body_bytes);
            Body::Text(body_text.split_whitespace())
        }
        "binary_little_endian" => Body::Binary { bytes: Cursor::new(body_bytes), is_big_endian: false },
        "binary_big_endian" => Body::Binary { bytes: Cursor::new(body_bytes), is_big_endian: true },
        _ => bail!("its format \"{format}\" is not one of PLY's"),
    };
    let mut builder = MeshBuilder::default();
    for element in elements.iter().filter(|element| !element.properties.is_empty()) {
        // Every row takes at least one byte.
        ensure!(
            element.row_count <= body_bytes.len(),
            "its header claims {} of \"{}\", more than its {} bytes hold",
            element.row_count,
            element.name,
            body_bytes.len()
        );
        builder.read_element(element, &mut body)?;
    }
    builder.finish()
}

/// Returns the header and the body, without the line ending between them.
fn split_off_header(bytes: &[u8]) -> Result<(&[u8], &[u8])> {
    let has_signature = bytes.get(..SIGNATURE.len()).is_some_and(|start| start.eq_ignore_ascii_case(SIGNATURE));
    ensure!(has_signature, "it does not begin with \"ply\"");
    let last_line = bytes.windows(END_OF_HEADER.len()).position(|word| word.eq_ignore_ascii_case(END_OF_HEADER));
    let (header, rest) = bytes.split_at(last_line.context("it is cut off in its header")? + END_OF_HEADER.len());
    let body = rest.strip_prefix(b"\r\n").or(rest.get(1..)).unwrap_or_default();
    Ok((header, body))
}

#[derive(Default)]
struct MeshBuilder {
    positions: Vec<Point>,
    /// Empty if the vertices have no colours.
    colours: Vec<Colour>,
    /// Empty if the vertices have no normals.
    normals: Vec<Point>,
    polygons: Vec<Vec<u32>>,
}

impl MeshBuilder {
    fn read_element(&mut self, element: &Element, body: &mut Body) -> Result<()> {
        let polygon_column =
            element.column("vertex_indices").or(element.column("vertex_index")).filter(|_| element.name == "face");
        let colour_columns = element.columns(["red", "green", "blue"]);
        let normal_columns = element.columns(["nx", "ny", "nz"]);
        let position_columns = if element.name == "vertex" {
            check_vertices(element.row_count)?;
            Some(element.columns(["x", "y", "z"]).context("its vertices have no x, y and z")?)
        } else {
            None
        };
        let mut row = vec![0.0; element.properties.len()];
        for index in 0..element.row_count {
            self.read_row(element, body, polygon_column, &mut row)
                .with_context(|| format!("{} {} of {}", element.name, index + 1, element.row_count))?;
            let Some(position_columns) = position_columns else { continue };
            self.positions.push(position_columns.map(|column| row[column] as f32).into());
            if let Some(columns) = normal_columns {
                let normal = columns.map(|column| row[column] as f32);
                self.normals.push(if normal.iter().all(|value| value.is_finite()) {
                    normal.into()
                } else {
                    Point::zeros()
                });
            }
            if let Some(columns) = colour_columns {
                self.colours
                    .push(columns.map(|column| colour_byte(row[column], element.properties[column].value_type)));
            }
        }
        Ok(())
    }

    /// Puts each single number in its column of `row`. Of the lists, only that in `polygon_column` is kept.
    fn read_row(
        &mut self,
        element: &Element,
        body: &mut Body,
        polygon_column: Option<usize>,
        row: &mut [f64],
    ) -> Result<()> {
        for (column, property) in element.properties.iter().enumerate() {
            let Some(length_type) = property.list_length_type else {
                row[column] = body.take_number(property.value_type)?;
                continue;
            };
            let length = body.take_number(length_type)? as usize;
            // The length may be damaged, so no memory is reserved for it.
            let mut list = Vec::new();
            for _ in 0..length {
                let value = body.take_number(property.value_type)?;
                list.push(if value >= 0.0 && value.fract() == 0.0 { value as u32 } else { INVALID_VERTEX });
            }
            if polygon_column == Some(column) {
                self.polygons.push(list);
            }
        }
        Ok(())
    }

    fn finish(self) -> Result<SceneObject> {
        let Self { positions, colours, normals, polygons } = self;
        ensure!(!positions.is_empty(), "it holds no vertices");
        let mut triangles = Vec::new();
        for (polygon, number) in polygons.iter().zip(1..) {
            let is_in_range = polygon.iter().all(|&vertex| (vertex as usize) < positions.len());
            ensure!(is_in_range, "face {number} uses a vertex that is not among its {}", positions.len());
            check_triangles(triangles.len() + polygon.len())?;
            triangulate(polygon, &positions, &mut triangles);
        }
        let mut corner_normals = Vec::new();
        if normals.len() == positions.len() {
            corner_normals.extend(triangles.iter().map(|triangle| triangle.map(|vertex| normals[vertex as usize])));
        }
        let mut mesh = Mesh::with_one_material(positions.len(), triangles, Material::new("", Material::RESIN));
        if colours.len() == positions.len() {
            mesh.vertex_colours = colours;
            // Vertex colours are tinted by the material's, so white lets them show as they are.
            mesh.materials[0].colour = Mesh::WHITE;
        }
        Ok(SceneObject { positions, mesh, corner_normals, ..SceneObject::default() })
    }
}

/// Scales a colour component to 0 to 255. A float runs to 1, and a 16-bit number to 65535, which is 257 times 255.
fn colour_byte(value: f64, number_type: NumberType) -> u8 {
    match number_type {
        NumberType::Float(_) => (255.0 * value).round() as u8,
        NumberType::Unsigned(2) => (value / 257.0) as u8,
        _ => value as u8,
    }
}
