//! Lists cameras, and tries one out.

use std::{
    fmt,
    time::{Duration, Instant},
};

use serde::Serialize;
use understudy_devices::camera::{CameraError, Event, Found, Launch, Link, Order, Setting, Spec, detect};
use understudy_model::Advisor;
use understudy_pictures::Photo;

use crate::advice::describe;

const LIVE_TRIAL: Duration = Duration::from_secs(2);

#[derive(Default, Serialize)]
pub struct CamerasReport {
    pub cameras: Vec<Listed>,
    /// What stands in the way, if no camera can be listed.
    pub obstacle: Option<String>,
}

#[derive(Serialize)]
pub struct Listed {
    #[serde(flatten)]
    pub found: Found,
    pub obstacle: Option<String>,
}

#[derive(Default, Serialize)]
pub struct Trial {
    pub camera: String,
    pub settings: Vec<Setting>,
    /// Each thing tried, whether it worked, and what was seen.
    pub results: Vec<(&'static str, bool, String)>,
}

fn connect(link: &Link) -> Result<(String, Vec<Setting>), CameraError> {
    match link.events.recv() {
        Ok(Event::Connected { name, settings }) => Ok((name, settings)),
        Ok(Event::Disconnected(error)) => Err(error),
        _ => Err(CameraError::NoneFound),
    }
}

pub fn cameras(launch: &Launch, advisor: Advisor) -> CamerasReport {
    let open = |found: Found| {
        let obstacle = connect(&Link::open(Spec::Port(found.port.clone()), launch.clone(), false))
            .err()
            .map(|error| error.to_string());
        Listed { found, obstacle }
    };
    match detect(launch).and_then(|found| if found.is_empty() { Err(CameraError::NoneFound) } else { Ok(found) }) {
        Ok(found) => CamerasReport { cameras: found.into_iter().map(open).collect(), obstacle: None },
        Err(error) => CamerasReport { cameras: Vec::new(), obstacle: Some(describe(error.into(), advisor)) },
    }
}

/// Fires the shutter once. The picture stays on the camera.
pub fn try_out(link: &Link) -> Result<Trial, CameraError> {
    let (camera, settings) = connect(link)?;
    let mut trial = Trial { camera, settings, results: Vec::new() };
    let live = |title| {
        let (start, mut frames, mut size) = (Instant::now(), 0.0, [0; 2]);
        while start.elapsed() < LIVE_TRIAL {
            if let Some(photo) = link.live().and_then(|jpeg| Photo::decode(&jpeg).ok()) {
                (frames, size) = (frames + 1.0, photo.pixels());
            }
            std::thread::sleep(Duration::from_millis(2));
        }
        let seen = format!("{} × {} at {:.0} frames a second", size[0], size[1], frames / LIVE_TRIAL.as_secs_f32());
        (
            title,
            frames > 0.0,
            if frames > 0.0 { seen } else { "none; onion skins will work between captures".to_owned() },
        )
    };
    trial.results.push(live("Live view"));
    let start = Instant::now();
    link.send(Order::Capture);
    let captured = link
        .events
        .iter()
        .find_map(|event| if let Event::Captured(files, error) = event { Some((files, error)) } else { None });
    let (files, error) = captured.ok_or(CameraError::NoneFound)?;
    let names: Vec<String> =
        files.iter().map(|file| format!("{} ({} kB)", file.remote.name, file.bytes.len() / 1000)).collect();
    let seen = error
        .as_ref()
        .map_or(format!("{} in {:.1} s", names.join(", "), start.elapsed().as_secs_f32()), ToString::to_string);
    trial.results.push(("Capture", error.is_none(), seen));
    match files.iter().find(|file| file.is_viewable()).map(|file| Photo::decode(&file.bytes)) {
        Some(Ok(photo)) => {
            trial.results.push(("Picture", true, format!("{} × {}", photo.pixels()[0], photo.pixels()[1])));
            let is_manual = !photo.exposure.automatic_exposure && !photo.exposure.automatic_white_balance;
            trial.results.push((
                "Exposure",
                is_manual,
                if is_manual { "nothing automatic in its EXIF" } else { "automatic, which flickers" }.to_owned(),
            ));
        }
        Some(Err(error)) => trial.results.push(("Picture", false, format!("{error:#}"))),
        None => {
            trial.results.push(("Picture", false, "no JPEG arrived; set the camera to JPEG or RAW+JPEG".to_owned()))
        }
    }
    trial.results.push(live("Live view after a capture"));
    Ok(trial)
}

impl fmt::Display for CamerasReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for camera in &self.cameras {
            writeln!(
                f,
                "{}  {}: {}",
                camera.found.port,
                camera.found.model,
                camera.obstacle.as_deref().unwrap_or("ready")
            )?;
        }
        self.obstacle.iter().try_for_each(|obstacle| writeln!(f, "Tethering: {obstacle}"))?;
        writeln!(f, "--camera virtual needs no hardware, and --camera folder:PATH takes another program's pictures.")
    }
}

impl fmt::Display for Trial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.camera)?;
        self.settings.iter().try_for_each(|setting| {
            writeln!(f, "  {}: {} (of {})", setting.name, setting.value, setting.choices.len().max(1))
        })?;
        self.results.iter().try_for_each(|(title, works, seen)| {
            writeln!(f, "{} {title}: {seen}", if *works { "ok  " } else { "FAIL" })
        })
    }
}
