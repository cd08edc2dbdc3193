//! Cues for an animator who is not looking, and a shot's own sound. With no speaker there is silence.

use std::{f32::consts::TAU, fs::File, num::NonZero, time::Duration};

use rodio::{DeviceSinkBuilder, MixerDeviceSink, Player, Source, buffer::SamplesBuffer};

use crate::project::{Project, Shot};

const RATE: NonZero<u32> = NonZero::new(44_100).unwrap();

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cue {
    Captured,
    SwapDue,
    Error,
}

impl Cue {
    /// One short note; three rising; two low and long.
    fn samples(self) -> Vec<f32> {
        let (hertz, seconds): (&[f32], f32) = match self {
            Self::Captured => (&[880.0], 0.09),
            Self::SwapDue => (&[880.0, 1109.0, 1319.0], 0.11),
            Self::Error => (&[220.0, 185.0], 0.3),
        };
        let length = (seconds * RATE.get() as f32) as usize;
        let note = move |&hertz: &f32| {
            (0..length).map(move |at| {
                0.3 * (TAU * hertz * at as f32 / RATE.get() as f32).sin()
                    * (TAU / 2.0 * at as f32 / length as f32).sin()
            })
        };
        hertz.iter().flat_map(note).collect()
    }
}

#[derive(Default)]
pub struct Speaker {
    /// Opened at the first sound.
    device: Option<Option<MixerDeviceSink>>,
    playing: Option<Player>,
}

impl Speaker {
    fn device(&mut self) -> Option<&MixerDeviceSink> {
        let open = || {
            // With no sound card, ALSA would print pages of complaints among the guidance.
            #[cfg(target_os = "linux")]
            let _complaints = alsa::Output::local_error_handler();
            let mut device = DeviceSinkBuilder::open_default_sink().ok()?;
            device.log_on_drop(false);
            Some(device)
        };
        self.device.get_or_insert_with(open).as_ref()
    }

    pub fn cue(&mut self, cue: Cue) {
        if let Some(device) = self.device() {
            device.mixer().add(SamplesBuffer::new(NonZero::<u16>::MIN, RATE, cue.samples()));
        }
    }

    /// Plays a shot's sound from a frame, counted from 0.
    pub fn play(&mut self, project: &Project, shot: &Shot, frame: usize) {
        self.playing = (|| {
            let (path, start) = shot.sound.as_ref()?;
            let sound = rodio::Decoder::try_from(File::open(project.path_of(path).ok()?).ok()?).ok()?;
            let player = Player::connect_new(self.device()?.mixer());
            player.append(sound.skip_duration(Duration::try_from_secs_f64(start + frame as f64 / shot.fps).ok()?));
            Some(player)
        })();
    }

    pub fn stop(&mut self) {
        self.playing = None;
    }
}
