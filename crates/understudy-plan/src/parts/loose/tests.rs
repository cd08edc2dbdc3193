//! Puts cards, hair and glasses on a ball that stands for a head, and checks what becomes of them.

use std::{f32::consts::PI, sync::Arc};

use understudy_model::{
    Character, Material, MaterialTexture, Mesh, Point, Rig, Texture, Wrap, as_coordinates, numeric::Matrix,
};

use super::{Components, Role};
use crate::parts::{CutSettings, Eyes, Motion};

const RADIUS_MM: f32 = 25.0;
/// Every mesh is a grid of this many squares each way.
const STEPS: u32 = 16;
/// A PNG file of two pixels. The left is black, and the right is transparent.
const HALF_CLEAR_PNG: &[u8] = &[
    137, 80, 78, 71, 13, 10, 26, 10, 0, 0, 0, 13, 73, 72, 68, 82, 0, 0, 0, 2, 0, 0, 0, 1, 8, 6, 0, 0, 0, 244, 34, 127,
    138, 0, 0, 0, 15, 73, 68, 65, 84, 120, 218, 99, 96, 96, 96, 248, 15, 196, 12, 0, 5, 4, 1, 0, 9, 126, 244, 213, 0,
    0, 0, 0, 73, 69, 78, 68, 174, 66, 96, 130,
];

/// A material whose texture cuts away the right half of a grid.
fn cut_out(name: &str) -> Material {
    let picture = Some(Arc::new(Texture::decode(HALF_CLEAR_PNG.to_vec()).unwrap()));
    let texture = MaterialTexture { name: "half".to_owned(), wrap: [Wrap::Clamp; 2], alpha_cutoff: Some(0.5), picture };
    Material { texture: Some(texture), ..Material::new(name, Mesh::WHITE) }
}

fn dark(name: &str) -> Material {
    Material::new(name, [40; 3])
}

fn skin() -> Material {
    Material::new("skin", Material::RESIN)
}

/// The point at a distance from the middle of the head, so many radians to the side of straight ahead and above it.
fn polar(sideways: f32, upward: f32, radius_mm: f32) -> Point {
    Point::new(sideways.sin() * upward.cos(), upward.sin(), sideways.cos() * upward.cos()) * radius_mm
}

/// A ball, as a function of two numbers from -1 to 1.
fn ball(centre: Point, radii_mm: [f32; 3]) -> impl Fn(f32, f32) -> Point {
    move |u, v| centre + polar(PI * u, PI / 2.0 * v, 1.0).component_mul(&Point::from(radii_mm))
}

/// A sheet on the forehead, at some height over the skin.
fn brow(hover_mm: f32) -> impl Fn(f32, f32) -> Point {
    move |u, v| polar(0.3 + 0.2 * u, 0.3 + 0.08 * v, RADIUS_MM + hover_mm)
}

/// A head that is put together from grids. It never moves.
#[derive(Default)]
struct Model {
    mesh: Mesh,
    positions: Vec<Point>,
}

impl Model {
    fn head() -> Self {
        let mut model = Self::default();
        model.add(skin(), ball(Point::zeros(), [RADIUS_MM; 3]));
        model
    }

    /// Adds the surface that `shape` gives for two numbers from -1 to 1, and returns the index of its first triangle.
    /// Its vertices are welded where they coincide, and its texture is stretched once over it.
    fn add(&mut self, material: Material, shape: impl Fn(f32, f32) -> Point) -> usize {
        let mut points: Vec<Point> = Vec::new();
        let mut vertex_at = |[u, v]: [f32; 2]| {
            let point = shape(2.0 * u - 1.0, 2.0 * v - 1.0);
            let existing = points.iter().position(|other| (other - point).norm() < 1e-3);
            points.extend(existing.is_none().then_some(point));
            existing.unwrap_or(points.len() - 1) as u32
        };
        let mut triangles = Vec::new();
        let mut corner_uvs = Vec::new();
        for square in 0..STEPS * STEPS {
            for corners in [[[0, 0], [1, 0], [1, 1]], [[0, 0], [1, 1], [0, 1]]] {
                let uvs = corners
                    .map(|[x, y]| [square % STEPS + x, square / STEPS + y].map(|step| step as f32 / STEPS as f32));
                let [a, b, c] = uvs.map(&mut vertex_at);
                if a != b && b != c && c != a {
                    triangles.push([a, b, c]);
                    corner_uvs.push(uvs);
                }
            }
        }
        let first_triangle = self.mesh.triangles.len();
        self.mesh.append(&Mesh { corner_uvs, ..Mesh::with_one_material(points.len(), triangles, material) });
        self.positions.extend(points);
        first_triangle
    }

