//! Packs *charts*, which are flattened patches of a solid, into one picture called an *atlas*, and paints it.
//!
//! A *texel* is one pixel of the atlas. Its top left corner is a square of the base colour, for the triangles that are
//! in no chart.

use std::collections::HashMap;

use image::{
    ExtendedColorType, ImageEncoder, RgbImage,
    codecs::png::{CompressionType, FilterType, PngEncoder},
};
use rayon::prelude::*;
use understudy_model::{Colour, Point, Uv, numeric::vector::argsort_descending};

use super::{
    charts::{Chart, covered_texels},
    target::Target,
    triangle_tree::nearest_weights,
};

/// The room around each chart. Its own colours are spread into it, so that a viewer that averages texels from afar
/// does not mix in those of the next chart.
const PADDING_TEXELS: usize = 4;
/// The side of the square of the base colour.
const BASE_SQUARE_TEXELS: usize = 2 * PADDING_TEXELS;

/// A picture of a solid's colours, and where its triangles lie in it.
pub struct BakedTexture {
    /// The bytes of an opaque PNG file.
    pub png: Vec<u8>,
    /// Places in the picture. The first has the base colour.
    pub uvs: Vec<Uv>,
    /// For each triangle, an index into `uvs` for each of its corners.
    pub triangle_uvs: Vec<[u32; 3]>,
}

pub struct Atlas<'a> {
    target: &'a Target<'a>,
    charts: Vec<Chart>,
    /// For each chart, what is added to its projected points to put them in the atlas.
    offsets: Vec<Point>,
    width: usize,
    height: usize,
}

/// The triangle that a texel shows.
#[derive(Clone, Copy)]
struct Owner {
    chart: u32,
    triangle: u32,
    /// From the texel's centre to the triangle, in texels.
    distance: f32,
}

impl<'a> Atlas<'a> {
    /// Places the charts in rows, tallest first, in a picture that is roughly square.
    pub fn pack(target: &'a Target<'a>, charts: Vec<Chart>) -> Self {
        let padded = |length: f32| length.ceil() as usize + 2 * PADDING_TEXELS;
        let sizes: Vec<[usize; 2]> =
            charts.iter().map(|chart| [chart.bounds.size().x, chart.bounds.size().y].map(padded)).collect();
        let area: usize = sizes.iter().map(|[width, height]| width * height).sum();
        let widest = sizes.iter().map(|&[width, _]| width).max().unwrap_or(0);
        let width = area.isqrt().max(widest) + BASE_SQUARE_TEXELS;

        let mut offsets = vec![Point::zeros(); charts.len()];
        let mut left = BASE_SQUARE_TEXELS;
        let mut top = 0;
        let mut height = BASE_SQUARE_TEXELS;
        let chart_heights: Vec<f32> = charts.iter().map(|chart| chart.bounds.size().y).collect();
        for index in argsort_descending(&chart_heights) {
            let [chart_width, chart_height] = sizes[index];
            if left + chart_width > width {
                left = 0;
                top = height;
            }
            let corner = Point::new((left + PADDING_TEXELS) as f32, (top + PADDING_TEXELS) as f32, 0.0);
            offsets[index] = corner - charts[index].bounds.low;
            left += chart_width;
            height = height.max(top + chart_height);
        }
        Self { target, charts, offsets, width, height }
    }

    /// `colour_at` is given a triangle of the solid and the shares of its corners.
    pub fn paint(&self, base: Colour, colour_at: impl Fn(usize, [f32; 3]) -> Colour + Sync) -> BakedTexture {
        let colour_of = |(texel, owner): (usize, &Option<Owner>)| {
            let Owner { chart, triangle, .. } = (*owner)?;
            let centre = Point::new((texel % self.width) as f32 + 0.5, (texel / self.width) as f32 + 0.5, 0.0);
            let weights = nearest_weights(self.placed_corners(chart as usize, triangle as usize), centre);
            Some(colour_at(triangle as usize, weights))
        };
        let mut colours: Vec<Option<Colour>> = self.owners().par_iter().enumerate().map(colour_of).collect();
        self.spread_into_padding(&mut colours);
        let picture = RgbImage::from_fn(self.width as u32, self.height as u32, |x, y| {
            colours[y as usize * self.width + x as usize].unwrap_or(base).into()
        });
        let (uvs, triangle_uvs) = self.texture_coordinates();
        BakedTexture { png: encode_png(&picture), uvs, triangle_uvs }
    }

