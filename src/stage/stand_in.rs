//! Flat drawings that stand in for what has no mesh: a simple puppet that wears a kit's pieces, a bouncing ball for a
//! shot that has no pieces, and a card for a frame that is not shot yet.
//!
//! Lengths are in heights of the picture, with X from its middle and Y from its top. The numbers in the drawings only
//! set their look.

use std::f32::consts::{PI, TAU};

use image::RgbaImage;
use understudy_model::{Colour, Frame};
use understudy_pictures::composite_over;

use super::{kit_picture::KitPicture, lettering};

/// Where things stand, which is a little below the far edge of the virtual camera's table.
const FLOOR_Y: f32 = 0.94;
const SKIN: Colour = [222, 178, 140];
const CLOTH: Colour = [168, 62, 54];
const WHITE: Colour = [244, 242, 236];
const DARK: Colour = [40, 32, 30];
const GREY: Colour = [156, 162, 174];

#[derive(Clone, PartialEq)]
pub enum StandIn {
    Puppet(KitPuppet),
    /// A ball that is somewhere else in each frame.
    Ball(Frame),
    /// Says that this frame has no picture.
    UnshotCard(Frame),
}

#[derive(Clone, PartialEq)]
pub struct KitPuppet {
    /// The piece of each part. They are stacked up the face, with the first at the mouth.
    pub pieces: Vec<KitPicture>,
    pub x: f32,
    /// At 1 the puppet nearly fills the picture's height.
    pub scale: f32,
    /// A hand waves with this frame's number.
    pub body_frame: Frame,
}

impl StandIn {
    /// A puppet in the middle of the picture, whose mouth is a tile with this name.
    pub fn wearing(name: String) -> Self {
        Self::Puppet(KitPuppet { pieces: vec![KitPicture::Name(name)], x: 0.0, scale: 1.0, body_frame: Frame(1) })
    }

    pub fn draw(&self, picture: &mut RgbaImage) {
        let mut pen = Pen { picture, origin: [0.0, FLOOR_Y], scale: 1.0 };
        match self {
            Self::Puppet(puppet) => draw_puppet(&mut pen, puppet),
            Self::Ball(frame) => draw_ball(&mut pen, *frame),
            Self::UnshotCard(frame) => {
                pen.text(&format!("Frame {frame}"), [0.0, -0.49], [1.0, 0.14], WHITE);
                pen.text("not shot yet", [0.0, -0.37], [1.0, 0.07], GREY);
            }
        }
    }
}

fn draw_puppet(pen: &mut Pen, puppet: &KitPuppet) {
    const WAVE_FRAMES: f32 = 24.0;
    const FACE_HEIGHT: f32 = 0.42;
    const CHIN_Y: f32 = -0.29;

    pen.origin = [puppet.x, FLOOR_Y];
    pen.scale = puppet.scale;
    pen.ellipse([0.0, -0.13], [0.2, 0.14], CLOTH);
    // Only a hand moves. If the whole puppet did, the shoot would take that for a bumped camera.
    let wave = 0.07 * (TAU * puppet.body_frame.index() as f32 / WAVE_FRAMES).sin();
    pen.ellipse([0.26, -0.16 - wave], [0.05; 2], SKIN);
    pen.ellipse([0.0, -0.53], [0.29, 0.32], SKIN);
    // A single part is taken to be the mouth, and gets the lower half of the face. Several share all of it.
    if puppet.pieces.len() == 1 {
        for side in [-1.0, 1.0] {
            pen.ellipse([side * 0.1, -0.64], [0.05, 0.06], WHITE);
            pen.ellipse([side * 0.1, -0.63], [0.022, 0.026], DARK);
        }
    }
    let row_height = FACE_HEIGHT / puppet.pieces.len().max(2) as f32;
    for (row, piece) in puppet.pieces.iter().enumerate() {
        let y = CHIN_Y - (row as f32 + 0.5) * row_height;
        pen.piece(piece, [0.0, y], [0.28, 0.94 * row_height]);
    }
}

fn draw_ball(pen: &mut Pen, frame: Frame) {
    const BOUNCE_FRAMES: f32 = 12.0;
    const CROSSING_FRAMES: f32 = 37.0;
    const RADIUS: f32 = 0.09;

    let time = frame.index() as f32;
    // It goes across and back at a steady speed.
    let across = 1.0 - (time / CROSSING_FRAMES % 2.0 - 1.0).abs();
    let height = 0.55 * (PI * time / BOUNCE_FRAMES).sin().abs();
    let centre = [1.1 * (across - 0.5), -RADIUS - height];
    pen.ellipse(centre, [RADIUS; 2], CLOTH);
    pen.text(&frame.to_string(), centre, [1.4 * RADIUS, RADIUS], WHITE);
}

/// Draws in lengths that are scaled, and measured from an origin.
struct Pen<'a> {
    picture: &'a mut RgbaImage,
    origin: [f32; 2],
    scale: f32,
}

impl Pen<'_> {
    fn position_in_pixels(&self, [x, y]: [f32; 2]) -> [f32; 2] {
        let [origin_x, origin_y] = self.origin;
        let height = self.picture.height() as f32;
        let middle = self.picture.width() as f32 / 2.0;
        [middle + height * (origin_x + self.scale * x), height * (origin_y + self.scale * y)]
    }

    fn size_in_pixels(&self, size: [f32; 2]) -> [f32; 2] {
        size.map(|side| (side * self.scale * self.picture.height() as f32).max(1.0))
    }

    fn ellipse(&mut self, centre: [f32; 2], radii: [f32; 2], colour: Colour) {
        let [centre_x, centre_y] = self.position_in_pixels(centre);
        let [radius_x, radius_y] = self.size_in_pixels(radii);
        let rows = (centre_y - radius_y) as u32..((centre_y + radius_y).ceil() as u32).min(self.picture.height());
        let columns = (centre_x - radius_x) as u32..((centre_x + radius_x).ceil() as u32).min(self.picture.width());
        for row in rows {
            for column in columns.clone() {
                let distance = ((column as f32 - centre_x) / radius_x).hypot((row as f32 - centre_y) / radius_y);
                let pixels_inside = (1.0 - distance) * radius_x.min(radius_y);
                if pixels_inside > 0.0 {
                    lettering::blend(&mut self.picture[(column, row)].0, colour, pixels_inside.min(1.0));
                }
            }
        }
    }

    fn text(&mut self, text: &str, centre: [f32; 2], room: [f32; 2], ink: Colour) {
        let centre = self.position_in_pixels(centre);
        let room = self.size_in_pixels(room);
        lettering::write(self.picture, text, centre, room, ink);
    }

    fn piece(&mut self, piece: &KitPicture, centre: [f32; 2], size: [f32; 2]) {
        let centre = self.position_in_pixels(centre);
        let size = self.size_in_pixels(size);
        let corner = std::array::from_fn(|axis| (centre[axis] - size[axis] / 2.0) as u32);
        composite_over(self.picture, &piece.render(size.map(|side| side as u32)), corner);
    }
}
