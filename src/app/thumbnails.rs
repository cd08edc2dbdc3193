//! A cache of small pictures of pieces and of captured photographs, which a worker thread renders on demand.
//!
//! Painting a thumbnail that is not cached paints nothing, and asks for it. After each repaint, if the worker is idle,
//! it is sent the first few of that repaint's requests as one batch. Requests are not queued, so scrolling past a
//! thousand pieces renders only those that are visible when the worker is free.
//!
//! A piece with no mesh is shown by its photograph or its name, which can change. Its thumbnail is rendered again after
//! each change to the project, and the old one is painted meanwhile.

use std::{
    collections::HashMap,
    path::{Path, PathBuf},
    sync::mpsc::{self, Receiver, Sender},
};

use anyhow::Result;
use egui::{Color32, Context, Rect, Sense, TextureHandle, Ui, Vec2};
use image::RgbaImage;
use understudy_model::PieceId;
use understudy_pictures::{Flip, fit_within, resized};

use super::{
    canvas::{cache_key, load_texture, paint_texture},
    job_threads::{self, Priority},
};
use crate::{
    project::{Capture, Project},
    shoot::load_proxy,
    stage::MeshCache,
};

/// With more thumbnails than this in the cache, those that are off the screen are dropped, to bound its memory.
const MAX_CACHED: usize = 600;
/// A thumbnail counts as on the screen if it was painted within this many repaints.
const RECENT_REPAINTS: u64 = 2;
/// Batches are small, so that the first pictures come soon and little is wasted when the user scrolls on.
const MAX_BATCH_LENGTH: usize = 6;
/// A piece is rendered at a height that is a power of two in this range, so that similar sizes share one picture.
const MIN_PIECE_HEIGHT_PIXELS: u32 = 64;
const MAX_PIECE_HEIGHT_PIXELS: u32 = 512;
/// A photograph is shrunk to fit within this width and height.
const CAPTURE_PIXELS: [u32; 2] = [160, 160];

/// Renders one thumbnail on the worker, which has its own connection to the project.
pub type Renderer = Box<dyn FnOnce(&Project, &mut MeshCache) -> Result<RgbaImage> + Send>;

struct Request {
    key: u64,
    render: Renderer,
    /// The piece that is shown, if it is one of the project's.
    piece: Option<PieceId>,
    project_version: u64,
}

struct Rendered {
    key: u64,
    /// `None` if rendering failed.
    texture: Option<TextureHandle>,
    /// The only version of the project for which it is right, or `None` if it never changes.
    valid_for: Option<u64>,
}

struct CacheEntry {
    /// `None` if rendering failed. The thumbnail then stays blank, and is not asked for again.
    texture: Option<TextureHandle>,
    valid_for: Option<u64>,
    /// The number of the repaint in which it was last painted.
    last_painted: u64,
}

pub struct Thumbnails {
    cache: HashMap<u64, CacheEntry>,
    /// The thumbnails that this repaint has found missing.
    requests: Vec<Request>,
    to_worker: Sender<Vec<Request>>,
    from_worker: Receiver<Vec<Rendered>>,
    is_worker_busy: bool,
    repaint_number: u64,
    project_version: u64,
}

impl Thumbnails {
    /// Starts the worker for the project in `folder`. It ends when this is dropped.
    pub fn new(ctx: &Context, folder: PathBuf) -> Self {
        let (to_worker, batches) = mpsc::channel();
        let (results, from_worker) = mpsc::channel();
        let ctx = ctx.clone();
        job_threads::spawn(Priority::Prompt, move || run_worker(&ctx, &folder, batches, results));
        Self {
            cache: HashMap::new(),
            requests: Vec::new(),
            to_worker,
            from_worker,
            is_worker_busy: false,
            repaint_number: 0,
            project_version: 0,
        }
    }

    /// Notes that the project may have changed.
    pub fn note_change(&mut self) {
        self.project_version += 1;
    }

    /// Paints the thumbnail with this cache key, as large as fits in `rect`. If it is missing and `rect` is visible,
    /// asks the worker to run what `make_renderer` returns.
    pub fn paint(&mut self, ui: &Ui, rect: Rect, tint: Color32, key: u64, make_renderer: impl FnOnce() -> Renderer) {
        if self.paint_cached(ui, rect, tint, key) {
            self.requests.push(Request {
                key,
                render: make_renderer(),
                piece: None,
                project_version: self.project_version,
            });
        }
    }

