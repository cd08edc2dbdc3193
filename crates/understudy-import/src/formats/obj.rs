//! Reads a Wavefront OBJ mesh, with its groups, vertex colours, texture coordinates, normals and materials.
//!
//! Vertices keep the file's order, unused ones included, because a point cache (a separate file of positions for each
//! frame) lists them in that order.

mod mtl;
mod names;
mod shading;
#[cfg(test)]
mod tests;

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use understudy_model::{
    Colour, Material, Mesh, Point, SceneObject,
    text::{parse_number, read_text},
};

use self::{
    names::strip_comment,
    shading::{Shading, parse_index},
};
use super::{
    materials::clear_tints_under_textures,
    polygons::{split_polygon, vertices_at},
};
use crate::limits::{check_triangles, check_vertices};

/// Statements of the format that say nothing about a polygon mesh's shape, separated by spaces.
const IGNORED_KEYWORDS: &str = "vp l p mg cstype deg bmat step curv curv2 surf parm trim hole scrv sp end con \
                                bevel c_interp d_interp lod maplib usemap shadow_obj trace_obj ctech stech vc";
/// A vertex has `x y z`, and may go on with `r g b` and an alpha.
const MAX_VERTEX_NUMBERS: usize = 7;
/// A colour with a component above this runs to 255 rather than to 1. The margin allows for a little overshoot.
const MAX_UNIT_COLOUR: f32 = 1.5;
/// An unknown keyword is quoted up to this length, since in a binary file it could be very long.
const MAX_QUOTED_CHARS: usize = 30;

/// Reads the shape alone, which is quicker.
pub fn read_geometry(path: &Path) -> Result<SceneObject> {
    let mut parser = Parser::new(None);
    parser.parse(&read_text(path)?)?;
    let (object, _) = parser.build_object()?;
    Ok(object)
}

pub fn read(path: &Path) -> Result<SceneObject> {
    let mut parser = Parser::new(Some(Shading::default()));
    parser.parse(&read_text(path)?)?;
    let (mut object, triangle_corners) = parser.build_object()?;
    if let Some(shading) = &parser.shading {
        let has_uvs = shading.apply(&triangle_corners, &mut object);
        mtl::apply_libraries(path, &parser.material_libraries, &has_uvs, &mut object.mesh);
    }
    clear_tints_under_textures(&mut object.mesh);
    Ok(object)
}

struct Face {
    /// The line of the file that gave it, for messages.
    line: usize,
    /// Where its vertices end in the parser's list of corners. They begin where the previous face's end.
    corners_end: usize,
    material: u32,
}

struct Group {
    first_face: usize,
    name: String,
}

/// What the statements so far have said. Faces are triangulated at the end, as they may use vertices that come later.
#[derive(Default)]
struct Parser {
    positions: Vec<Point>,
    vertex_colours: Vec<Colour>,
    faces: Vec<Face>,
    /// The vertices of one face after another, counted from 0.
    corners: Vec<u32>,
    groups: Vec<Group>,
    materials: Vec<Material>,
    current_material: u32,
    /// The names of the MTL files.
    material_libraries: Vec<String>,
    /// It is `None` if only the shape is wanted.
    shading: Option<Shading>,
}

impl Parser {
    fn new(shading: Option<Shading>) -> Self {
        Self { materials: vec![Material::new("", Material::RESIN)], shading, ..Self::default() }
    }

    fn parse(&mut self, text: &str) -> Result<()> {
        // The start of a statement whose lines end in a backslash.
        let mut continued = String::new();
        for (line, line_number) in text.lines().zip(1..) {
            let line = strip_comment(line);
            if let Some(start) = line.strip_suffix('\\') {
                continued.push_str(start);
                continued.push(' ');
                continue;
            }
            let statement = if continued.is_empty() { line } else { &(std::mem::take(&mut continued) + line) };
            self.parse_statement(statement, line_number).with_context(|| format!("line {line_number}"))?;
        }
        ensure!(continued.is_empty(), "it is cut off in its last line");
        Ok(())
    }

    fn parse_statement(&mut self, statement: &str, line_number: usize) -> Result<()> {
        let (keyword, arguments) = statement.split_once(char::is_whitespace).unwrap_or((statement, ""));
        let keyword_is = |name: &str| keyword.eq_ignore_ascii_case(name);
        let arguments = arguments.trim();
        if keyword_is("v") {
            self.parse_vertex(arguments)?;
        } else if keyword_is("f") || keyword_is("fo") {
            self.parse_face(arguments, line_number)?;
        } else if keyword_is("o") || keyword_is("g") {
            if !arguments.is_empty() {
                self.groups.push(Group { first_face: self.faces.len(), name: arguments.to_owned() });
            }
        } else if keyword_is("mtllib") {
            if !self.material_libraries.iter().any(|library| library == arguments) {
                self.material_libraries.push(arguments.to_owned());
            }
        } else if keyword_is("usemtl") {
            self.use_material(arguments);
        } else if ["vt", "vn", "s"].into_iter().any(keyword_is) {
            if let Some(shading) = &mut self.shading {
                shading.parse_statement(keyword, arguments);
            }
        } else if !statement.is_empty() && !IGNORED_KEYWORDS.split(' ').any(keyword_is) {
            ensure!(
                self.is_title(keyword, arguments),
                "\"{}\" is not an OBJ statement",
                keyword.chars().take(MAX_QUOTED_CHARS).collect::<String>()
            );
        }
        Ok(())
    }

