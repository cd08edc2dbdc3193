//! Starts ffmpeg in such a way that it cannot outlive this program.
//!
//! An ffmpeg that waits for a silent source would not notice that its reader had been killed, and would keep the
//! webcam. So it is started by a *supervisor*, a second copy of this program that does nothing but read its standard
//! input. That pipe closes when the main program ends in any way, and the supervisor then ends ffmpeg.

use std::{
    ffi::OsString,
    io::{self, Read},
    process::{Child, ChildStderr, ChildStdout, Command, Stdio},
    sync::{OnceLock, mpsc},
    thread,
    time::{Duration, Instant},
};

use super::systems::System;
use crate::camera::tethered::HelperConfig;

/// The supervisor's argument, which ffmpeg's own follow.
const SUPERVISOR_ARGUMENT: &str = "video-helper";
/// How often the supervisor looks whether ffmpeg has ended by itself.
const SUPERVISOR_POLL_INTERVAL: Duration = Duration::from_millis(25);
/// How long ffmpeg is waited for once it is to end. A stuck driver can keep even a killed process alive.
const STOP_TIMEOUT: Duration = Duration::from_secs(1);
/// How often it is checked during that wait. The wait is a part of some captures, so this is short.
const STOP_POLL_INTERVAL: Duration = Duration::from_millis(2);

/// Which options the installed ffmpeg understands.
#[derive(Clone, Copy, PartialEq)]
pub enum Version {
    Before5_1,
    Since5_1,
}

/// Asks ffmpeg for its options. If it is missing, the error says how to get it, and it is looked for again next time.
pub fn installed_version() -> Result<Version, String> {
    static VERSION: OnceLock<Version> = OnceLock::new();
    if let Some(&version) = VERSION.get() {
        return Ok(version);
    }
    let help = Command::new("ffmpeg").args(["-hide_banner", "-h", "long"]).stdin(Stdio::null()).output();
    let help = help.map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => {
            format!("webcams and streams need ffmpeg, which is not installed; {}", System::current().ffmpeg_advice())
        }
        _ => format!("ffmpeg would not start: {error}"),
    })?;
    let is_recent = String::from_utf8_lossy(&help.stdout).contains("-fps_mode");
    Ok(*VERSION.get_or_init(|| if is_recent { Version::Since5_1 } else { Version::Before5_1 }))
}

/// The supervisor's whole work: runs ffmpeg until it ends, or until this process's standard input is closed.
pub fn supervise_ffmpeg(arguments: &[OsString]) -> io::Result<()> {
    let mut command = Command::new("ffmpeg");
    command.args(arguments).stdin(Stdio::null());
    // A proxy would be sent the camera's password, and would hold frames back.
    command.env_remove("http_proxy").env_remove("https_proxy");
    // The log is parsed, so it must be plain. A report would write the address, password and all, to a file.
    command.env("AV_LOG_FORCE_NOCOLOR", "1").env_remove("FFREPORT");
    let mut ffmpeg = command.spawn()?;

    let (sender, input_closed) = mpsc::channel();
    thread::spawn(move || sender.send(io::copy(&mut io::stdin(), &mut io::sink())).ok());
    while ffmpeg.try_wait()?.is_none() {
        if input_closed.recv_timeout(SUPERVISOR_POLL_INTERVAL).is_ok() {
            ffmpeg.kill()?;
            ffmpeg.wait()?;
        }
    }
    Ok(())
}

/// A running ffmpeg. Dropping this ends it.
pub struct Ffmpeg {
    supervisor: Child,
}

impl Ffmpeg {
    /// Returns it with its output and its log.
    pub fn start(helper: &HelperConfig, arguments: &[OsString]) -> Result<(Self, ChildStdout, ChildStderr), String> {
        let mut command = Command::new(&helper.program);
        command.args([SUPERVISOR_ARGUMENT, "--", "-hide_banner", "-nostdin"]).args(arguments);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut supervisor = command.spawn().map_err(|error| format!("ffmpeg would not start: {error}"))?;
        let (output, log) = supervisor.stdout.take().zip(supervisor.stderr.take()).ok_or("ffmpeg would not start")?;
        Ok((Self { supervisor }, output, log))
    }
}

impl Drop for Ffmpeg {
    /// This waits for ffmpeg to go, so that the next one finds the webcam free.
    fn drop(&mut self) {
        self.supervisor.stdin = None;
        let start = Instant::now();
        while matches!(self.supervisor.try_wait(), Ok(None)) && start.elapsed() < STOP_TIMEOUT {
            thread::sleep(STOP_POLL_INTERVAL);
        }
    }
}

/// Runs an ffmpeg that only lists something, and returns all that it prints. Such a run ends in failure as a rule.
pub fn listing(helper: &HelperConfig, arguments: &[String]) -> Result<String, String> {
    let arguments: Vec<OsString> = arguments.iter().map(OsString::from).collect();
    let (_ffmpeg, output, log) = Ffmpeg::start(helper, &arguments)?;
    let texts = [read_in_background(output), read_in_background(log)];
    let silent = |_| format!("a webcam did not answer within {} s; plug it in again", helper.timeout.as_secs());
    texts.iter().map(|text| text.recv_timeout(helper.timeout).map_err(silent)).collect()
}

fn read_in_background(mut pipe: impl Read + Send + 'static) -> mpsc::Receiver<String> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        let mut bytes = Vec::new();
        // What was read before an error is still of use.
        pipe.read_to_end(&mut bytes).ok();
        sender.send(String::from_utf8_lossy(&bytes).into_owned()).ok();
    });
    receiver
}
