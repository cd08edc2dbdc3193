//! Works out when each frame of video was taken, so that a capture never keeps one from before the key was pressed.
//!
//! The time of arrival does not say: a frame may have waited in the sender, the network, ffmpeg or a pipe. But most
//! sources stamp their frames with a clock of their own. The frame that arrived soonest after its stamp relates that
//! clock to ours, and any other frame's *lag* is how much longer it took. While frames keep arriving sooner than any
//! before, a backlog is being emptied, and none is trusted. What is left is the delay that even the quickest frame
//! had, which cannot be measured, and for which an [`Allowance`] is made.
//!
//! Frames without stamps can be trusted only on a connection that was opened after the key, since that has no backlog.

use std::time::{Duration, Instant};

use super::source::VideoSource;

/// Frames that gain this much on the quickest so far show a backlog. A smaller gain is taken for jitter.
const BACKLOG_GAIN_SECONDS: f64 = 0.04;
/// A longer lag than this makes live view misleading and captures slow.
const MAX_LAG: Duration = Duration::from_millis(1000);
/// A source gets this long to catch up, as it does after a short stall, before it counts as having fallen behind.
const CATCH_UP_TIME: Duration = Duration::from_secs(2);

/// What is allowed for the delay that a source always has.
#[derive(Clone, Copy)]
pub struct Allowance {
    /// For the sensor, the encoder and the way here.
    pub delay: Duration,
    /// For an exposure that had begun already, and for the frames that ffmpeg holds while it reads and reorders them.
    pub frame_count: usize,
    /// How long after its first frame the source is left to find its exposure and white balance.
    pub warm_up: Duration,
}

impl Allowance {
    pub fn of(source: &VideoSource) -> Self {
        let millis = Duration::from_millis;
        match source {
            VideoSource::Webcam(_) => Self { delay: millis(200), frame_count: 2, warm_up: millis(1500) },
            VideoSource::Stream(_) => Self { delay: millis(300), frame_count: 4, warm_up: Duration::ZERO },
            VideoSource::Movie(_) => Self { delay: millis(100), frame_count: 2, warm_up: Duration::ZERO },
        }
    }
}

/// What is known of when a frame was taken.
#[derive(Clone, Copy)]
pub struct Timing {
    /// When the frame would have arrived if it had not waited anywhere.
    due_at: Instant,
    /// When the connection's first frame arrived.
    first_arrival: Instant,
    /// When a backlog was last seen being emptied.
    steady_since: Instant,
    pub is_stamped: bool,
    /// The lag has been long for some time, so that a new connection is the quicker way to the present.
    pub has_fallen_behind: bool,
}

impl Timing {
    /// Whether the frame is later than `pressed_at` by the allowance's times. Its count of frames is left to the caller.
    pub fn is_after(&self, pressed_at: Instant, allowance: &Allowance) -> bool {
        let earliest = pressed_at.max(self.steady_since).max(self.first_arrival + allowance.warm_up);
        self.due_at >= earliest + allowance.delay
    }
}

/// Times the frames of one connection.
pub struct FrameClock {
    first_arrival: Instant,
    /// The least difference so far, in seconds, between a frame's arrival and its stamp.
    least_offset: f64,
    /// What that was at `steady_since`.
    steady_offset: f64,
    steady_since: Instant,
    /// Since when every frame's lag has been too long.
    late_since: Option<Instant>,
}

impl FrameClock {
    pub fn new(first_arrival: Instant) -> Self {
        Self {
            first_arrival,
            least_offset: f64::INFINITY,
            steady_offset: f64::INFINITY,
            steady_since: first_arrival,
            late_since: None,
        }
    }

    pub fn time_frame(&mut self, stamp_seconds: Option<f64>, arrival: Instant) -> Timing {
        let lag = stamp_seconds.map_or(Duration::ZERO, |stamp| self.lag(stamp, arrival));
        self.late_since = if lag > MAX_LAG { self.late_since.or(Some(arrival)) } else { None };
        Timing {
            // A stamp can jump back further than this computer's clock reaches.
            due_at: arrival.checked_sub(lag).unwrap_or(self.first_arrival),
            first_arrival: self.first_arrival,
            steady_since: self.steady_since,
            is_stamped: stamp_seconds.is_some(),
            has_fallen_behind: self.late_since.is_some_and(|since| arrival - since > CATCH_UP_TIME),
        }
    }

    fn lag(&mut self, stamp_seconds: f64, arrival: Instant) -> Duration {
        let offset = (arrival - self.first_arrival).as_secs_f64() - stamp_seconds;
        self.least_offset = self.least_offset.min(offset);
        if offset < self.steady_offset - BACKLOG_GAIN_SECONDS {
            self.steady_offset = offset;
            self.steady_since = arrival;
        }
        Duration::try_from_secs_f64(offset - self.least_offset).unwrap_or(Duration::MAX)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PRESSED_AT_SECONDS: f64 = 10.0;

    /// Times 30 s of frames. `arrival` gives the time at which the frame that was taken at a given time arrives.
    fn timings(arrival: impl Fn(f64) -> f64) -> (Instant, Vec<(f64, Timing)>) {
        let start = Instant::now();
        let at = |seconds: f64| start + Duration::from_secs_f64(seconds);
        let mut clock = FrameClock::new(at(arrival(0.0)));
        let times = (0..750).map(|frame| f64::from(frame) / 25.0);
        let timed = times.map(|taken| (taken, clock.time_frame(Some(taken + 5000.0), at(arrival(taken)))));
        (at(PRESSED_AT_SECONDS), timed.collect())
    }

    /// How long after the key the first frame that is accepted was taken.
    fn first_accepted(arrival: impl Fn(f64) -> f64) -> f64 {
        let allowance = Allowance::of(&"video:rtsp://phone".parse().unwrap());
        let (pressed_at, timings) = timings(arrival);
        let (taken, _) = timings.iter().find(|(_, timing)| timing.is_after(pressed_at, &allowance)).unwrap();
        taken - PRESSED_AT_SECONDS
    }

    #[test]
    fn no_backlog_passes_for_the_present() {
        let steady = first_accepted(|taken| taken + 0.1);
        let stalled = first_accepted(|taken| if taken < 7.0 { taken } else { taken.max(12.0 + taken / 100.0) });
        let slow = first_accepted(|taken| 1.5 * taken);
        for accepted in [steady, stalled, slow] {
            assert!((0.0..0.4).contains(&accepted), "{accepted}");
        }
        // The connection opens just before the key, and is first sent ten seconds of the past.
        for speed in [2.0, 5.0, 100.0] {
            assert!(first_accepted(|taken| taken.max(9.9 + taken / speed)) > 0.0);
        }
    }

    #[test]
    fn only_a_lasting_lag_counts_as_having_fallen_behind() {
        let falls_behind = |arrival: fn(f64) -> f64| {
            let (_, timings) = timings(arrival);
            timings.iter().any(|(_, timing)| timing.has_fallen_behind)
        };
        assert!(falls_behind(|taken| 1.1 * taken));
        assert!(!falls_behind(|taken| if taken < 7.0 { taken } else { taken.max(11.0) }));
    }
}
