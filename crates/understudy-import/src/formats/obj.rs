//! Wavefront OBJ, with vertex colours and the diffuse colours of its MTL file.
//!
//! Vertices keep the file's order, unused ones included, because a point cache counts on it. The
//! published readers renumber them.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use understudy_model::{
    Material, Mesh, Object, Point, colour_from_linear,
    text::{parse_number, read_text},
};

use super::polygons::triangulate;
use crate::limits::{check_triangles, check_vertices};

/// Statements of the format that say nothing about a polygon mesh's shape.
const IGNORED: &str = "vt vn vp s l p mg cstype deg bmat step curv curv2 surf parm trim hole scrv sp end con \
                       bevel c_interp d_interp lod maplib usemap shadow_obj trace_obj ctech stech vc";

pub fn read(path: &Path) -> Result<Object> {
    let (mut object, libraries) = parse(&read_text(path)?)?;
    for library in libraries {
        // Only a file beside the mesh is read. Colours are a nicety, so a missing one is no error.
        let beside = path.with_file_name(library.rsplit(['/', '\\']).next().unwrap_or_default());
        if let Some(text) = beside.is_file().then(|| read_text(&beside).ok()).flatten() {
            paint(&text, &mut object.mesh.materials);
        }
    }
    Ok(object)
}

#[derive(Default)]
struct Parser {
    object: Object,
    libraries: Vec<String>,
    /// Each polygon's line, end in `corners`, and material.
    polygons: Vec<(usize, usize, u32)>,
    corners: Vec<u32>,
    /// Each group's first polygon.
    groups: Vec<(usize, String)>,
    material: u32,
}

/// The mesh, and the material libraries that it names.
pub fn parse(text: &str) -> Result<(Object, Vec<String>)> {
    let mut parser = Parser::default();
    parser.object.mesh.materials.push(Material::new("", Material::RESIN));
    let mut continued = String::new();
    for (line, number) in text.lines().zip(1..) {
        let line = line.split('#').next().unwrap_or_default().trim();
        if let Some(start) = line.strip_suffix('\\') {
            continued = continued + start + " ";
            continue;
        }
        let whole = if continued.is_empty() { line } else { &(std::mem::take(&mut continued) + line) };
        parser.statement(whole, number).with_context(|| format!("line {number}"))?;
    }
    ensure!(continued.is_empty(), "it is cut off in its last line");
    parser.finish()
}

impl Parser {
    fn statement(&mut self, line: &str, number: usize) -> Result<()> {
        let (keyword, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let is = |name: &str| keyword.eq_ignore_ascii_case(name);
        let rest = rest.trim();
        if is("v") {
            self.vertex(rest)?;
        } else if is("f") || is("fo") {
            self.polygon(rest, number)?;
        } else if is("o") || is("g") {
            self.groups.extend((!rest.is_empty()).then(|| (self.polygons.len(), rest.to_owned())));
        } else if is("mtllib") {
            self.libraries.push(rest.to_owned());
        } else if is("usemtl") {
            let materials = &mut self.object.mesh.materials;
            let known = materials.iter().position(|material| material.name == rest);
            self.material = known.unwrap_or(materials.len()) as u32;
            materials.extend(known.is_none().then(|| Material::new(rest, Material::RESIN)));
        } else if !line.is_empty() && !IGNORED.split(' ').any(is) {
            // A title may stand above the mesh. Anywhere else this could be a vertex gone wrong.
            let is_title =
                self.object.positions.is_empty() && rest.split_whitespace().filter_map(parse_number).count() < 3;
            let mangled = keyword.starts_with(['v', 'V']) && keyword.contains([',', ';']);
            ensure!(
                is_title && !mangled,
                "\"{}\" is not an OBJ statement",
                keyword.chars().take(30).collect::<String>()
            );
        }
        Ok(())
    }

    fn vertex(&mut self, rest: &str) -> Result<()> {
        let (mut values, mut count) = ([0.0; 7], 0);
        for word in rest.split_whitespace() {
            ensure!(count < values.len(), "a vertex has too many numbers");
            values[count] = parse_number(word).with_context(|| format!("\"{word}\" is not a number"))? as f32;
            count += 1;
        }
        ensure!(count >= 3, "a vertex needs three numbers and has {count}; the file may be cut off");
        check_vertices(self.object.positions.len() + 1)?;
        self.object.positions.push(Point::new(values[0], values[1], values[2]));
        let scale = if values[3..6].iter().any(|&value| value > 1.5) { 1.0 } else { 255.0 };
        let colour = [3, 4, 5].map(|i| (values[i] * scale).round() as u8);
        self.object.mesh.vertex_colours.push(if count >= 6 { colour } else { Mesh::WHITE });
        Ok(())
    }

    fn polygon(&mut self, rest: &str, number: usize) -> Result<()> {
        let start = self.corners.len();
        for word in rest.split_whitespace() {
            let index = match word.split('/').next().unwrap_or_default().parse::<i32>() {
                Ok(index @ 1..) => Some(index as u32 - 1),
                Ok(index @ ..=-1) => (self.object.positions.len() as u32).checked_add_signed(index),
                _ => None,
            };
            self.corners.push(index.with_context(|| format!("\"{word}\" is not a vertex number"))?);
        }
        ensure!(self.corners.len() - start >= 3, "a face needs three corners; the file may be cut off");
        self.polygons.push((number, self.corners.len(), self.material));
        Ok(())
    }

    fn finish(mut self) -> Result<(Object, Vec<String>)> {
        let Object { positions, mesh, groups, .. } = &mut self.object;
        ensure!(!positions.is_empty(), "it holds no vertices, so it is no OBJ mesh");
        check_triangles(self.corners.len() - 2 * self.polygons.len())?;
        let (mut start, mut named) = (0, self.groups.into_iter().peekable());
        for (index, &(line, end, material)) in self.polygons.iter().enumerate() {
            while let Some((_, name)) = named.next_if(|group| group.0 == index) {
                groups.push((mesh.triangles.len(), name));
            }
            let polygon = &self.corners[std::mem::replace(&mut start, end)..end];
            if let Some(vertex) = polygon.iter().find(|&&vertex| vertex as usize >= positions.len()) {
                bail!("line {line}: a face uses vertex {}, and there are {}", vertex + 1, positions.len());
            }
            triangulate(polygon, positions, &mut mesh.triangles);
            mesh.triangle_materials.resize(mesh.triangles.len(), material);
        }
        if mesh.vertex_colours.iter().any(|&colour| colour != Mesh::WHITE) {
            mesh.materials.iter_mut().for_each(|material| material.colour = Mesh::WHITE);
        }
        Ok((self.object, self.libraries))
    }
}

fn paint(library: &str, materials: &mut [Material]) {
    let mut current = None;
    for (keyword, rest) in library.lines().filter_map(|line| line.trim().split_once(char::is_whitespace)) {
        let numbers: Vec<f32> = rest.split_whitespace().filter_map(parse_number).map(|n| n as f32).collect();
        match (keyword.to_lowercase().as_str(), current, &numbers[..]) {
            ("newmtl", ..) => current = materials.iter().position(|material| material.name == rest.trim()),
            ("kd", Some(index), &[r, g, b]) => materials[index].colour = colour_from_linear([r, g, b]),
            ("d", Some(index), &[opacity]) => materials[index].sheer = opacity < 0.5,
            _ => {}
        }
    }
}
