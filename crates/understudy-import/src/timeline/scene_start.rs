//! Finds where a scene begins when its file gives only the times of keys, and tells the user of a late start.
//!
//! Blender puts frame `n` at `n / fps` seconds, so a scene begins at `1 / fps` unless a key lies earlier. The rate is
//! the scene's, which need not be the film's. Times are in seconds.

use understudy_model::Message;

use super::ROUNDING_FRAMES;

/// The rates that are tried, after the film's, for keys that are too sparse to show their own.
const COMMON_RATES: [f64; 4] = [24.0, 25.0, 30.0, 60.0];
/// Exporters bake a key for every frame. This many evenly spaced keys are taken to be baked, and not set by hand.
const MIN_BAKED_KEYS: usize = 8;
/// Evenly spaced keys at a lower rate than this are poses that are some frames apart.
const MIN_SCENE_FPS: f64 = 7.5;
/// A baked key may be this share of a frame from its place, because times are rounded.
const SPACING_TOLERANCE: f64 = 0.05;
/// A first key that is later than this is placed by a timecode, such as 01:00:00:00. No shot holds still for so long.
const MAX_LEAD_SECONDS: f64 = 600.0;

/// How a scene numbers its frames.
#[derive(Clone, Copy)]
pub struct SceneClock {
    fps: f64,
}

impl SceneClock {
    pub fn new(fps: f64) -> Self {
        Self { fps }
    }

    /// For a file that does not state its rate. Each of `tracks` has one or more ascending times of keys.
    pub fn from_keys(tracks: &[&[f32]], film_fps: f64) -> Self {
        let keys = || tracks.iter().copied().flatten().map(|&time| f64::from(time));
        let holds_every_key = |&fps: &f64| keys().all(|time| is_whole(time * fps));
        let baked = tracks.iter().filter_map(|times| baked_rate(times)).reduce(f64::max);
        // Late keys on twos look like a scene at half the film's rate, and are the likelier of the two.
        let first_key = keys().fold(f64::INFINITY, f64::min);
        let are_poses =
            |fps: f64| fps < film_fps && is_whole(film_fps / fps) && first_key * fps > 1.0 + ROUNDING_FRAMES;
        let baked = baked.filter(|&fps| !are_poses(fps));
        let fps = baked.or_else(|| [film_fps].into_iter().chain(COMMON_RATES).find(holds_every_key));
        Self::new(fps.unwrap_or(film_fps))
    }

    /// When a shot starts, given its first key.
    pub fn start(self, first_key: f64) -> f64 {
        if self.is_late(first_key) { 1.0 / self.fps } else { first_key }
    }

    fn is_late(self, first_key: f64) -> bool {
        first_key * self.fps > 1.0 + ROUNDING_FRAMES && first_key <= MAX_LEAD_SECONDS
    }

    /// Says where a shot starts, unless that is at its first key and at the beginning of the scene's time.
    pub fn start_note(self, first_key: f64) -> Option<Message> {
        let key_frame = (first_key * self.fps).round();
        if first_key > MAX_LEAD_SECONDS {
            return Some(format!("Its first key is as late as frame {key_frame}, so the shot starts there.").into());
        }
        let start_frame = (self.start(first_key) * self.fps).round();
        let note =
            format!("The animation starts at the scene's frame 1, and holds its first key until frame {key_frame}.");
        (key_frame > start_frame).then(|| note.into())
    }
}

/// Says where an exported range of frames starts, if that is after the scene's frame 1.
pub fn late_range_note(start: f64, scene_fps: f64) -> Option<Message> {
    let frame = (start * scene_fps).round();
    (frame > 1.0).then(|| format!("It was exported from frame {frame} of the scene, and starts there.").into())
}

fn is_whole(frames: f64) -> bool {
    (frames - frames.round()).abs() < SPACING_TOLERANCE
}

/// The rate of a track that has a key on every frame.
fn baked_rate(times: &[f32]) -> Option<f64> {
    let [first, .., last] = *times else { return None };
    let span = f64::from(first)..f64::from(last);
    let rough_fps = (times.len() - 1) as f64 / (span.end - span.start);
    let first_frame = (span.start * rough_fps).round();
    // The last key is the farthest from time 0, so it gives the rate most precisely.
    let fps = (first_frame + (times.len() - 1) as f64) / span.end;
    let is_on_its_frame =
        |(index, &time): (usize, &f32)| (f64::from(time) * fps - first_frame - index as f64).abs() < ROUNDING_FRAMES;
    let is_baked = times.len() >= MIN_BAKED_KEYS && times.iter().enumerate().all(is_on_its_frame);
    (is_baked && fps >= MIN_SCENE_FPS).then_some(fps)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The scene's frame at which a shot starts, given the frames that have keys.
    fn start_frame(frames: impl IntoIterator<Item = i32>, scene_fps: f64, film_fps: f64) -> f64 {
        let times: Vec<f32> = frames.into_iter().map(|frame| (f64::from(frame) / scene_fps) as f32).collect();
        let start = SceneClock::from_keys(&[&times], film_fps).start(times[0].into());
        (start * scene_fps * 100.0).round() / 100.0
    }

    #[test]
    fn a_scene_starts_at_its_own_frame_one_whatever_the_film_rate() {
        for scene_fps in [12.0, 24.0, 24.024, 25.0, 30.0, 60.0] {
            for film_fps in [12.0, 24.0] {
                let passes_for_twos = 2.0 * scene_fps == film_fps;
                assert_eq!(start_frame(25..=57, scene_fps, film_fps), if passes_for_twos { 0.5 } else { 1.0 });
                assert_eq!(start_frame(1..=57, scene_fps, film_fps), 1.0);
            }
        }
    }

    #[test]
    fn sparse_keys_do_not_pass_for_a_slow_scene() {
        assert_eq!(start_frame([24, 48, 72], 24.0, 24.0), 1.0);
        assert_eq!(start_frame((24..240).step_by(12), 24.0, 24.0), 1.0);
        assert_eq!(start_frame((25..60).step_by(2), 24.0, 24.0), 1.0);
        assert_eq!(start_frame((10..60).step_by(2), 24.0, 24.0), 1.0);
        assert_eq!(start_frame([25, 31, 57], 30.0, 24.0), 1.0);
    }

    #[test]
    fn an_earlier_key_starts_the_shot() {
        assert_eq!(start_frame(0..=20, 24.0, 24.0), 0.0);
        assert_eq!(start_frame([-5, 10], 24.0, 24.0), -5.0);
    }

    #[test]
    fn time_is_kept_unless_the_keys_are_placed_by_a_timecode() {
        assert_eq!(start_frame([86_400, 86_424], 24.0, 24.0), 86_400.0);
        assert_eq!(start_frame(1001..=1057, 24.0, 24.0), 1.0);
    }
}
