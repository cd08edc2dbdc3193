//! The helper: a child process that makes every call to libgphoto2, so that a hang or a crash in that library cannot
//! take the main program with it.
//!
//! Its standard input is a socket to its parent. It reads requests from that socket and answers each in turn, until
//! the parent closes it.

mod body;
mod library;
mod makers;
mod settings;
mod widget;

use std::{
    io,
    os::{fd::AsFd, unix::net::UnixStream},
    sync::mpsc::{self, Sender},
    time::Duration,
};

use gphoto2::{Context, error::ErrorKind};

use self::body::Body;
use super::{
    error::{CameraError, CameraResult},
    records::DetectedCamera,
    wire::{HelperFailure, HelperReply, HelperRequest, receive, send},
};

/// Once the parent is gone, the camera gets this long to close. Then the process exits, so that a hung call cannot
/// keep the camera claimed.
const EXIT_DELAY: Duration = Duration::from_millis(800);

impl From<gphoto2::Error> for CameraError {
    fn from(error: gphoto2::Error) -> Self {
        match error.kind() {
            ErrorKind::IoUsbClaim | ErrorKind::IoLock => Self::Claimed,
            ErrorKind::CameraBusy => Self::Busy,
            ErrorKind::NotSupported => Self::Unsupported,
            ErrorKind::ModelNotFound | ErrorKind::IoUsbFind | ErrorKind::UnknownPort => Self::NoneFound,
            _ => Self::Failed(library::explanation().unwrap_or_else(|| error.to_string().trim().replace('\n', " "))),
        }
    }
}

/// The helper's main function.
pub fn serve() -> io::Result<()> {
    let mut socket = UnixStream::from(io::stdin().as_fd().try_clone_to_owned()?);
    let incoming = socket.try_clone()?;
    let (request_sender, requests) = mpsc::channel();
    std::thread::spawn(move || forward_requests(incoming, request_sender));

    let context = Context::new().map_err(io::Error::other)?;
    library::listen(true);
    let mut camera = None;
    for request in requests {
        let mut payload = Box::default();
        let outcome = answer(&context, &mut camera, request, &mut payload);
        let details = library::take_messages().into_iter().map(|message| message.text).collect();
        let reply = outcome.map_err(|error| HelperFailure { error, details });
        send(&mut socket, &reply, &payload)?;
    }
    // Dropping a camera only queues its closing on libgphoto2's thread. Making one more call waits for that queue.
    drop(camera);
    Context::new().map(drop).map_err(io::Error::other)
}

/// Reads requests, and ends the process once the parent is gone. It has a thread of its own, so that it notices this
/// even while a call to libgphoto2 hangs.
fn forward_requests(mut socket: UnixStream, requests: Sender<HelperRequest>) {
    while let Ok(envelope) = receive(&mut socket) {
        // Sending fails only if the main thread has returned, and then the process is ending anyway.
        requests.send(envelope.message).ok();
    }
    drop(requests);
    std::thread::sleep(EXIT_DELAY);
    std::process::exit(0);
}

/// Carries out one request. A picture that it fetches is put in `payload`.
fn answer(
    context: &Context,
    open_body: &mut Option<Body>,
    request: HelperRequest,
    payload: &mut Box<[u8]>,
) -> CameraResult<HelperReply> {
    let body = open_body.as_mut().ok_or(CameraError::NoneFound);
    match request {
        HelperRequest::Detect => return list_cameras(context).map(HelperReply::Found),
        HelperRequest::Open(found) => {
            let body = open_body.insert(Body::open(context, found)?);
            return Ok(HelperReply::Opened { name: body.name(), facts: body.facts() });
        }
        HelperRequest::Fire => return body?.fire(),
        HelperRequest::Wait { milliseconds } => return body?.wait_for_event(Duration::from_millis(milliseconds)),
        HelperRequest::Settings => return body?.read_settings().map(HelperReply::Settings),
        HelperRequest::ListLatest => return body?.list_latest_files().map(HelperReply::Files),
        HelperRequest::Preview => *payload = body?.preview(context)?,
        HelperRequest::Download(file) => *payload = body?.download(context, &file)?,
        HelperRequest::Delete(file) => body?.delete(&file)?,
        HelperRequest::Set { name, value } => body?.change_setting(&name, &value)?,
        HelperRequest::Focus(step) => body?.move_focus(step)?,
    }
    Ok(HelperReply::Done)
}

fn list_cameras(context: &Context) -> CameraResult<Vec<DetectedCamera>> {
    let mut cameras = Vec::new();
    // libgphoto2 also lists mounted drives.
    for descriptor in context.list_cameras().wait()?.filter(|descriptor| !descriptor.port.starts_with("disk:")) {
        // This only looks the model up, and does not connect.
        let camera = context.get_camera(&descriptor).wait();
        let can_capture = camera.is_ok_and(|camera| camera.abilities().camera_operations().capture_image());
        cameras.push(DetectedCamera { model: descriptor.model, port: descriptor.port, can_capture });
    }
    Ok(cameras)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_claimed_camera_says_how_to_free_it() {
        const GP_ERROR_IO_USB_CLAIM: i32 = -53;
        let error = CameraError::from(gphoto2::Error::new(GP_ERROR_IO_USB_CLAIM, None));
        assert!(error.to_string().contains("gio mount -s gphoto2"));
    }
}
