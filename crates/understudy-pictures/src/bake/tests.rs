//! Bakes flat surfaces onto simple solids, and reads the colours back as a viewer of the result would.

use understudy_model::{Texture, Wrap, corners};

use super::{triangle_tree::TriangleTree, *};
use crate::test_surfaces::{BLUE, RED, SKIN, Squares, pictured, plain, transparent};

#[derive(Default)]
struct Body {
    vertices: Vec<Point>,
    triangles: Vec<Triangle>,
}

impl Body {
    /// A slab 10 mm square and 3 mm thick, whose front is at Z = 0.
    fn slab() -> Self {
        Self::default().with_box([-5.0, -5.0, -3.0], [5.0, 5.0, 0.0])
    }

    fn with_box(mut self, low: [f32; 3], high: [f32; 3]) -> Self {
        let first = self.vertices.len() as u32;
        let corner = |bits: usize| Point::from_fn(|axis, _| if bits >> axis & 1 == 0 { low[axis] } else { high[axis] });
        self.vertices.extend((0..8).map(corner));
        for face in [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]] {
            let [a, b, c, d] = face.map(|vertex| first + vertex);
            self.triangles.extend([[a, b, c], [a, c, d]]);
        }
        self
    }

    /// Bakes a texture, and returns a function that gives its colour at a point of the body.
    fn baked(&self, squares: &Squares) -> impl Fn([f32; 3]) -> Colour + use<> {
        let baked = bake_texture(squares.surface(), &self.vertices, &self.triangles);
        let texture = Texture::decode(baked.png).unwrap();
        let tree = TriangleTree::new(&self.vertices, &self.triangles, |_| true);
        move |point| {
            let hit = tree.nearest(point.into(), 0.01, |_| true).unwrap();
            let uvs = baked.triangle_uvs[hit.triangle].map(|index| baked.uvs[index as usize]);
            let uv = [0, 1].map(|axis| (0..3).map(|corner| hit.weights[corner] * uvs[corner][axis]).sum());
            let [red, green, blue, _] = texture.sample(uv, [Wrap::Clamp; 2], 0.0);
            [red, green, blue].map(|value| (255.0 * value).round() as u8)
        }
    }
}

fn skin() -> Squares {
    Squares::default().with([0.0; 3], 10.0, plain(SKIN))
}

/// Opaque in its upper half.
fn brow() -> Material {
    Material { is_card: true, ..pictured(|_, y| (y < 100).then_some(RED)) }
}

#[test]
fn a_line_of_a_third_of_a_millimetre_stays_sharp_and_in_place() {
    let lined = pictured(|_, y| Some(if (57..63).contains(&y) { RED } else { SKIN }));
    let colour_at = Body::slab().baked(&Squares::default().with([0.0, 0.0, 0.03], 10.0, lined));
    for x in [-4.99, -1.0, 2.0, 4.99] {
        assert_eq!([2.3, 2.0, 1.7, -2.0].map(|y| colour_at([x, y, 0.0])), [SKIN, RED, SKIN, SKIN]);
    }
}

#[test]
fn colour_runs_round_the_edge_and_hidden_faces_get_the_commonest() {
    let edged = pictured(|x, _| Some(if x > 180 { BLUE } else { SKIN }));
    let colour_at = Body::slab().baked(&Squares::default().with([0.0; 3], 10.0, edged));
    assert_eq!(colour_at([5.0, 0.0, -0.5]), BLUE);
    assert_eq!(colour_at([5.0, 0.0, -2.0]), SKIN);
    assert_eq!(colour_at([4.8, 0.0, -3.0]), SKIN);
}

#[test]
fn a_card_colours_the_skin_under_its_opaque_part_at_any_height() {
    for height in [0.0, 0.05, 0.12, 0.6, 3.5] {
        let colour_at = Body::slab().baked(&skin().with([0.0, 0.0, height], 4.0, brow()));
        assert_eq!([2.3, 1.0, -1.0].map(|y| colour_at([0.0, y, 0.0])), [SKIN, RED, SKIN], "{height}");
    }
}

#[test]
fn a_card_does_not_colour_through_the_solid() {
    let with_lid = Body::slab().with_box([0.0, -5.0, 0.5], [5.0, 5.0, 1.0]);
    let colour_at = with_lid.baked(&skin().with([0.0, 0.0, 1.5], 4.0, brow()));
    assert_eq!([[-1.0, 1.0, 0.0], [1.0, 1.0, 1.0], [1.0, 1.0, 0.0]].map(colour_at), [RED, RED, SKIN]);
}

#[test]
fn the_outer_of_two_close_layers_is_seen() {
    let colour_at = Body::slab().baked(&skin().with([0.0, 0.0, 0.04], 2.0, plain(BLUE)));
    assert_eq!([0.0, 1.3].map(|x| colour_at([x, 0.0, 0.0])), [BLUE, SKIN]);
}

#[test]
fn a_cornea_shows_the_iris_beneath_it() {
    let eye = Squares::default().with([0.0; 3], 10.0, transparent()).with([0.0, 0.0, -2.0], 2.0, plain(BLUE)).with(
        [0.0, 0.0, -2.5],
        10.0,
        plain(SKIN),
    );
    let colour_at = Body::slab().baked(&eye);
    assert_eq!([0.8, 1.2].map(|x| colour_at([x, 0.0, 0.0])), [BLUE, SKIN]);
}

#[test]
fn material_that_was_added_in_front_of_the_surface_is_not_left_bare() {
    let deep_mouth = pictured(|x, _| Some(if x > 150 { RED } else { SKIN }));
    let colour_at = Body::slab().baked(&Squares::default().with([0.0, 0.0, -2.9], 10.0, deep_mouth));
    assert_eq!([4.0, 0.0].map(|x| colour_at([x, 0.0, 0.0])), [RED, SKIN]);
}

#[test]
fn a_spiral_ramp_is_not_laid_over_itself() {
    // Two turns, every triangle of which faces +Z.
    let mut ramp = Body::default();
    for step in 0..=48 {
        let (sin, cos) = (step as f32 * 15.0).to_radians().sin_cos();
        ramp.vertices.extend([2.0, 4.0].map(|radius| Point::new(radius * cos, radius * sin, step as f32 / 12.0)));
    }
    ramp.triangles =
        (0..48).flat_map(|step| [[0, 1, 3], [0, 3, 2]].map(|ends| ends.map(|end| 2 * step + end))).collect();
    let mut painted = Squares { positions: ramp.vertices.clone(), ..Squares::default() };
    painted.mesh = understudy_model::Mesh::with_one_material(ramp.vertices.len(), ramp.triangles.clone(), plain(RED));
    painted.mesh.materials.push(plain(BLUE));
    painted.mesh.triangle_materials[48..].fill(1);

    let colour_at = ramp.baked(&painted);
    for (index, &triangle) in ramp.triangles.iter().enumerate() {
        let centroid = corners(&ramp.vertices, triangle).iter().sum::<Point>() / 3.0;
        assert_eq!(colour_at(centroid.into()), painted.mesh.material(index).colour, "{index}");
    }
}

#[test]
fn without_a_texture_each_triangle_has_one_colour_and_the_back_has_none() {
    let slab = Body::slab();
    let colours = bake_triangle_colours(skin().surface(), &slab.vertices, &slab.triangles);
    assert_eq!(colours[..4], [None, None, Some(SKIN), Some(SKIN)]);
}

#[test]
fn a_solid_with_no_surface_is_bare_resin() {
    assert_eq!(Body::slab().baked(&Squares::default())([0.0; 3]), Material::RESIN);
}
