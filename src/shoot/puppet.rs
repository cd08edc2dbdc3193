//! What the virtual camera sees: the mounted pieces on a small set.

use std::sync::{Arc, OnceLock};

use anyhow::{Context, Result};
use image::RgbaImage;
use rayon::{ThreadPool, ThreadPoolBuilder};
use tempfile::TempDir;
use understudy_devices::camera::{Dialect, Launch, Link, Spec, VirtualCamera};
use understudy_pictures::{Quality, encode_jpeg, lay_over};

use crate::stage::PosedScene;

/// Live view, and stills.
const SIZES: [[u32; 2]; 2] = [[1024, 683], [1536, 1024]];

pub struct Puppet {
    camera: VirtualCamera,
    studio: Arc<Studio>,
    /// The driver's settings for it stay out of the user's own.
    home: TempDir,
}

struct Studio {
    sets: [OnceLock<RgbaImage>; 2],
    /// libgphoto2 waits 2.5 s for an answer, so a picture must not queue behind solids or a plan in the shared pool.
    threads: ThreadPool,
}

impl Puppet {
    pub fn start() -> Result<Self> {
        let camera = VirtualCamera::start(Dialect::Nikon, Box::new(|_, _| Vec::new()))
            .context("the virtual camera would not start")?;
        let puppet = Self { camera, studio: Arc::new(Studio::new()?), home: tempfile::tempdir()? };
        puppet.mount(PosedScene { figures: Vec::new() });
        Ok(puppet)
    }

    pub fn link(&self, launch: &Launch, wants_live_view: bool) -> Link {
        Link::open(
            Spec::Port(self.camera.port()),
            Launch { home: Some(self.home.path().to_owned()), ..launch.clone() },
            wants_live_view,
        )
    }

    pub fn mount(&self, tableau: PosedScene) {
        let studio = Arc::clone(&self.studio);
        // Nothing moves until the next mount, so live view and the still are each made once.
        let mut made: [Option<(f32, Vec<u8>)>; 2] = [None, None];
        self.camera.point_at(Box::new(move |is_still, gain| {
            let known = &mut made[usize::from(is_still)];
            known.take_if(|known| known.0 != gain);
            known.get_or_insert_with(|| (gain, studio.photograph(&tableau, is_still, gain))).1.clone()
        }));
    }
}

impl Studio {
    fn new() -> Result<Self> {
        Ok(Self { sets: Default::default(), threads: ThreadPoolBuilder::new().build()? })
    }

    fn photograph(&self, tableau: &PosedScene, is_still: bool, gain: f32) -> Vec<u8> {
        let (size, quality) = (SIZES[usize::from(is_still)], if is_still { Quality::Quick } else { Quality::Fine });
        self.threads.install(|| {
            let mut picture = self.sets[usize::from(is_still)].get_or_init(|| set(size)).clone();
            lay_over(&mut picture, &tableau.render(size, quality), [0, 0]);
            let tones: [u8; 256] = std::array::from_fn(|value| (value as f32 * gain.powf(1.0 / 2.2)) as u8);
            picture.iter_mut().for_each(|value| *value = tones[usize::from(*value)]);
            encode_jpeg(&picture, 88)
        })
    }
}

/// A striped wall over a table, in a pool of light.
fn set([width, height]: [u32; 2]) -> RgbaImage {
    RgbaImage::from_fn(width, height, |column, row| {
        let (x, y) = ((column as f32 - width as f32 / 2.0) / height as f32, row as f32 / height as f32);
        let light = 0.35 + 0.75 * (-(x * x + (y - 0.45).powi(2)) / 0.4).exp();
        let stripe = 1.0 + 0.06 * (12.0 * (x * 40.0).sin()).clamp(-1.0, 1.0);
        let colour = if y > 0.86 { [112.0, 80.0, 58.0] } else { [52.0, 88.0, 104.0].map(|value| value * stripe) };
        let [red, green, blue] = colour.map(|value: f32| (value * light) as u8);
        [red, green, blue, 255].into()
    })
}

#[cfg(test)]
mod tests {
    use std::{
        sync::{RwLock, mpsc},
        time::Duration,
    };

    use understudy_model::{Bounds, HeadPose, Point, View};

    use super::*;
    use crate::stage::PosedHead;

    #[test]
    fn a_picture_is_made_while_the_shared_threads_are_busy() {
        static GATE: RwLock<()> = RwLock::new(());
        let (closed, (sender, pictures)) = (GATE.write().unwrap(), mpsc::channel());
        rayon::spawn_broadcast(|_| drop(GATE.read()));
        let bounds = Bounds::of([Point::zeros(), Point::repeat(1.0)]);
        let figure = PosedHead { surfaces: Vec::new(), bounds, head: HeadPose::identity(), view: View::default() };
        std::thread::spawn(move || {
            sender.send(Studio::new().unwrap().photograph(&PosedScene { figures: vec![figure] }, true, 1.0))
        });
        let picture = pictures.recv_timeout(Duration::from_secs(60));
        drop(closed);
        assert_eq!(image::load_from_memory(&picture.unwrap()).unwrap().width(), SIZES[1][0]);
    }
}
