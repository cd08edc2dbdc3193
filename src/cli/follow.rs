//! The command `follow`, for a shoot that is run in Dragonframe, a stop-motion capture program.
//!
//! Dragonframe reports the frame that it is on over TCP or a serial port. For each frame this prints the pieces to
//! mount, and lights their slots if a *lit tray*, a storage box with lights for its slots, is connected.

use std::{
    net::{Ipv4Addr, SocketAddr},
    path::PathBuf,
    time::Duration,
};

use anyhow::{Result, ensure};
use serde_json::json;
use understudy_devices::serial::{BoxLink, ListenAddress, Listener};
use understudy_model::UsageError;

use super::{
    keys::{KeyReader, is_quit_key},
    output::{Output, print_to_stderr, print_to_stdout},
    values::number_in,
};
use crate::{
    project::Project,
    shoot::{Follower, Guidance},
    workflow::{limits, status::shot_to_shoot},
};

/// The pause between looks for a key or a new frame. It is too short to notice, and keeps the loop from spinning.
const POLL_INTERVAL: Duration = Duration::from_millis(5);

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
    #[arg(long, default_value = "9520", value_name = "[ADDRESS:]PORT", value_parser = parse_address)]
    listen: SocketAddr,
    /// The serial port that Dragonframe talks on, in place of TCP
    #[arg(long, value_name = "PORT", conflicts_with = "listen")]
    from: Option<String>,
    /// The port of the lit tray
    #[arg(long, value_name = "PORT")]
    serial: Option<String>,
    /// Put the lights out this long after they come on
    #[arg(long, value_name = "SECONDS", value_parser = number_in(limits::LIT_SECONDS))]
    lit_seconds: Option<f32>,
    /// Dragonframe's number for the shot's first frame
    #[arg(long, default_value = "1", value_name = "N")]
    first_frame: u32,
}

/// Reads `ADDRESS:PORT`, or a port alone, which is on the loopback address.
fn parse_address(text: &str) -> Result<SocketAddr, String> {
    if let Ok(port) = text.parse() {
        return Ok(SocketAddr::new(Ipv4Addr::LOCALHOST.into(), port));
    }
    text.parse().map_err(|_| "give a port, or an address and a port as in 127.0.0.1:9520".to_owned())
}

impl Follow {
    pub fn run(self, output: Output) -> Result<()> {
        ensure!(
            self.from.is_none() || self.from != self.serial,
            UsageError::new("--from and --serial need a port each")
        );
        let project = Project::open(&self.dir)?;
        let shot = shot_to_shoot(&project, self.shot.as_deref())?;
        let sheet = project.xsheet(&shot)?;
        let listener = Listener::open(self.from.map_or(ListenAddress::Tcp(self.listen), ListenAddress::Serial))?;
        print_to_stderr(format_args!("Listening at {}", listener.address));
        let lit_for = self.lit_seconds.map(Duration::from_secs_f32);
        let lit_tray = self.serial.map(BoxLink::open);
        let mut follower = Follower::new(project, sheet, listener, lit_tray, self.first_frame, lit_for);
        let keys = KeyReader::start();

        print_guidance(&follower.guide()?, output)?;
        loop {
            match keys.presses.try_recv() {
                Ok(press) if is_quit_key(press.key) => return Ok(()),
                Ok(_) => {
                    follower.darken();
                }
                Err(_) => std::thread::sleep(POLL_INTERVAL),
            }
            if let Some(guidance) = follower.tick()? {
                print_guidance(&guidance, output)?;
            }
        }
    }
}

/// Prints which pieces to mount. As JSON, each frame's guidance is one line, for a script to read as it comes.
fn print_guidance(guidance: &Guidance, output: Output) -> Result<()> {
    let text = if output.json { format!("{}\n", json!(guidance)) } else { format!("\n{guidance}") };
    print_to_stdout(text)
}
