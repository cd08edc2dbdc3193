//! `cameras`, `ports` and `follow`.

use std::{net::SocketAddr, path::PathBuf, time::Duration};

use anyhow::{Result, ensure};
use serde_json::json;
use understudy_devices::{
    camera::{Launch, Link, Spec},
    serial::{self, BoxLink, Listener, Source},
};
use understudy_model::UsageError;

use super::{
    advice::way_out,
    output::{Output, say, tell, with_progress},
    terminal::Keys,
    values::within,
};
use crate::{
    project::Project,
    shoot::{Follower, Guidance, Puppet},
    workflow::{cameras, status::shot_to_shoot},
};

/// List cameras, and say what stands in the way of using one
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  understudy cameras\n  understudy cameras --test")]
pub struct Cameras {
    /// Try live view and one capture, and report what works
    #[arg(long)]
    test: bool,
    /// The camera to try
    #[arg(long, default_value = "auto", value_name = "SPEC", requires = "test")]
    camera: Spec,
}

impl Cameras {
    pub fn run(self, output: Output) -> Result<()> {
        let launch = Launch::default();
        if !self.test {
            return output.report(&cameras::cameras(&launch, way_out));
        }
        let puppet = (self.camera == Spec::Virtual).then(Puppet::start).transpose()?;
        let link = puppet
            .as_ref()
            .map_or_else(|| Link::open(self.camera, launch.clone(), true), |puppet| puppet.link(&launch, true));
        let trial = with_progress(|progress| progress.stage("Trying the camera").map(|()| cameras::try_out(&link)))??;
        output.report(&trial)?;
        ensure!(
            trial.results.iter().all(|result| result.1 || !["Capture", "Picture"].contains(&result.0)),
            "this camera cannot be used as it is set"
        );
        Ok(())
    }
}

/// List the serial ports
#[derive(clap::Args)]
#[command(after_help = "Example:\n  understudy ports")]
pub struct Ports;

impl Ports {
    pub fn run(self, output: Output) -> Result<()> {
        let ports = serial::ports();
        output.either(
            &json!({ "ports": ports }),
            if ports.is_empty() { "No serial port was found.".to_owned() } else { ports.join("\n") } + "\n",
        )
    }
}

/// Show and light the pieces for the frame that Dragonframe is on
///
/// Frames run in story order. Space or Enter puts the tray's lights out, and Q quits.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  understudy follow film --shot hello --serial /dev/ttyACM0
  understudy follow film --from /dev/ttyUSB0 --lit-seconds 20")]
pub struct Follow {
    /// The project's folder
    dir: PathBuf,
    /// [default: the first that is unfinished]
    #[arg(long, value_name = "NAME")]
    shot: Option<String>,
    /// Where Dragonframe, or its script, connects; a port alone is on loopback
    #[arg(long, default_value = "9520", value_name = "[ADDRESS:]PORT", value_parser = address)]
    listen: SocketAddr,
    /// The serial port that Dragonframe talks on, in place of TCP
    #[arg(long, value_name = "PORT", conflicts_with = "listen")]
    from: Option<String>,
    /// The port of the lit tray
    #[arg(long, value_name = "PORT")]
    serial: Option<String>,
    /// Put the lights out this long after they come on
    #[arg(long, value_name = "SECONDS", value_parser = within(0.1..=3600.0))]
    lit_seconds: Option<f32>,
    /// Dragonframe's number for the shot's first frame
    #[arg(long, default_value = "1", value_name = "N")]
    first_frame: u32,
}

fn address(text: &str) -> Result<SocketAddr, String> {
    let on_loopback = text.parse().map(|port| SocketAddr::from(([127, 0, 0, 1], port)));
    on_loopback.or(text.parse()).map_err(|_| "give a port, or an address and a port as in 127.0.0.1:9520".to_owned())
}

impl Follow {
    pub fn run(self, output: Output) -> Result<()> {
        ensure!(
            self.from.is_none() || self.from != self.serial,
            UsageError::new("--from and --serial need a port each")
        );
        let project = Project::open(&self.dir)?;
        let sheet = project.sheet(&shot_to_shoot(&project, self.shot.as_deref())?)?;
        let listener = Listener::open(self.from.map_or(Source::Tcp(self.listen), Source::Serial))?;
        tell(format_args!("Listening at {}", listener.place));
        let lit_for = self.lit_seconds.map(Duration::from_secs_f32);
        let (mut follower, keys) = (
            Follower::new(project, sheet, listener, self.serial.map(BoxLink::open), self.first_frame, lit_for),
            Keys::listen(),
        );
        let print = |guidance: Guidance| {
            say(if output.json { json!(guidance).to_string() + "\n" } else { format!("\n{guidance}") })
        };
        print(follower.guide()?)?;
        loop {
            match keys.pressed.try_recv() {
                Ok((key, _)) if Keys::quits(key) => return Ok(()),
                Ok(_) => drop(follower.darken()),
                Err(_) => std::thread::sleep(Duration::from_millis(5)),
            }
            follower.tick()?.map(print).transpose()?;
        }
    }
}