    /// Gives another material to the triangles whose corners `is_inside` all accepts, and returns the first of them.
    fn paint(&mut self, material: Material, is_inside: impl Fn(Point) -> bool) -> usize {
        let is_painted = |&triangle: &usize| {
            self.mesh.triangles[triangle].iter().all(|&vertex| is_inside(self.positions[vertex as usize]))
        };
        let painted: Vec<usize> = (0..self.mesh.triangles.len()).filter(is_painted).collect();
        for &triangle in &painted {
            self.mesh.triangle_materials[triangle] = self.mesh.materials.len() as u32;
        }
        self.mesh.materials.push(material);
        painted[0]
    }

    /// Adds twelve locks of hair that hang from the crown, and returns the first triangle of each.
    fn add_locks(&mut self, material: &Material) -> Vec<usize> {
        let lock = |index: u8| {
            let sideways = 1.0 + 0.35 * f32::from(index);
            move |u: f32, v: f32| polar(sideways + 0.08 * u, 0.6 + 0.7 * v, RADIUS_MM + 4.0 - 3.8 * v)
        };
        (0..12).map(|index| self.add(material.clone(), lock(index))).collect()
    }

    fn classify(&self, settings: &CutSettings) -> Components {
        let mut character = Character { mesh: self.mesh.clone(), ..Character::default() };
        character.space.origin = as_coordinates(&self.positions).to_vec();
        character.space.basis = Matrix::zeros(1, character.space.origin.len());
        let motion = Motion::measure(&character.space, &Matrix::zeros(2, 1), &Rig::default()).unwrap();
        Components::classify(&character, &motion, settings).unwrap()
    }

    fn role_of(&self, triangle: usize) -> Role {
        self.classify(&CutSettings::default()).role_of_triangle(triangle)
    }
}

fn role_on_head(material: Material, shape: impl Fn(f32, f32) -> Point) -> Role {
    let mut model = Model::head();
    let triangle = model.add(material, shape);
    model.role_of(triangle)
}

#[test]
fn a_sheet_on_the_skin_is_colour_however_it_is_wound_if_it_has_a_colour_of_its_own() {
    assert_eq!(role_on_head(cut_out("a"), brow(0.3)), Role::Card);
    assert_eq!(role_on_head(cut_out("a"), |u, v| brow(0.3)(u, -v)), Role::Card);
    assert_eq!(role_on_head(dark("a"), brow(0.3)), Role::Card);
    assert_eq!(role_on_head(skin(), brow(0.3)), Role::Attached);
}

#[test]
fn a_button_and_a_closed_brow_keep_their_volume() {
    let button = |u: f32, v: f32| brow(1.4 * (1.0 - u * u) * (1.0 - v * v) - 0.6)(u, 2.5 * v);
    assert_eq!(role_on_head(dark("a"), button), Role::Attached);
    assert_eq!(role_on_head(dark("a"), ball(polar(0.0, 0.3, RADIUS_MM), [5.0, 1.0, 0.5])), Role::Attached);
}

#[test]
fn lashes_that_stand_out_are_left_out_and_a_picture_inside_the_head_is_colour() {
    assert_eq!(role_on_head(cut_out("a"), |u, v| polar(0.3 + 0.15 * u, 0.1, RADIUS_MM + 1.5 + 1.5 * v)), Role::Film);
    assert_eq!(role_on_head(cut_out("a"), brow(-8.0)), Role::Card);
}

#[test]
fn a_ring_of_lashes_closes_no_hole() {
    let ring = |u: f32, v: f32| Point::new(4.0 * (PI * u).cos(), 2.0 * (PI * u).sin(), RADIUS_MM + 1.0 + v);
    assert_eq!(role_on_head(cut_out("a"), |u, v| ring(v, u)), Role::Film);
}