    /// Whether an unknown statement can be skipped as a title above the mesh. Any other could be a damaged vertex.
    fn is_title(&self, keyword: &str, arguments: &str) -> bool {
        let has_coordinates = arguments.split_whitespace().filter_map(parse_number).count() >= 3;
        let is_vertex_with_separators = keyword.starts_with(['v', 'V']) && keyword.contains([',', ';']);
        self.positions.is_empty() && !has_coordinates && !is_vertex_with_separators
    }

    fn use_material(&mut self, name: &str) {
        let index = self.materials.iter().position(|material| material.name == name).unwrap_or_else(|| {
            self.materials.push(Material::new(name, Material::RESIN));
            self.materials.len() - 1
        });
        self.current_material = index as u32;
    }

    fn parse_vertex(&mut self, arguments: &str) -> Result<()> {
        let mut numbers = [0.0; MAX_VERTEX_NUMBERS];
        let mut count = 0;
        for word in arguments.split_whitespace() {
            ensure!(count < MAX_VERTEX_NUMBERS, "a vertex has too many numbers");
            numbers[count] = parse_number(word).with_context(|| format!("\"{word}\" is not a number"))? as f32;
            count += 1;
        }
        ensure!(count >= 3, "a vertex needs three numbers and has {count}; the file may be cut off");
        check_vertices(self.positions.len() + 1)?;
        let [x, y, z, red, green, blue, _alpha] = numbers;
        self.positions.push(Point::new(x, y, z));
        let has_colour = count >= 6;
        self.vertex_colours.push(if has_colour { to_colour([red, green, blue]) } else { Mesh::WHITE });
        Ok(())
    }

    /// A corner is `vertex/uv/normal`.
    fn parse_face(&mut self, arguments: &str, line_number: usize) -> Result<()> {
        let corners_start = self.corners.len();
        for word in arguments.split_whitespace() {
            let (vertex_text, shading_text) = word.split_once('/').unwrap_or((word, ""));
            if let Some(shading) = &mut self.shading {
                shading.add_corner(shading_text);
            }
            let vertex = parse_index(vertex_text, self.positions.len());
            self.corners.push(vertex.with_context(|| format!("\"{word}\" is not a vertex number"))?);
        }
        ensure!(self.corners.len() - corners_start >= 3, "a face needs three corners; the file may be cut off");
        self.faces.push(Face { line: line_number, corners_end: self.corners.len(), material: self.current_material });
        Ok(())
    }

    /// Triangulates the faces, and moves the vertices and materials out of the parser into an object.
    /// Also returns where each triangle's corners are in the list of corners.
    fn build_object(&mut self) -> Result<(SceneObject, Vec<[usize; 3]>)> {
        let positions = std::mem::take(&mut self.positions);
        ensure!(!positions.is_empty(), "it holds no vertices, so it is no OBJ mesh");
        check_triangles(self.corners.len() - 2 * self.faces.len())?;
        let mut mesh = Mesh {
            vertex_colours: std::mem::take(&mut self.vertex_colours),
            materials: std::mem::take(&mut self.materials),
            ..Mesh::default()
        };
        let mut triangle_groups = Vec::new();
        let mut triangle_corners = Vec::new();
        let mut pending_groups = self.groups.drain(..).peekable();
        let mut corners_start = 0;
        for (index, face) in self.faces.iter().enumerate() {
            while let Some(group) = pending_groups.next_if(|group| group.first_face == index) {
                triangle_groups.push((mesh.triangles.len(), group.name));
            }
            let polygon = &self.corners[corners_start..face.corners_end];
            if let Some(vertex) = polygon.iter().find(|&&vertex| vertex as usize >= positions.len()) {
                bail!("line {}: a face uses vertex {}, and there are {}", face.line, vertex + 1, positions.len());
            }
            for corners in split_polygon(polygon, &positions) {
                mesh.triangles.push(vertices_at(polygon, corners));
                triangle_corners.push(corners.map(|corner| corners_start + corner));
            }
            corners_start = face.corners_end;
            mesh.triangle_materials.resize(mesh.triangles.len(), face.material);
        }
        // Vertex colours are tinted by the material's, so white lets them show as they are. A colour from an MTL file
        // replaces the white later.
        if mesh.vertex_colours.iter().any(|&colour| colour != Mesh::WHITE) {
            for material in &mut mesh.materials {
                material.colour = Mesh::WHITE;
            }
        }
        Ok((SceneObject { positions, mesh, groups: triangle_groups, ..SceneObject::default() }, triangle_corners))
    }
}

fn to_colour(components: [f32; 3]) -> Colour {
    let runs_to_255 = components.iter().any(|&component| component > MAX_UNIT_COLOUR);
    let scale = if runs_to_255 { 1.0 } else { 255.0 };
    components.map(|component| (component * scale).round() as u8)
}
