//! A picture that is drawn to scale, and that knows the unshaded colour of each pixel, so that colours can be measured
//! and located in it.

use std::collections::HashMap;

use image::{GenericImageView, Rgba, RgbaImage};
use understudy_model::Colour;

/// A pixel that differs from the next by more than this in some channel is on an edge. Its colour is a blend of those
/// on either side, which nobody would mix.
const MAX_FLAT_DIFFERENCE: u8 = 24;
/// In a map, the picture's darkest parts are this much darker than white, which leaves the marks clear.
const MAP_FADE: f32 = 0.3;
/// The colour of a map's marks.
const MAP_MARK: Rgba<u8> = Rgba([0, 0, 0, 255]);

/// The unshaded colour of a point, and the index of its material.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Paint {
    pub colour: Colour,
    pub material: u32,
}

/// How much of a picture has one paint, measured on the subject.
#[derive(Clone, Copy, Debug)]
pub struct PaintArea {
    pub paint: Paint,
    pub area_mm2: f32,
}

pub struct PaintPicture {
    /// It has a transparent background, and is premultiplied by alpha. It has no pixels if nothing is seen.
    pub picture: RgbaImage,
    /// For each pixel, row by row, its paint if the subject fills it.
    paints: Vec<Option<Paint>>,
    pixels_per_mm: f32,
}

impl PaintPicture {
    /// Leaves out the transparent rows and columns around the subject.
    pub(crate) fn cropped(whole: &RgbaImage, paints: Vec<Option<Paint>>, pixels_per_mm: f32) -> Self {
        let (width, height) = whole.dimensions();
        let shows = |x: u32, y: u32| whole[(x, y)] != Rgba([0; 4]);
        let span = |length: u32, is_used: &dyn Fn(u32) -> bool| {
            let start = (0..length).find(|&line| is_used(line)).unwrap_or(0);
            start..(0..length).rfind(|&line| is_used(line)).map_or(0, |last| last + 1)
        };
        let columns = span(width, &|x| (0..height).any(|y| shows(x, y)));
        let rows = span(height, &|y| (0..width).any(|x| shows(x, y)));
        let picture = whole.view(columns.start, rows.start, columns.len() as u32, rows.len() as u32).to_image();
        let kept = rows.flat_map(|y| columns.clone().map(move |x| (y * width + x) as usize));
        Self { picture, paints: kept.map(|index| paints[index]).collect(), pixels_per_mm }
    }

    /// The width and the height of what it shows, measured on the subject.
    pub fn size_mm(&self) -> [f32; 2] {
        [self.picture.width(), self.picture.height()].map(|pixels| pixels as f32 / self.pixels_per_mm)
    }

    /// The area of each paint, in the order of their colours. The blends along edges are left out.
    pub fn areas(&self) -> Vec<PaintArea> {
        let width = self.picture.width() as usize;
        let mut counts: HashMap<Paint, u32> = HashMap::new();
        for (index, paint) in self.paints.iter().enumerate() {
            let Some(paint) = paint else { continue };
            let is_alike = |other: &Paint| {
                other.colour.iter().zip(paint.colour).all(|(channel, own)| channel.abs_diff(own) <= MAX_FLAT_DIFFERENCE)
            };
            let neighbours = [index + 1, index + width].map(|next| self.paints.get(next).copied().flatten());
            if neighbours.iter().flatten().all(is_alike) {
                *counts.entry(*paint).or_default() += 1;
            }
        }
        let area_of = |(paint, count)| PaintArea { paint, area_mm2: count as f32 / self.pixels_per_mm.powi(2) };
        let mut areas: Vec<PaintArea> = counts.into_iter().map(area_of).collect();
        areas.sort_by_key(|area| area.paint);
        areas
    }

    /// A pale grey copy of the picture, which is black wherever `is_marked` accepts the unshaded colour.
    pub fn map_of(&self, is_marked: impl Fn(Colour) -> bool) -> RgbaImage {
        let mut map = self.picture.clone();
        for (pixel, paint) in map.pixels_mut().zip(&self.paints) {
            let Rgba([_, green, _, alpha]) = *pixel;
            // Green stands for lightness. It is scaled down a little, so that a white subject still shows on paper.
            let darkness = f32::from(alpha) - (1.0 - MAP_FADE) * f32::from(green);
            let grey = (f32::from(alpha) - MAP_FADE * darkness) as u8;
            let is_mark = paint.is_some_and(|paint| is_marked(paint.colour));
            *pixel = if is_mark { MAP_MARK } else { Rgba([grey, grey, grey, alpha]) };
        }
        map
    }
}