#[test]
fn an_iris_is_colour_before_a_shallow_hollow_and_solid_before_a_deep_one() {
    for (depth_mm, role) in [(2.5, Role::Card), (12.0, Role::Attached)] {
        let mut model = Model::head();
        // The nine foremost vertices go back, to make a hollow with a flat floor.
        for point in
            model.positions.iter_mut().filter(|point| point.z > 0.0 && point.x.abs() < 10.0 && point.y.abs() < 5.0)
        {
            *point = Point::new(point.x / 2.0, point.y, 22.0 - depth_mm);
        }
        for point in model.positions.iter_mut().filter(|point| point.z > 15.0 && point.x.abs() > 10.0) {
            *point = Point::new(point.x / 2.5, point.y, 23.0);
        }
        let iris = model.add(cut_out("a"), |u, v| Point::new(3.0 * u, 3.0 * v, 22.0));
        assert_eq!(model.role_of(iris), role, "{depth_mm} mm");
    }
}

#[test]
fn skin_stays_skin_where_its_texture_has_holes() {
    let mut model = Model::head();
    let mouth = model.paint(cut_out("a"), |point| point.z > 20.0);
    assert_eq!(model.role_of(mouth), Role::Skin);
}

#[test]
fn a_cornea_is_left_out_and_a_picture_goes_with_its_eyeball() {
    let mut model = Model::head();
    let centre = polar(0.35, 0.1, RADIUS_MM - 2.0);
    model.add(dark("eye"), ball(centre, [4.0; 3]));
    let cornea = model.add(Material { is_transparent: true, ..dark("a") }, ball(centre, [4.3; 3]));
    let iris = model.add(cut_out("b"), |u, v| centre + polar(0.4 * u, 0.4 * v, 4.1));
    for (eyes, roles) in [(Eyes::Fixed, [Role::Film, Role::FixedEye]), (Eyes::Separate, [Role::EyeOpening; 2])] {
        let components = model.classify(&CutSettings { eyes, ..CutSettings::default() });
        assert_eq!([cornea, iris].map(|triangle| components.role_of_triangle(triangle)), roles);
        assert!(components.is_card[components.component_of_triangle[iris] as usize]);
    }
}

#[test]
fn the_user_overrules_a_card() {
    let mut model = Model::head();
    let card = model.add(cut_out("brow"), brow(0.3));
    let fate = |settings: CutSettings| {
        let components = model.classify(&settings);
        (components.role_of_triangle(card), components.is_card[components.component_of_triangle[card] as usize])
    };
    assert_eq!(fate(CutSettings { keep: vec!["brow".into()], ..CutSettings::default() }), (Role::Attached, false));
    assert_eq!(fate(CutSettings { leave_out: vec!["brow".into()], ..CutSettings::default() }), (Role::LeftOut, true));
}

#[test]
fn unnamed_locks_are_left_out_with_their_ribbon_but_not_with_the_ears_or_the_brows() {
    for material in [skin(), cut_out("atlas"), dark("Hair")] {
        let mut model = Model::head();
        let mut hair = model.add_locks(&material);
        hair.push(model.add(dark("a"), ball(polar(PI, 0.0, RADIUS_MM + 8.0), [3.0, 2.0, 1.5])));
        let ear = model.add(skin(), ball(Point::x() * RADIUS_MM, [1.5, 6.0, 3.0]));
        let brow = model.add(cut_out(&material.name), brow(0.3));

        let components = model.classify(&CutSettings::default());
        for triangle in hair {
            assert_eq!(components.role_of_triangle(triangle), Role::Strands, "{}", material.name);
            assert!(!components.is_card[components.component_of_triangle[triangle] as usize]);
        }
        assert_eq!([ear, brow].map(|triangle| components.role_of_triangle(triangle)), [Role::Attached, Role::Card]);
    }
}

#[test]
fn unnamed_glasses_and_a_thin_hat_are_worn_but_the_back_of_a_head_is_not() {
    let frame = |u: f32, v: f32| polar(1.5 * u, 0.1 + 0.08 * v, RADIUS_MM + 1.0);
    assert_eq!(role_on_head(skin(), frame), Role::Strands);
    let hat = |u: f32, v: f32| polar(PI * u, 0.0, 20.0 - 20.0 * v) + Point::y() * (20.0 + 7.0 * v);
    assert_eq!(role_on_head(skin(), hat), Role::Worn);

    let mut model = Model::default();
    model.add(skin(), |u, v| polar(1.9 * u, PI / 2.0 * v, RADIUS_MM));
    let back = model.add(skin(), |u, v| polar(PI + (PI - 1.9) * u, PI / 2.0 * v, RADIUS_MM));
    assert_eq!(model.role_of(back), Role::Attached);
}
