//! Collects an OBJ file's texture coordinates, normals and smoothing groups, and gives them to its triangles' corners.
//!
//! The shape does not depend on them, so one that is damaged or out of range is taken to be absent.

use std::collections::HashMap;

use understudy_model::{Point, SceneObject, Uv, area_normal, text::parse_number};

/// What a face without normals says about its edges.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
enum Smoothing {
    #[default]
    Unknown,
    Flat,
    /// It is smooth toward the faces of the same group.
    Group(u32),
}

/// One corner of one face.
struct Corner {
    /// Indices into the lists of texture coordinates and normals, counted from 0.
    uv: Option<u32>,
    normal: Option<u32>,
    smoothing: Smoothing,
}

#[derive(Default)]
pub struct Shading {
    uvs: Vec<Uv>,
    normals: Vec<Point>,
    /// The corners of one face after another.
    corners: Vec<Corner>,
    smoothing: Smoothing,
}

impl Shading {
    /// Takes in a `vt`, `vn` or `s` statement, and ignores any other.
    pub fn parse_statement(&mut self, keyword: &str, arguments: &str) {
        if keyword.eq_ignore_ascii_case("vt") {
            let [u, v] = leading_numbers(arguments);
            // OBJ measures from the bottom of a picture.
            self.uvs.push([u, 1.0 - v]);
        } else if keyword.eq_ignore_ascii_case("vn") {
            self.normals.push(leading_numbers::<3>(arguments).into());
        } else if keyword.eq_ignore_ascii_case("s") {
            self.smoothing = match arguments.to_lowercase().as_str() {
                "off" | "0" => Smoothing::Flat,
                "on" => Smoothing::Group(1),
                number => number.parse().map_or(Smoothing::Unknown, Smoothing::Group),
            };
        }
    }

    /// `text` is what follows the vertex in a corner: `uv/normal`, of which either may be left out.
    pub fn add_corner(&mut self, text: &str) {
        let (uv, normal) = text.split_once('/').unwrap_or((text, ""));
        let uv = parse_index(uv, self.uvs.len());
        let normal = parse_index(normal, self.normals.len());
        self.corners.push(Corner { uv, normal, smoothing: self.smoothing });
    }

    /// `triangle_corners` gives, for each of the object's triangles, the indices of its corners among all that were
    /// added. Returns for each material whether any of its triangles has texture coordinates.
    pub fn apply(&self, triangle_corners: &[[usize; 3]], object: &mut SceneObject) -> Vec<bool> {
        let mesh = &mut object.mesh;
        let uv_at = |corner: usize| self.uvs.get(self.corners[corner].uv? as usize).copied();
        let mut has_uvs = vec![false; mesh.materials.len()];
        for (&[first, ..], &material) in triangle_corners.iter().zip(&mesh.triangle_materials) {
            has_uvs[material as usize] |= uv_at(first).is_some();
        }
        if has_uvs.contains(&true) {
            let uvs_of = |corners: &[usize; 3]| corners.map(|corner| uv_at(corner).unwrap_or_default());
            mesh.corner_uvs = triangle_corners.iter().map(uvs_of).collect();
        }
        if !self.normals.is_empty() || self.corners.iter().any(|corner| corner.smoothing != Smoothing::Unknown) {
            object.corner_normals = self.corner_normals(triangle_corners, object);
        }
        has_uvs
    }

    /// The file's own normals, or failing those the ones that its smoothing groups stand for.
    fn corner_normals(&self, triangle_corners: &[[usize; 3]], object: &SceneObject) -> Vec<[Point; 3]> {
        let stated = |corner: usize| self.normals.get(self.corners[corner].normal? as usize).copied();
        let triangles = || object.mesh.triangles.iter().zip(triangle_corners);
        let mut group_sums: HashMap<(u32, Smoothing), Point> = HashMap::new();
        for (&triangle, &[first, ..]) in triangles().filter(|&(_, &[first, ..])| stated(first).is_none()) {
            for vertex in triangle {
                *group_sums.entry((vertex, self.corners[first].smoothing)).or_default() +=
                    area_normal(&object.positions, triangle);
            }
        }
        let mut normals = Vec::with_capacity(triangle_corners.len());
        for (&triangle, corners) in triangles() {
            let implied = |vertex: u32| match self.corners[corners[0]].smoothing {
                Smoothing::Unknown => Point::zeros(),
                Smoothing::Flat => area_normal(&object.positions, triangle),
                group => group_sums.get(&(vertex, group)).copied().unwrap_or_default(),
            };
            // A sum of small triangles' areas could be mistaken for the zero that stands for no normal.
            let unit = |normal: Point| normal.try_normalize(0.0).unwrap_or_default();
            normals
                .push([0, 1, 2].map(|index| stated(corners[index]).unwrap_or_else(|| unit(implied(triangle[index])))));
        }
        normals
    }
}

/// Items count from 1, or back from the latest of `count` if they are negative. The result counts from 0.
pub fn parse_index(text: &str, count: usize) -> Option<u32> {
    match text.parse::<i32>() {
        Ok(number @ 1..) => Some(number as u32 - 1),
        Ok(number @ ..=-1) => (count as u32).checked_add_signed(number),
        _ => None,
    }
}

/// A number that is missing or damaged is zero.
fn leading_numbers<const N: usize>(arguments: &str) -> [f32; N] {
    let mut words = arguments.split_whitespace();
    let mut next_number = || words.next().and_then(parse_number).map(|number| number as f32);
    std::array::from_fn(|_| next_number().filter(|number| number.is_finite()).unwrap_or(0.0))
}
