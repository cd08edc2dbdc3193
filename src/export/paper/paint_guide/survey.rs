//! Finds a character's palette, and where each of its colours is used, from small pictures of some of its pieces.
//!
//! The pieces are taken evenly from each part's whole library, so the palette is the same whichever are exported.

use std::collections::BTreeMap;

use anyhow::Result;
use image::RgbaImage;
use understudy_model::{
    Colour, PieceId, Progress,
    numeric::vector::{argmin, linspace},
};
use understudy_pictures::{PaintArea, PaintPicture, Palette};

use super::subject::Subject;
use crate::project::Project;

/// This many of a part's pieces are looked at, which is enough to find some with open mouths and open eyes.
const PIECES_PER_PART: usize = 8;
/// The pictures are this many pixels across the largest part, so that a pupil still covers some dozens.
const PIXELS_ACROSS: f32 = 450.0;
/// A part or a material is named as a place of a colour if it has at least this share of that colour's area.
const MIN_NAMED_SHARE: f32 = 0.1;

pub struct Survey {
    pub palette: Palette,
    /// One for each colour of the palette.
    pub uses: Vec<ColourUse>,
}

pub struct ColourUse {
    pub colour: Colour,
    /// Its share of all that is seen.
    pub share: f32,
    /// The parts and the materials that have most of it, largest first.
    pub parts: Vec<String>,
    pub materials: Vec<String>,
    /// The picture that shows most of it, with its area marked, and that picture's caption.
    pub map: RgbaImage,
    pub map_caption: String,
}

/// One picture of one piece.
struct Look<'a> {
    subject: &'a Subject,
    caption: String,
    picture: PaintPicture,
    areas: Vec<PaintArea>,
    /// One over the number of its part's pieces that are looked at, so that each part counts once.
    weight: f32,
}

/// Where one colour of the palette was found. The areas are weighted.
#[derive(Default)]
struct Tally<'a> {
    area_by_part: BTreeMap<&'a str, f32>,
    area_by_material: BTreeMap<&'a str, f32>,
    /// By the index of the look. These alone are not weighted.
    area_by_look: BTreeMap<usize, f32>,
}

impl Survey {
    pub fn of(project: &Project, subjects: &[Subject], progress: &Progress) -> Result<Self> {
        let looks = look_at(project, subjects, progress)?;
        let mut areas = Vec::new();
        for look in &looks {
            areas.extend(look.areas.iter().map(|area| (area.paint.colour, look.weight * area.area_mm2)));
        }
        let palette = Palette::of(&areas);
        let total_mm2: f32 = areas.iter().map(|(_, area)| area).sum();

        let mut uses = Vec::new();
        for (index, tally) in tally(&looks, &palette).into_iter().enumerate() {
            let clearest = argmin(&tally.area_by_look, |(_, area)| -**area).map_or(0, |(&look, _)| look);
            uses.push(ColourUse {
                colour: palette.colours()[index],
                share: tally.area_by_part.values().sum::<f32>() / total_mm2,
                parts: main_names(tally.area_by_part),
                materials: main_names(tally.area_by_material),
                map: looks[clearest].picture.map_of(|colour| palette.nearest(colour) == Some(index)),
                map_caption: looks[clearest].caption.clone(),
            });
        }
        Ok(Self { palette, uses })
    }

    /// The indices of the palette's colours that are worth painting in some pictures of one piece.
    pub fn colours_in<'a>(&self, pictures: impl IntoIterator<Item = &'a PaintPicture>) -> Vec<usize> {
        let mut areas = vec![0.0; self.uses.len()];
        for area in pictures.into_iter().flat_map(PaintPicture::areas) {
            if let Some(index) = self.palette.nearest(area.paint.colour) {
                areas[index] += area.area_mm2;
            }
        }
        let min_area = Palette::MIN_SHARE * areas.iter().sum::<f32>();
        (0..areas.len()).filter(|&index| areas[index] > min_area).collect()
    }
}

fn look_at<'a>(project: &Project, subjects: &'a [Subject], progress: &Progress) -> Result<Vec<Look<'a>>> {
    let mut shapes = Vec::new();
    let mut largest_mm: f32 = 1.0;
    for subject in subjects {
        let library: Vec<PieceId> = project.piece_ids(subject.part.id)?;
        let chosen = linspace(library.len(), PIECES_PER_PART);
        let weight = 1.0 / chosen.len() as f32;
        for piece in chosen.map(|index| library[index]) {
            let shape = subject.shape_of(project, piece)?;
            let sides_mm = subject.viewpoints.iter().flat_map(|&viewpoint| subject.size_mm(&shape, viewpoint));
            largest_mm = sides_mm.fold(largest_mm, f32::max);
            shapes.push((subject, piece, shape, weight));
        }
    }
    let mut looks = Vec::new();
    for (index, &(subject, piece, ref shape, weight)) in shapes.iter().enumerate() {
        progress.set_done(index, shapes.len())?;
        for &viewpoint in &subject.viewpoints {
            let picture = subject.draw(shape, viewpoint, PIXELS_ACROSS / largest_mm);
            let caption = format!("{piece}, {}", viewpoint.name.to_lowercase());
            looks.push(Look { subject, caption, areas: picture.areas(), picture, weight });
        }
    }
    Ok(looks)
}

fn tally<'a>(looks: &'a [Look], palette: &Palette) -> Vec<Tally<'a>> {
    let mut tallies: Vec<Tally> = palette.colours().iter().map(|_| Tally::default()).collect();
    for (look_index, Look { subject, areas, weight, .. }) in looks.iter().enumerate() {
        for &PaintArea { paint, area_mm2 } in areas {
            let Some(index) = palette.nearest(paint.colour) else { continue };
            let tally = &mut tallies[index];
            let material = &subject.mesh.materials[paint.material as usize];
            *tally.area_by_part.entry(&subject.part.name).or_default() += weight * area_mm2;
            *tally.area_by_material.entry(&material.name).or_default() += weight * area_mm2;
            *tally.area_by_look.entry(look_index).or_default() += area_mm2;
        }
    }
    tallies
}

/// The names that have a fair share of the area, largest first.
fn main_names(area_by_name: BTreeMap<&str, f32>) -> Vec<String> {
    let min_area = MIN_NAMED_SHARE * area_by_name.values().sum::<f32>();
    let mut named: Vec<(&str, f32)> = area_by_name.into_iter().collect();
    named.retain(|&(name, area)| !name.is_empty() && area >= min_area);
    named.sort_by(|(_, a), (_, b)| b.total_cmp(a));
    named.into_iter().map(|(name, _)| name.to_owned()).collect()
}
