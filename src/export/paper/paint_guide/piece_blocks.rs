//! Lays out and draws one piece in the paint guide: a heading with its ID and its colours, and then its pictures.
//!
//! A *block* is a heading and as many pictures as fit on a page with it; most pieces need only one. A picture's *scale*
//! is its size on paper over the piece's own. Lengths are in millimetres.

use anyhow::Result;
use understudy_model::{Colour, PieceId, Point};
use understudy_pictures::PaintPicture;

use super::{
    super::{
        document::MARGIN_MM,
        page::{Area, LIGHT_GREY, Page, TextStyle},
    },
    arrange::arrange,
    palette_page::draw_swatch,
    subject::{Subject, Viewpoint},
    survey::Survey,
};

/// The scales of enlargements, of which a part gets the largest that fits in [`ENLARGED_ROOM_MM`].
const ENLARGEMENTS: [f32; 8] = [1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0];
/// The room for a swapped piece's enlargement, which leaves room beside it for the pictures at true size.
const ENLARGED_ROOM_MM: [f32; 2] = [112.0, 100.0];
/// The room for each of the core's, of which four fit on a page.
const ENLARGED_CORE_ROOM_MM: [f32; 2] = [88.0, 104.0];
/// The core is enlarged from this many of its viewpoints, and a swapped piece only from the front.
const ENLARGED_CORE_VIEWS: usize = 4;
/// Pictures at true size have 300 dots to the inch. Enlargements hold no finer detail, so 180 keeps the file small.
const TRUE_SIZE_DOTS_PER_MM: f32 = 11.8;
const ENLARGED_DOTS_PER_MM: f32 = 7.1;

const HEADING_HEIGHT_MM: f32 = 11.0;
const HEADING_BASELINE_MM: f32 = 7.0;
const ID_STYLE: TextStyle = TextStyle { size_mm: 6.0, ..TextStyle::BOLD };
const ID_WIDTH_MM: f32 = 24.0;
const PART_WIDTH_MM: f32 = 60.0;
const RULE_MM: f32 = 0.2;
/// The small swatches in a heading.
const CHIP_MM: f32 = 6.0;
const CHIP_PITCH_MM: f32 = 7.0;
const CHIP_TOP_MM: f32 = 2.0;
const CAPTION_HEIGHT_MM: f32 = 4.0;
/// A narrower picture is given this much room, which its caption needs.
const CAPTION_WIDTH_MM: f32 = 26.0;
/// The room below a block's lowest caption.
const FOOT_MM: f32 = 3.0;

pub struct Block {
    piece: PieceId,
    part_name: String,
    /// The palette's colours that the piece has, each with its index.
    colours: Vec<(usize, Colour)>,
    /// Each area is measured from below the heading, and includes the caption.
    figures: Vec<(Figure, Area)>,
}

struct Figure {
    picture: PaintPicture,
    viewpoint: Viewpoint,
    scale: f32,
}

/// Makes the blocks of one part's pieces, all at the same scales.
pub struct BlockMaker<'a> {
    subject: &'a Subject,
    survey: &'a Survey,
    enlarged_viewpoints: &'a [Viewpoint],
    enlargement: f32,
    /// The most room that a block's figures can have.
    room_mm: [f32; 2],
}

impl<'a> BlockMaker<'a> {
    /// `shape` is that of any of the part's pieces, and `page_room_mm` is the most room that a block can have.
    pub fn new(subject: &'a Subject, survey: &'a Survey, shape: &[Point], page_room_mm: [f32; 2]) -> Self {
        let (view_count, enlarged_room) =
            if subject.part.is_core() { (ENLARGED_CORE_VIEWS, ENLARGED_CORE_ROOM_MM) } else { (1, ENLARGED_ROOM_MM) };
        let enlarged_viewpoints = &subject.viewpoints[..view_count];
        let fits = |scale: &f32| {
            let largest_for = |&viewpoint| largest_scale(subject.size_mm(shape, viewpoint), enlarged_room);
            enlarged_viewpoints.iter().map(largest_for).all(|largest| *scale <= largest)
        };
        let enlargement = ENLARGEMENTS.into_iter().rfind(fits).unwrap_or(ENLARGEMENTS[0]);
        let [width, height] = page_room_mm;
        let room_mm = [width, height - HEADING_HEIGHT_MM - FOOT_MM];
        Self { subject, survey, enlarged_viewpoints, enlargement, room_mm }
    }

