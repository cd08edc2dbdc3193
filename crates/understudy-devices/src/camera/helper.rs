//! The helper: a child process that makes every call to libgphoto2, so that a hang or a crash in that library cannot
//! take the main program with it.
//!
//! Its standard input is a socket to its parent. It reads requests from that socket and answers each in turn, until
//! the parent closes it.

use std::{
    io,
    os::{fd::AsFd, unix::net::UnixStream},
    sync::mpsc::{self, Sender},
    time::Duration,
};

use gphoto2::{
    Camera, Context,
    camera::CameraEvent,
    error::ErrorKind,
    list::CameraDescriptor,
    widget::{GroupWidget, RadioWidget, Widget},
};

use super::{
    error::{CameraError, CameraResult},
    records::{CameraSetting, DetectedCamera, RemotePath},
    wire::{HelperReply, HelperRequest, receive, send},
};

/// Our name for each setting, with the names that libgphoto2's drivers have for it, in order of preference.
const SETTING_NAMES: [(&str, &[&str]); 7] = [
    ("iso", &["iso"]),
    ("shutter", &["shutterspeed2", "shutterspeed"]),
    ("aperture", &["aperture", "f-number"]),
    ("white-balance", &["whitebalance"]),
    ("format", &["imageformat", "imagequality"]),
    ("mode", &["autoexposuremode", "expprogram"]),
    ("focus", &["focusmode"]),
];
const MAX_FOCUS_STEP: u8 = 3;
/// The number of steps of the lens's motor for each size of focus step, from 0 (none) to 3 (coarse). Nikon's focus
/// drive counts in motor steps.
const FOCUS_MOTOR_STEPS: [f32; MAX_FOCUS_STEP as usize + 1] = [0.0, 15.0, 100.0, 600.0];
/// Once the parent is gone, the camera gets this long to close. Then the process exits, so that a hung call cannot
/// keep the camera claimed.
const EXIT_DELAY: Duration = Duration::from_millis(800);

