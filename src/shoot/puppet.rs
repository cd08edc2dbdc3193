//! What the virtual camera sees: the mounted pieces on a small set.

use std::sync::{Arc, OnceLock};

use anyhow::{Context, Result};
use image::RgbaImage;
use tempfile::TempDir;

use crate::{
    camera::{Dialect, Launch, Link, Spec, VirtualCamera},
    render::{Quality, encode_jpeg, lay_over},
    stage::Tableau,
};

/// Live view, and stills.
const SIZES: [[u32; 2]; 2] = [[1024, 683], [1536, 1024]];

pub struct Puppet {
    camera: VirtualCamera,
    sets: Arc<[OnceLock<RgbaImage>; 2]>,
    /// The driver's settings for it stay out of the user's own.
    home: TempDir,
}

impl Puppet {
    pub fn start() -> Result<Self> {
        let camera = VirtualCamera::start(Dialect::Nikon, Box::new(|_, _| Vec::new()))
            .context("the virtual camera would not start")?;
        let puppet = Self { camera, sets: Arc::default(), home: tempfile::tempdir()? };
        puppet.mount(Tableau { figures: Vec::new() });
        Ok(puppet)
    }

    pub fn link(&self, launch: &Launch, wants_live_view: bool) -> Link {
        Link::open(
            Spec::Port(self.camera.port()),
            Launch { home: Some(self.home.path().to_owned()), ..launch.clone() },
            wants_live_view,
        )
    }

    pub fn mount(&self, tableau: Tableau) {
        let sets = Arc::clone(&self.sets);
        let photograph = move |is_still: bool, gain: f32| {
            let size = SIZES[usize::from(is_still)];
            let mut picture = sets[usize::from(is_still)].get_or_init(|| set(size)).clone();
            lay_over(
                &mut picture,
                &tableau.render(size, if is_still { Quality::Quick } else { Quality::Fine }),
                [0, 0],
            );
            let tones: [u8; 256] = std::array::from_fn(|value| (value as f32 * gain.powf(1.0 / 2.2)) as u8);
            picture.iter_mut().for_each(|value| *value = tones[usize::from(*value)]);
            encode_jpeg(&picture, 88)
        };
        // Nothing moves until the next mount, so live view and the still are each made once.
        let mut made: [Option<(f32, Vec<u8>)>; 2] = [None, None];
        self.camera.point_at(Box::new(move |is_still, gain| {
            let known = &mut made[usize::from(is_still)];
            known.take_if(|known| known.0 != gain);
            known.get_or_insert_with(|| (gain, photograph(is_still, gain))).1.clone()
        }));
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