    /// Where a vertex of a chart lies in the atlas, in texels right and down. Its Z is zero.
    fn place(&self, chart: usize, vertex: Point) -> Point {
        (self.charts[chart].projection.project(vertex) + self.offsets[chart]).xy().push(0.0)
    }

    fn placed_corners(&self, chart: usize, triangle: usize) -> [Point; 3] {
        self.target.corners(triangle).map(|corner| self.place(chart, corner))
    }

    /// For each texel, the nearest of the triangles that cover it.
    fn owners(&self) -> Vec<Option<Owner>> {
        let mut owners: Vec<Option<Owner>> = vec![None; self.width * self.height];
        for (chart, Chart { triangles, .. }) in self.charts.iter().enumerate() {
            for &triangle in triangles {
                for texel in covered_texels(self.placed_corners(chart, triangle)) {
                    let owner = &mut owners[texel.row * self.width + texel.column];
                    if owner.is_none_or(|other| texel.distance < other.distance) {
                        let distance = texel.distance;
                        *owner = Some(Owner { chart: chart as u32, triangle: triangle as u32, distance });
                    }
                }
            }
        }
        owners
    }

    /// Gives empty texels the colour of a neighbour, until about the padding is filled.
    fn spread_into_padding(&self, colours: &mut Vec<Option<Colour>>) {
        // Triangles cover the first texels of the padding themselves.
        for _ in 0..PADDING_TEXELS / 2 {
            let spread = |texel: usize| {
                let around =
                    [texel, texel.wrapping_sub(1), texel + 1, texel.wrapping_sub(self.width), texel + self.width];
                around.into_iter().find_map(|other| *colours.get(other)?)
            };
            *colours = (0..colours.len()).into_par_iter().map(spread).collect();
        }
    }

    /// The places in the atlas, and each triangle's indices into them. A chart's triangles share their vertices' places.
    fn texture_coordinates(&self) -> (Vec<Uv>, Vec<[u32; 3]>) {
        let uv_of = |place: Point| [place.x / self.width as f32, place.y / self.height as f32];
        let mut uvs = vec![uv_of(Point::repeat(BASE_SQUARE_TEXELS as f32 / 2.0))];
        let mut triangle_uvs = vec![[0; 3]; self.target.triangles.len()];
        for (chart, Chart { triangles, .. }) in self.charts.iter().enumerate() {
            let mut index_of_vertex = HashMap::new();
            for &triangle in triangles {
                triangle_uvs[triangle] = self.target.triangles[triangle].map(|vertex| {
                    *index_of_vertex.entry(vertex).or_insert_with(|| {
                        uvs.push(uv_of(self.place(chart, self.target.vertices[vertex as usize])));
                        uvs.len() as u32 - 1
                    })
                });
            }
        }
        (uvs, triangle_uvs)
    }
}

fn encode_png(picture: &RgbImage) -> Vec<u8> {
    /// Higher levels take several times as long, and save only a tenth.
    const COMPRESSION_LEVEL: u8 = 3;
    let mut png = Vec::new();
    PngEncoder::new_with_quality(&mut png, CompressionType::Level(COMPRESSION_LEVEL), FilterType::Adaptive)
        .write_image(picture, picture.width(), picture.height(), ExtendedColorType::Rgb8)
        .expect("an atlas is never empty, and writing to memory cannot fail");
    png
}
