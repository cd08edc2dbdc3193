//! Starts the helper, a second copy of this program that runs libgphoto2, and sends it requests over a socket.
//!
//! Every request has a deadline, and those that fail are logged. Dropping the handle ends the helper, even one that hangs.

use std::{
    io::{self, ErrorKind},
    os::{fd::OwnedFd, unix::net::UnixStream},
    path::PathBuf,
    process::{Child, Command, Stdio},
    time::{Duration, Instant},
};

use super::{
    error::{CameraError, CameraResult},
    log::CameraLog,
    wire::{Envelope, HelperFailure, HelperReply, HelperRequest, receive, send},
};

/// How long an ordinary call may take before the camera is given up as hung.
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);
/// How long the helper gets to close the camera before it is killed.
const CLOSE_TIMEOUT: Duration = Duration::from_secs(1);
/// How often, during that wait, the helper is checked.
const CLOSE_POLL_INTERVAL: Duration = Duration::from_millis(5);

/// How the helper process is started and how long it is waited for.
#[derive(Clone, Debug)]
pub struct HelperConfig {
    /// The path of this program's executable.
    pub program: PathBuf,
    /// The home folder under which the log and libgphoto2's settings are kept. With `None`, it is the user's.
    pub home: Option<PathBuf>,
    /// How long a camera may take to answer an ordinary call, and how long it may say that it is busy.
    pub timeout: Duration,
}

impl Default for HelperConfig {
    fn default() -> Self {
        // If the executable's path is unknown, the program is looked up by name.
        let program = std::env::current_exe().unwrap_or("understudy".into());
        Self { program, home: None, timeout: DEFAULT_TIMEOUT }
    }
}

impl HelperConfig {
    pub fn log(&self) -> CameraLog {
        CameraLog::in_folder(&self.state_folder())
    }

    /// `understudy` in `$XDG_STATE_HOME`, or else in `~/.local/state`.
    fn state_folder(&self) -> PathBuf {
        let within = |home: PathBuf| home.join(".local/state");
        let xdg_folder = std::env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
        let folder = self.home.clone().map(within).or(xdg_folder).or_else(|| std::env::home_dir().map(within));
        folder.unwrap_or_else(std::env::temp_dir).join("understudy")
    }
}

pub struct HelperProcess {
    child: Child,
    socket: UnixStream,
    log: CameraLog,
    /// Whether an exchange has failed. No more are then tried, since a late reply would be mistaken for the next one.
    is_broken: bool,
}

impl HelperProcess {
    /// Starts a helper that has no camera open yet.
    pub fn start(config: &HelperConfig) -> CameraResult<Self> {
        if !cfg!(feature = "camera") {
            return Err(CameraError::NotBuilt);
        }
        let failed = |error| CameraError::Failed(format!("its helper would not start: {error}"));
        let (socket, helper_socket) = UnixStream::pair().map_err(failed)?;
        let mut command = Command::new(&config.program);
        command.arg("camera-helper");
        // libgphoto2 words its settings, and writes their decimals, according to the locale.
        command.env("LC_ALL", "C").env("LANGUAGE", "C");
        // It also keeps settings under the home folder, where other programs would change ours and we theirs. If the
        // folder cannot be made, it keeps them in memory.
        let private_home = config.state_folder().join("libgphoto2");
        std::fs::create_dir_all(&private_home).ok();
        command.env("HOME", &private_home).env("XDG_CONFIG_HOME", &private_home);
        command.stdin(OwnedFd::from(helper_socket)).stdout(Stdio::null()).stderr(Stdio::null());
        let child = command.spawn().map_err(failed)?;
        Ok(Self { child, socket, log: config.log(), is_broken: false })
    }

    pub fn call(&mut self, request: &HelperRequest, timeout: Duration) -> CameraResult<Envelope<HelperReply>> {
        if self.is_broken {
            return Err(CameraError::Failed("the connection is lost".to_owned()));
        }
        let HelperFailure { error, details } = match self.exchange(request, timeout) {
            Ok(Envelope { message: Ok(message), payload }) => return Ok(Envelope { message, payload }),
            Ok(Envelope { message: Err(failure), .. }) => failure,
            Err(socket_error) => {
                self.is_broken = true;
                let error = match socket_error.kind() {
                    ErrorKind::WouldBlock | ErrorKind::TimedOut => CameraError::Silent(timeout.as_secs()),
                    _ => CameraError::Failed("its driver stopped; check the cable".to_owned()),
                };
                HelperFailure { error, details: vec![socket_error.to_string()] }
            }
        };
        let lines = [vec![format!("{request:?}: {error}")], details].concat();
        self.log.write(&lines.join("\n    "));
        Err(error)
    }

    /// The outer error is the socket's, and the inner one is the camera's.
    fn exchange(
        &mut self,
        request: &HelperRequest,
        timeout: Duration,
    ) -> io::Result<Envelope<Result<HelperReply, HelperFailure>>> {
        self.socket.set_read_timeout(Some(timeout))?;
        send(&mut self.socket, request, &[])?;
        receive(&mut self.socket)
    }
}

impl Drop for HelperProcess {
    /// Lets the helper close the camera, which lowers its mirror, and kills the helper if that takes long. After a
    /// failed exchange it is killed at once. Errors are ignored, because the helper may already have ended.
    fn drop(&mut self) {
        self.socket.shutdown(std::net::Shutdown::Both).ok();
        let start = Instant::now();
        while !self.is_broken && start.elapsed() < CLOSE_TIMEOUT && matches!(self.child.try_wait(), Ok(None)) {
            std::thread::sleep(CLOSE_POLL_INTERVAL);
        }
        self.child.kill().ok();
        self.child.wait().ok();
    }
}
