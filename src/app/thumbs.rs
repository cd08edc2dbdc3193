//! Small pictures, made on a thread of their own for whatever is in sight.

use std::{
    collections::HashMap,
    path::PathBuf,
    sync::mpsc::{self, Receiver, Sender},
};

use anyhow::Result;
use egui::{Color32, Context, Rect, Sense, TextureHandle, Ui, Vec2};
use image::RgbaImage;
use understudy_model::PieceId;
use understudy_pictures::{Flip, fitted, resized};

use super::canvas::{key, paint, texture};
use crate::{
    project::{Capture, Project},
    shoot::proxy,
    stage::MeshCache,
};

const KEPT: usize = 600;

type Draw = Box<dyn FnOnce(&Project, &mut MeshCache) -> Result<RgbaImage> + Send>;

pub struct Thumbs {
    /// With the frame in which each was last shown. One that could not be drawn stays blank.
    textures: HashMap<u64, (Option<TextureHandle>, u64)>,
    wanted: Vec<(u64, Draw)>,
    orders: Sender<Vec<(u64, Draw)>>,
    made: Receiver<Vec<(u64, Option<TextureHandle>)>>,
    is_busy: bool,
    frame: u64,
}

impl Thumbs {
    pub fn new(ctx: &Context, folder: PathBuf) -> Self {
        let ((orders, inbox), (outbox, made), ctx) =
            (mpsc::channel::<Vec<(u64, Draw)>>(), mpsc::channel(), ctx.clone());
        std::thread::spawn(move || {
            let (Ok(project), mut gallery) = (Project::open(&folder), MeshCache::default()) else { return };
            for batch in inbox {
                let drawn = batch
                    .into_iter()
                    .map(|(key, draw)| (key, draw(&project, &mut gallery).ok().map(|picture| texture(&ctx, &picture))));
                outbox.send(drawn.collect()).ok();
                ctx.request_repaint();
            }
        });
        Self { textures: HashMap::new(), wanted: Vec::new(), orders, made, is_busy: false, frame: 0 }
    }

    pub fn paint(&mut self, ui: &Ui, rect: Rect, tint: Color32, key: u64, prepare: impl FnOnce() -> Draw) {
        match self.textures.get_mut(&key) {
            Some((texture, shown)) => {
                *shown = self.frame;
                for texture in texture.iter() {
                    let size = texture.size_vec2();
                    paint(
                        ui,
                        texture,
                        Rect::from_center_size(rect.center(), size * (rect.size() / size).min_elem()),
                        tint,
                    );
                }
            }
            None if ui.is_rect_visible(rect)
                && self.wanted.len() < 6
                && self.wanted.iter().all(|wanted| wanted.0 != key) =>
            {
                self.wanted.push((key, prepare()))
            }
            None => {}
        }
    }

    pub fn piece(&mut self, ui: &Ui, rect: Rect, piece: PieceId, tint: Color32) {
        let side = ((rect.height() * ui.pixels_per_point()) as u32).next_power_of_two().clamp(64, 512);
        self.paint(ui, rect, tint, key((piece, side)), || {
            Box::new(move |project, gallery| gallery.picture(project, piece, [side * 5 / 4, side]))
        });
    }

    pub fn add_piece(&mut self, ui: &mut Ui, piece: PieceId, height: f32) {
        let rect = ui.allocate_exact_size(Vec2::new(1.25 * height, height), Sense::hover()).0;
        self.piece(ui, rect, piece, Color32::WHITE);
    }

    pub fn capture(&mut self, ui: &Ui, rect: Rect, capture: &Capture, flip: Flip) {
        self.paint(ui, rect, Color32::WHITE, key((capture.id, flip)), || {
            let capture = capture.clone();
            Box::new(move |project, _| {
                let picture = proxy(project, &capture, flip)?;
                Ok(resized(&picture, picture.dimensions().into(), fitted(picture.dimensions().into(), [160, 160])))
            })
        });
    }

    /// Only what was asked for in this frame is drawn, so that scrolling past a thousand costs nothing.
    pub fn end_frame(&mut self, ctx: &Context) {
        let wanted = std::mem::take(&mut self.wanted);
        if let Ok(made) = self.made.try_recv() {
            self.textures.extend(made.into_iter().map(|(key, texture)| (key, (texture, self.frame))));
            self.is_busy = false;
            ctx.request_repaint();
        } else if !self.is_busy && !wanted.is_empty() {
            self.is_busy = self.orders.send(wanted).is_ok();
        }
        if self.textures.len() > KEPT {
            self.textures.retain(|_, entry| entry.1 + 2 > self.frame);
        }
        self.frame += 1;
    }
}