    pub fn blocks(&self, piece: PieceId, shape: &[Point]) -> Vec<Block> {
        let mut figures = self.figures(shape);
        figures.retain(|figure| !figure.picture.picture.is_empty());
        let unenlarged = figures.iter().filter(|figure| figure.scale <= 1.0).map(|figure| &figure.picture);
        let with_colour = |index: usize| (index, self.survey.uses[index].colour);
        let colours: Vec<_> = self.survey.colours_in(unenlarged).into_iter().map(with_colour).collect();

        let room_for = |figure: &Figure| {
            let [width, height] = figure.size_mm();
            [width.max(CAPTION_WIDTH_MM), height + CAPTION_HEIGHT_MM]
        };
        let sizes: Vec<[f32; 2]> = figures.iter().map(room_for).collect();
        let mut figures = figures.into_iter();
        let block = |areas: Vec<Area>| Block {
            piece,
            part_name: self.subject.part.name.clone(),
            colours: colours.clone(),
            figures: figures.by_ref().take(areas.len()).zip(areas).collect(),
        };
        arrange(&sizes, self.room_mm).into_iter().map(block).collect()
    }

    /// The enlargements that fit on a page, and then every view at true size, or as near to that as fits.
    fn figures(&self, shape: &[Point]) -> Vec<Figure> {
        let [width, height] = self.room_mm;
        let largest_for =
            |viewpoint| largest_scale(self.subject.size_mm(shape, viewpoint), [width, height - CAPTION_HEIGHT_MM]);
        let figure = |viewpoint: Viewpoint, scale: f32, dots_per_mm: f32| Figure {
            picture: self.subject.draw(shape, viewpoint, scale * dots_per_mm),
            viewpoint,
            scale,
        };
        let mut figures = Vec::new();
        for &viewpoint in self.enlarged_viewpoints {
            if self.enlargement <= largest_for(viewpoint) {
                figures.push(figure(viewpoint, self.enlargement, ENLARGED_DOTS_PER_MM));
            }
        }
        for &viewpoint in &self.subject.viewpoints {
            figures.push(figure(viewpoint, largest_for(viewpoint).min(1.0), TRUE_SIZE_DOTS_PER_MM));
        }
        figures
    }
}

/// The largest scale at which something of this width and height fits in the room.
fn largest_scale([width, height]: [f32; 2], [room_width, room_height]: [f32; 2]) -> f32 {
    (room_width / width).min(room_height / height)
}

impl Figure {
    fn size_mm(&self) -> [f32; 2] {
        self.picture.size_mm().map(|side| side * self.scale)
    }

    fn caption(&self) -> String {
        let name = self.viewpoint.name;
        match self.scale {
            1.0 => format!("{name}, true size"),
            ..1.0 => format!("{name}, reduced to {:.0}%", (100.0 * self.scale).floor()),
            scale => format!("{name}, enlarged ×{scale}"),
        }
    }
}

impl Block {
    pub fn height_mm(&self) -> f32 {
        let lowest = self.figures.iter().map(|(_, area)| area.top + area.height).fold(0.0, f32::max);
        HEADING_HEIGHT_MM + lowest + FOOT_MM
    }

    /// Whether some picture is smaller than the piece, which is too large for the page.
    pub fn is_reduced(&self) -> bool {
        self.figures.iter().any(|(figure, _)| figure.scale < 1.0)
    }

    pub fn draw(&self, page: &mut Page, top: f32) -> Result<()> {
        let right = page.width_mm - MARGIN_MM;
        page.polyline(&[[MARGIN_MM, top], [right, top]], RULE_MM, LIGHT_GREY);
        let baseline = top + HEADING_BASELINE_MM;
        page.text([MARGIN_MM, baseline], ID_WIDTH_MM, ID_STYLE, &self.piece.to_string());
        page.text([MARGIN_MM + ID_WIDTH_MM, baseline], PART_WIDTH_MM, TextStyle::GREY, &self.part_name);
        for (from_right, &(index, colour)) in self.colours.iter().rev().enumerate() {
            let left = right - CHIP_MM - CHIP_PITCH_MM * from_right as f32;
            draw_swatch(page, Area { left, top: top + CHIP_TOP_MM, width: CHIP_MM, height: CHIP_MM }, index, colour);
        }

        for (figure, room) in &self.figures {
            let [width, height] = figure.size_mm();
            let area = Area { left: MARGIN_MM + room.left, top: top + HEADING_HEIGHT_MM + room.top, width, height };
            page.picture(&figure.picture.picture, area)?;
            page.text([area.left, area.top + room.height], room.width, TextStyle::SMALL, &figure.caption());
        }
        Ok(())
    }
}
