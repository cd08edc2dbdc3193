//! Works the real window by its labels, keys and pointer, with no display, and keeps the time of every frame.

use std::{
    path::Path,
    time::{Duration, Instant},
};

use egui::{Event, Key, Modifiers, PointerButton, Pos2, Rect, Role, Ui};
use egui_kittest::{
    Harness,
    kittest::{NodeT, Queryable},
};
use understudy::internals::{App, Destination, WindowSettings};

const WINDOW_SIZE: [f32; 2] = [1920.0, 1080.0];
/// The processor is left to the jobs for this long after each frame, as a screen at 60 Hz would leave it.
const PAUSE: Duration = Duration::from_millis(12);
/// Something that has not appeared after this long never will.
const WAIT_LIMIT: Duration = Duration::from_secs(120);

pub struct Frame {
    pub scene: &'static str,
    /// What the user was doing.
    pub action: String,
    pub time: Duration,
    /// Whether a job's bar was on the screen.
    pub shows_job: bool,
}

struct TimedApp {
    /// Present until the app is made.
    opening: Option<(WindowSettings, Destination)>,
    app: Option<App>,
    /// The longest of the frames that have not been recorded yet.
    longest: Duration,
}

impl TimedApp {
    fn show(&mut self, ui: &mut Ui) {
        // The first frame only makes the app, because the fonts that it installs take effect in the frame after.
        if let Some((settings, destination)) = self.opening.take() {
            self.app = Some(App::new(ui.ctx(), settings, destination));
        } else if let Some(app) = &mut self.app {
            let start = Instant::now();
            app.show(ui);
            self.longest = self.longest.max(start.elapsed());
        }
    }
}

pub struct Driver {
    harness: Harness<'static, TimedApp>,
    frames_per_action: usize,
    /// The name under which frames are being recorded.
    pub scene: &'static str,
    pub frames: Vec<Frame>,
}

impl Driver {
    /// Opens the film in this folder. The window's settings are kept beside it.
    pub fn open(film: &Path, frames_per_action: usize) -> Self {
        let settings = WindowSettings::load(Some(film.with_file_name("window.json")));
        let opening = Some((settings, Destination::Project(film.to_owned())));
        let app = TimedApp { opening, app: None, longest: Duration::ZERO };
        let harness = Harness::builder().with_size(WINDOW_SIZE).build_ui_state(|ui, app| app.show(ui), app);
        Self { harness, frames_per_action, scene: "", frames: Vec::new() }
    }

    fn draw_frame(&mut self, action: &str) {
        self.harness.step();
        let shapes = self.harness.output().shapes.clone();
        let start = Instant::now();
        self.harness.ctx.tessellate(shapes, self.harness.ctx.pixels_per_point());
        let time = start.elapsed() + std::mem::take(&mut self.harness.state_mut().longest);
        let shows_job = self.harness.query_all_by_role(Role::ProgressIndicator).next().is_some();
        self.frames.push(Frame { scene: self.scene, action: action.to_owned(), time, shows_job });
        std::thread::sleep(PAUSE);
    }

    /// Draws frames until a widget with this label is there and enabled, and returns its place.
    pub fn wait_for(&mut self, label: &str) -> Rect {
        let start = Instant::now();
        loop {
            self.draw_frame(&format!("waiting for {label}"));
            let enabled = self.harness.query_all_by_label(label).find(|node| !node.accesskit_node().is_disabled());
            if let Some(widget) = enabled {
                return widget.rect();
            }
            assert!(start.elapsed() < WAIT_LIMIT, "never saw {label}");
        }
    }

    pub fn has_words(&self, words: &str) -> bool {
        self.harness.query_all_by_label_contains(words).next().is_some()
    }

    pub fn click(&mut self, label: &str) {
        self.wait_for(label);
        self.harness.query_all_by_label(label).next().unwrap().click_accesskit();
        // The click acts in the first frame, and the second shows what came of it.
        for _ in 0..2 {
            self.draw_frame(&format!("clicking {label}"));
        }
    }

    pub fn drag(&mut self, action: &str, from: Pos2, to: Pos2) {
        let button = |pos, pressed| Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        };
        let step_count = self.frames_per_action;
        let moves = (1..=step_count).map(|step| Event::PointerMoved(from.lerp(to, step as f32 / step_count as f32)));
        let press = [Event::PointerMoved(from), button(from, true)];
        for event in press.into_iter().chain(moves).chain([button(to, false)]) {
            self.harness.event(event);
            self.draw_frame(action);
        }
    }

    pub fn press_repeatedly(&mut self, action: &str, key: Key) {
        for _ in 0..self.frames_per_action {
            self.harness.key_press(key);
            self.draw_frame(action);
        }
    }

    /// Drags across the middle of the window, where each workspace has its main picture or list.
    pub fn drag_in_middle(&mut self, action: &str) {
        let [width, height] = WINDOW_SIZE;
        self.drag(action, Pos2::new(0.45 * width, 0.5 * height), Pos2::new(0.55 * width, 0.5 * height));
    }

    pub fn watch(&mut self, action: &str) {
        for _ in 0..self.frames_per_action {
            self.draw_frame(action);
        }
    }
}