    /// Paints what the cache has for a key, and returns whether to ask the worker for it.
    fn paint_cached(&mut self, ui: &Ui, rect: Rect, tint: Color32, key: u64) -> bool {
        if let Some(entry) = self.cache.get_mut(&key) {
            entry.last_painted = self.repaint_number;
            if let Some(texture) = &entry.texture {
                let size = texture.size_vec2();
                let fitted_size = size * (rect.size() / size).min_elem();
                paint_texture(ui, texture, Rect::from_center_size(rect.center(), fitted_size), tint);
            }
            if entry.valid_for.is_none_or(|version| version == self.project_version) {
                return false;
            }
        }
        ui.is_rect_visible(rect)
            && self.requests.len() < MAX_BATCH_LENGTH
            && self.requests.iter().all(|request| request.key != key)
    }

    /// Paints a picture of a piece. The picture's aspect ratio is 5:4.
    pub fn paint_piece(&mut self, ui: &Ui, rect: Rect, piece: PieceId, tint: Color32) {
        let height_on_screen = (rect.height() * ui.pixels_per_point()) as u32;
        let height = height_on_screen.next_power_of_two().clamp(MIN_PIECE_HEIGHT_PIXELS, MAX_PIECE_HEIGHT_PIXELS);
        let width = height * 5 / 4;
        let key = cache_key((piece, height));
        if self.paint_cached(ui, rect, tint, key) {
            let render: Renderer =
                Box::new(move |project, meshes| meshes.render_piece(project, piece, [width, height]));
            self.requests.push(Request { key, render, piece: Some(piece), project_version: self.project_version });
        }
    }

    /// Adds a picture of a piece to a layout, as a widget `height` points tall.
    pub fn add_piece(&mut self, ui: &mut Ui, piece: PieceId, height: f32) {
        let width = 5.0 / 4.0 * height;
        let (rect, _) = ui.allocate_exact_size(Vec2::new(width, height), Sense::hover());
        self.paint_piece(ui, rect, piece, Color32::WHITE);
    }

    /// Paints the photograph of a captured frame.
    pub fn paint_capture(&mut self, ui: &Ui, rect: Rect, capture: &Capture, flip: Flip) {
        let key = cache_key((&capture.picture.path, capture.exposure.orientation, flip));
        self.paint(ui, rect, Color32::WHITE, key, || {
            let capture = capture.clone();
            Box::new(move |project, _| {
                let picture = load_proxy(project, &capture, flip)?;
                let size: [u32; 2] = picture.dimensions().into();
                Ok(resized(&picture, size, fit_within(size, CAPTURE_PIXELS)))
            })
        });
    }

    /// Collects the worker's results or sends it more work, and trims the cache. Call it at the end of each repaint.
    pub fn finish_repaint(&mut self, ctx: &Context) {
        let requests = std::mem::take(&mut self.requests);
        if let Ok(batch) = self.from_worker.try_recv() {
            for Rendered { key, texture, valid_for } in batch {
                self.cache.insert(key, CacheEntry { texture, valid_for, last_painted: self.repaint_number });
            }
            self.is_worker_busy = false;
            ctx.request_repaint();
        } else if !self.is_worker_busy && !requests.is_empty() {
            self.is_worker_busy = self.to_worker.send(requests).is_ok();
        }
        if self.cache.len() > MAX_CACHED {
            self.cache.retain(|_, entry| entry.last_painted + RECENT_REPAINTS > self.repaint_number);
        }
        self.repaint_number += 1;
    }
}

/// Renders batches until the cache is dropped. If the project cannot be opened, every thumbnail stays blank.
fn run_worker(ctx: &Context, folder: &Path, batches: Receiver<Vec<Request>>, results: Sender<Vec<Rendered>>) {
    let Ok(project) = Project::open(folder) else { return };
    let mut meshes = MeshCache::default();
    for batch in batches {
        let mut rendered = Vec::new();
        for Request { key, render, piece, project_version } in batch {
            let texture = render(&project, &mut meshes).ok().map(|picture| load_texture(ctx, &picture));
            let can_change = piece.is_some_and(|piece| !project.part_of(piece).is_ok_and(|part| part.has_mesh));
            rendered.push(Rendered { key, texture, valid_for: can_change.then_some(project_version) });
        }
        // Sending fails only if the cache has been dropped, which also ends this loop.
        results.send(rendered).ok();
        ctx.request_repaint();
    }
}