impl From<gphoto2::Error> for CameraError {
    fn from(error: gphoto2::Error) -> Self {
        match error.kind() {
            ErrorKind::IoUsbClaim | ErrorKind::IoLock => Self::Claimed,
            ErrorKind::NotSupported => Self::Unsupported,
            ErrorKind::ModelNotFound | ErrorKind::IoUsbFind | ErrorKind::UnknownPort => Self::NoneFound,
            _ => Self::Failed(error.to_string().trim().replace('\n', " ")),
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
    let mut camera = None;
    for request in requests {
        let mut payload = Box::default();
        let reply = answer(&context, &mut camera, request, &mut payload);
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
    open_camera: &mut Option<Camera>,
    request: HelperRequest,
    payload: &mut Box<[u8]>,
) -> CameraResult<HelperReply> {
    let camera = open_camera.as_ref().ok_or(CameraError::NoneFound);
    match request {
        HelperRequest::Detect => return list_cameras(context).map(HelperReply::Found),
        HelperRequest::Open(found) => return open(context, found, open_camera),
        HelperRequest::Wait { milliseconds } => return wait_for_event(camera?, Duration::from_millis(milliseconds)),
        HelperRequest::Settings => return read_settings(camera?).map(HelperReply::Settings),
        HelperRequest::Preview => *payload = camera?.capture_preview().wait()?.get_data(context).wait()?,
        HelperRequest::Trigger => camera?.trigger_capture().wait()?,
        HelperRequest::Download(file) => {
            *payload = camera?.fs().download(&file.folder, &file.name).wait()?.get_data(context).wait()?;
        }
        HelperRequest::Delete(file) => camera?.fs().delete_file(&file.folder, &file.name).wait()?,
        HelperRequest::Set { name, value } => change_setting(camera?, &name, &value)?,
        HelperRequest::Focus(step) => move_focus(camera?, step)?,
    }
    Ok(HelperReply::Done)
}

fn list_cameras(context: &Context) -> CameraResult<Vec<DetectedCamera>> {
    let descriptors = context.list_cameras().wait()?;
    Ok(descriptors.map(|descriptor| DetectedCamera { model: descriptor.model, port: descriptor.port }).collect())
}

/// Opens a camera and keeps it in `open_camera`. The reply gives the camera's own name for itself, if it has one.
fn open(context: &Context, found: DetectedCamera, open_camera: &mut Option<Camera>) -> CameraResult<HelperReply> {
    let descriptor = CameraDescriptor { model: found.model, port: found.port };
    let camera = open_camera.insert(context.get_camera(&descriptor).wait()?);
    let config = camera.config().wait()?;
    prefer_saving_to_card(camera, &config);
    let name = match config.get_child_by_name("cameramodel") {
        Ok(Widget::Text(model)) => model.value(),
        _ => descriptor.model,
    };
    Ok(HelperReply::Opened { name })
}

/// Asks the camera to save pictures on its memory card, where they survive a failed download.
fn prefer_saving_to_card(camera: &Camera, config: &GroupWidget) {
    let has_card = camera.storages().wait().is_ok_and(|storages| !storages.is_empty());
    if let Some(target) = find_choice_widget(config, &["capturetarget"])
        && has_card
        && let Some(card) = target.choices_iter().find(|choice| choice.to_lowercase().contains("card"))
    {
        // A camera that refuses keeps pictures in its internal memory, which also works.
        target.set_choice(&card).and_then(|()| camera.set_config(&target).wait()).ok();
    }
}

fn wait_for_event(camera: &Camera, timeout: Duration) -> CameraResult<HelperReply> {
    Ok(match camera.wait_event(timeout).wait()? {
        CameraEvent::NewFile(path) => {
            HelperReply::NewFile(RemotePath { folder: path.folder().into_owned(), name: path.name().into_owned() })
        }
        CameraEvent::CaptureComplete => HelperReply::Complete,
        CameraEvent::Timeout => HelperReply::Done,
        _ => HelperReply::Other,
    })
}

fn read_settings(camera: &Camera) -> CameraResult<Vec<CameraSetting>> {
    // libgphoto2 may answer for the settings from a cache. Listing the storage proves that the camera is still there.
    if let Err(error) = camera.storages().wait().map_err(CameraError::from)
        && error != CameraError::Unsupported
    {
        return Err(error);
    }
    let config = camera.config().wait()?;
    let mut settings = Vec::new();
    for (name, driver_names) in SETTING_NAMES {
        if let Some(widget) = find_choice_widget(&config, driver_names) {
            let choices = if widget.readonly() { Vec::new() } else { widget.choices_iter().collect() };
            settings.push(CameraSetting { name: name.to_owned(), value: widget.choice(), choices });
        }
    }
    Ok(settings)
}

fn change_setting(camera: &Camera, name: &str, value: &str) -> CameraResult<()> {
    let (_, driver_names) = SETTING_NAMES.iter().find(|(ours, _)| *ours == name).ok_or(CameraError::Unsupported)?;
    // `config` must outlive `widget`: libgphoto2 frees a widget together with its root, whoever still holds it.
    let config = camera.config().wait()?;
    let widget = find_choice_widget(&config, driver_names).ok_or(CameraError::Unsupported)?;
    widget.set_choice(value)?;
    camera.set_config(&widget).wait()?;
    Ok(())
}

/// Drives the focus motor. Some cameras take a signed number of motor steps, and others a choice such as "Near 2".
fn move_focus(camera: &Camera, step: i8) -> CameraResult<()> {
    let config = camera.config().wait()?;
    let drive = config.get_child_by_name("manualfocusdrive").map_err(|_| CameraError::Unsupported)?;
    let size = step.unsigned_abs().min(MAX_FOCUS_STEP);
    match &drive {
        Widget::Range(range) => range.set_value(FOCUS_MOTOR_STEPS[usize::from(size)] * f32::from(step.signum())),
        Widget::Radio(radio) => {
            let direction = if step < 0 { "Near" } else { "Far" };
            radio.set_choice(&format!("{direction} {size}"))?;
        }
        _ => return Err(CameraError::Unsupported),
    }
    camera.set_config(&drive).wait()?;
    Ok(())
}

/// The first of the named settings that the camera has as a list of choices, which libgphoto2 calls a radio widget.
fn find_choice_widget(config: &GroupWidget, names: &[&str]) -> Option<RadioWidget> {
    names.iter().find_map(|name| config.get_child_by_name(name).ok()?.try_into().ok())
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
