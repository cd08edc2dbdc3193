//! What the virtual camera photographs: a rendering of the pieces that are due, in front of a small painted set.
//!
//! The virtual camera is a simulated one that the real driver connects to, so that a whole shoot can be tried with no
//! hardware. It asks for each picture with a *gain*, the factor by which its settings brighten the light.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result};
use image::RgbaImage;
use rayon::{ThreadPool, ThreadPoolBuilder};
use understudy_devices::camera::{CameraLink, CameraSpec, HelperConfig, PtpDialect, VirtualCamera};
use understudy_pictures::{Quality, composite_over, encode_jpeg};

use crate::stage::PosedScene;

const LIVE_VIEW_SIZE: [u32; 2] = [1024, 683];
const STILL_SIZE: [u32; 2] = [1536, 1024];
/// Out of 100.
const JPEG_QUALITY: u8 = 88;
/// Pixel values are light to the power of one over this, so a gain in light is raised to that power too.
const DISPLAY_GAMMA: f32 = 2.2;

/// A virtual camera, and the puppet in front of it.
pub struct VirtualPuppet {
    camera: VirtualCamera,
    subject: Arc<Subject>,
}

/// What stands in front of the camera.
struct Subject {
    photographer: Photographer,
    mounted: Mutex<Mounted>,
}

/// A scene, and its pictures so far. Nothing moves until the next mount, so each is rendered only once for a gain.
struct Mounted {
    scene: Arc<PosedScene>,
    /// The gain that the camera asked for last, which is that of the pictures.
    gain: f32,
    live_view: Option<Vec<u8>>,
    still: Option<Vec<u8>>,
}

impl Mounted {
    fn new(scene: Arc<PosedScene>, gain: f32) -> Self {
        Self { scene, gain, live_view: None, still: None }
    }

    fn picture(&mut self, is_still: bool) -> &mut Option<Vec<u8>> {
        if is_still { &mut self.still } else { &mut self.live_view }
    }
}

impl Subject {
    fn mounted(&self) -> MutexGuard<'_, Mounted> {
        self.mounted.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The lock is let go during the rendering, so that a still does not hold up live view.
    fn jpeg(&self, is_still: bool, gain: f32) -> Vec<u8> {
        let mut mounted = self.mounted();
        let scene = Arc::clone(&mounted.scene);
        if mounted.gain != gain {
            *mounted = Mounted::new(Arc::clone(&scene), gain);
        }
        if let Some(jpeg) = mounted.picture(is_still) {
            return jpeg.clone();
        }
        drop(mounted);
        let jpeg = self.photographer.photograph(&scene, is_still, gain);
        let mut mounted = self.mounted();
        if Arc::ptr_eq(&mounted.scene, &scene) && mounted.gain == gain {
            *mounted.picture(is_still) = Some(jpeg.clone());
        }
        jpeg
    }
}

impl VirtualPuppet {
    /// Starts the camera, pointed at the empty set.
    pub fn start() -> Result<Self> {
        let natural_gain = 1.0;
        let mounted = Mutex::new(Mounted::new(Arc::default(), natural_gain));
        let subject = Arc::new(Subject { photographer: Photographer::new()?, mounted });
        let seen = Arc::clone(&subject);
        let camera = VirtualCamera::start(PtpDialect::Nikon, Box::new(move |is_still, gain| seen.jpeg(is_still, gain)))
            .context("the virtual camera would not start")?;
        Ok(Self { camera, subject })
    }

    /// Connects to the virtual camera as to a real one.
    pub fn connect(&self, launch: &HelperConfig, wants_live_view: bool) -> CameraLink {
        CameraLink::open(CameraSpec::Port(self.camera.port()), launch.clone(), wants_live_view)
    }

    /// Puts a scene in front of the camera.
    pub(super) fn mount(&self, scene: PosedScene) {
        // Decoding a large texture takes longer than the camera's driver waits for a picture.
        scene.decode_textures();
        let mut mounted = self.subject.mounted();
        *mounted = Mounted::new(Arc::new(scene), mounted.gain);
    }

    /// Renders the still before the shutter is fired. On a busy computer, that can take longer than the camera's driver
    /// waits for an answer.
    pub(super) fn prepare_still(&self) {
        let gain = self.subject.mounted().gain;
        let is_still = true;
        self.subject.jpeg(is_still, gain);
    }
}

