//! The window's size, place and zoom. They are remembered between runs, and fitted to the screen that is there now.
//!
//! Lengths here are in points at a zoom of 1, which is how the desktop counts them.

use egui::{Context, Pos2, Vec2, ViewportBuilder, ViewportCommand, vec2};
use serde::{Deserialize, Serialize};

const DEFAULT_SIZE: [f32; 2] = [1280.0, 720.0];
/// The least that leaves room for a picture between two side panels. A smaller window is zoomed out.
const MIN_LAYOUT_SIZE: Vec2 = vec2(1100.0, 640.0);
/// That zoom goes no lower, so that text stays readable. This sets the smallest window.
const MIN_AUTO_ZOOM: f32 = 0.8;
/// The width and height beyond which a window gains only empty space. A window that is at least a quarter larger in both
/// directions is zoomed in, which keeps the text readable on a 4K screen that the desktop does not scale.
const MAX_USEFUL_SIZE: Vec2 = vec2(1900.0, 1000.0);
/// The automatic zoom is rounded down to a multiple of these, so that it does not change all through a resize.
const ZOOM_OUT_STEP: f32 = 0.05;
const ZOOM_IN_STEP: f32 = 0.25;
/// The user's zoom is kept within these factors, so that a wrong value in the settings cannot make the window unusable.
const MIN_ZOOM: f32 = 0.5;
const MAX_ZOOM: f32 = 4.0;
/// A smaller change of zoom is taken for rounding error.
const ZOOM_TOLERANCE: f32 = 0.01;
/// What a title bar and a desktop's own panel take from the height of the screen.
const DESKTOP_HEIGHT: f32 = 72.0;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Geometry {
    /// The zoom factor that the user has chosen.
    zoom: f32,
    /// The width and height while the window is not maximised.
    size: [f32; 2],
    /// Its top left corner then. Wayland does not tell.
    position: Option<[f32; 2]>,
    is_maximised: bool,
    /// The size of the screen that it was on.
    screen_size: Option<[f32; 2]>,
    /// The factor by which a very large or small window is zoomed, on top of `zoom`.
    #[serde(skip)]
    auto_zoom: f32,
    #[serde(skip)]
    is_fitted: bool,
}

impl Default for Geometry {
    fn default() -> Self {
        Self {
            zoom: 1.0,
            size: DEFAULT_SIZE,
            position: None,
            is_maximised: false,
            screen_size: None,
            auto_zoom: 1.0,
            is_fitted: false,
        }
    }
}

impl Geometry {
    pub fn viewport(&self) -> ViewportBuilder {
        let min_size = MIN_LAYOUT_SIZE * MIN_AUTO_ZOOM;
        ViewportBuilder {
            position: self.position.map(Pos2::from),
            inner_size: Some(Vec2::from(self.size).max(min_size)),
            min_inner_size: Some(min_size),
            maximized: Some(self.is_maximised),
            ..ViewportBuilder::default()
        }
    }

    pub fn restore_zoom(&self, ctx: &Context) {
        ctx.set_zoom_factor(self.zoom.clamp(MIN_ZOOM, MAX_ZOOM));
    }

    pub fn reset_zoom(&self, ctx: &Context) {
        ctx.set_zoom_factor(self.auto_zoom);
    }

    /// Follows the window as the user moves, resizes and zooms it. Call it at each repaint.
    pub fn track(&mut self, ctx: &Context) {
        let zoom_factor = ctx.zoom_factor();
        let unzoomed = |size: Vec2| (size * zoom_factor).round();
        let window = ctx.input(|input| input.viewport().clone());
        let size = unzoomed(ctx.content_rect().size());
        if size.x <= 0.0 || window.minimized == Some(true) {
            return;
        }
        if let Some(screen_size) = window.monitor_size.map(unzoomed) {
            if !std::mem::replace(&mut self.is_fitted, true) {
                self.fit_to_screen(ctx, screen_size);
            }
            self.screen_size = Some(screen_size.into());
        }
        self.is_maximised = window.maximized == Some(true);
        if !self.is_maximised && window.fullscreen != Some(true) {
            self.size = size.into();
            self.position = window.outer_rect.map(|frame| unzoomed(frame.min.to_vec2()).into());
        }
        self.track_zoom(ctx, size);
    }

    /// Brings back a window that was left on another screen, and maximises one that leaves no room for the desktop.
    fn fit_to_screen(&self, ctx: &Context, screen_size: Vec2) {
        if self.position.is_some() && self.screen_size != Some(screen_size.into()) {
            ctx.send_viewport_cmd(ViewportCommand::OuterPosition(Pos2::ZERO));
        }
        let [width, height] = self.size;
        if width > screen_size.x || height + DESKTOP_HEIGHT > screen_size.y {
            ctx.send_viewport_cmd(ViewportCommand::Maximized(true));
        }
    }

    fn track_zoom(&mut self, ctx: &Context, size: Vec2) {
        let zoom = ctx.zoom_factor() / self.auto_zoom;
        if (zoom - self.zoom).abs() > ZOOM_TOLERANCE {
            self.zoom = zoom;
        }
        let auto_zoom = auto_zoom_for(size);
        if auto_zoom != self.auto_zoom {
            self.auto_zoom = auto_zoom;
            ctx.set_zoom_factor(self.zoom * auto_zoom);
        }
    }
}

/// The factor that brings a window of this size to between [`MIN_LAYOUT_SIZE`] and about [`MAX_USEFUL_SIZE`].
fn auto_zoom_for(size: Vec2) -> f32 {
    let rounded_down = |factor: f32, step: f32| (factor / step).floor() * step;
    let share_of_least = (size / MIN_LAYOUT_SIZE).min_elem();
    if share_of_least < 1.0 {
        return rounded_down(share_of_least, ZOOM_OUT_STEP).max(MIN_AUTO_ZOOM);
    }
    rounded_down((size / MAX_USEFUL_SIZE).min_elem(), ZOOM_IN_STEP).max(1.0)
}