/// Renders the virtual camera's pictures.
struct Photographer {
    live_view_backdrop: RgbaImage,
    still_backdrop: RgbaImage,
    /// A pool of its own. The camera's driver, libgphoto2, waits 2.5 s for an answer, so a picture must not queue
    /// behind long work in rayon's shared pool.
    threads: ThreadPool,
}

impl Photographer {
    fn new() -> Result<Self> {
        let threads = ThreadPoolBuilder::new().build()?;
        let (live_view_backdrop, still_backdrop) =
            threads.join(|| paint_backdrop(LIVE_VIEW_SIZE), || paint_backdrop(STILL_SIZE));
        Ok(Self { live_view_backdrop, still_backdrop, threads })
    }

    /// A JPEG of the scene on the set.
    fn photograph(&self, scene: &PosedScene, is_still: bool, gain: f32) -> Vec<u8> {
        let size = if is_still { STILL_SIZE } else { LIVE_VIEW_SIZE };
        let quality = if is_still { Quality::Quick } else { Quality::Fine };
        let backdrop = if is_still { &self.still_backdrop } else { &self.live_view_backdrop };
        self.threads.install(|| {
            let mut picture = backdrop.clone();
            composite_over(&mut picture, &scene.render(size, quality), [0, 0]);
            apply_gain(&mut picture, gain);
            encode_jpeg(&picture, JPEG_QUALITY).expect("both of the camera's sizes fit in a JPEG")
        })
    }
}

fn apply_gain(picture: &mut RgbaImage, gain: f32) {
    let value_gain = gain.powf(1.0 / DISPLAY_GAMMA);
    let lookup: [u8; 256] = std::array::from_fn(|value| (value as f32 * value_gain) as u8);
    for value in picture.iter_mut() {
        *value = lookup[usize::from(*value)];
    }
}

/// A striped wall over a table, in a pool of light. The numbers only set its look. Lengths are in heights of the
/// picture, with x from its middle and y from its top.
fn paint_backdrop([width, height]: [u32; 2]) -> RgbaImage {
    const WALL_COLOUR: [f32; 3] = [52.0, 88.0, 104.0];
    const TABLE_COLOUR: [f32; 3] = [112.0, 80.0, 58.0];
    const TABLE_TOP_Y: f32 = 0.86;
    const AMBIENT_LIGHT: f32 = 0.35;
    // The pool of light is a Gaussian.
    const POOL_LIGHT: f32 = 0.75;
    const POOL_CENTRE_Y: f32 = 0.45;
    const POOL_RADIUS_SQUARED: f32 = 0.4;
    // The stripes are a sine wave that is amplified and clipped, which gives them soft edges.
    const STRIPE_RADIANS_PER_HEIGHT: f32 = 40.0;
    const STRIPE_SHARPNESS: f32 = 12.0;
    const STRIPE_CONTRAST: f32 = 0.06;

    RgbaImage::from_fn(width, height, |column, row| {
        let x = (column as f32 - width as f32 / 2.0) / height as f32;
        let y = row as f32 / height as f32;
        let distance_squared = x * x + (y - POOL_CENTRE_Y).powi(2);
        let light = AMBIENT_LIGHT + POOL_LIGHT * (-distance_squared / POOL_RADIUS_SQUARED).exp();
        let stripe_wave = (STRIPE_SHARPNESS * (x * STRIPE_RADIANS_PER_HEIGHT).sin()).clamp(-1.0, 1.0);
        let stripe = 1.0 + STRIPE_CONTRAST * stripe_wave;
        let colour = if y > TABLE_TOP_Y { TABLE_COLOUR } else { WALL_COLOUR.map(|value| value * stripe) };
        let [red, green, blue] = colour.map(|value| (value * light) as u8);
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
        // Every thread of the shared pool waits at this gate until the picture has come.
        static GATE: RwLock<()> = RwLock::new(());
        let closed_gate = GATE.write().unwrap();
        rayon::spawn_broadcast(|_| drop(GATE.read()));

        let bounds = Bounds::of([Point::zeros(), Point::repeat(1.0)]);
        let head = PosedHead { surfaces: Vec::new(), bounds, pose: HeadPose::identity(), view: View::default() };
        let scene = PosedScene { heads: vec![head], ..PosedScene::default() };
        let (sender, pictures) = mpsc::channel();
        std::thread::spawn(move || sender.send(Photographer::new().unwrap().photograph(&scene, true, 1.0)));
        let picture = pictures.recv_timeout(Duration::from_secs(60));
        drop(closed_gate);
        assert_eq!(image::load_from_memory(&picture.unwrap()).unwrap().width(), STILL_SIZE[0]);
    }
}
