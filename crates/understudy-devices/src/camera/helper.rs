//! The child process that holds libgphoto2. Its standard input is a socket to its parent.

use std::{
    io,
    os::{fd::AsFd, unix::net::UnixStream},
    sync::mpsc,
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
    CameraError, Found, Outcome, Remote, Setting,
    wire::{Reply, Request, receive, send},
};

/// Our name for each setting, and those that libgphoto2's drivers use.
const SETTINGS: [(&str, &[&str]); 7] = [
    ("iso", &["iso"]),
    ("shutter", &["shutterspeed2", "shutterspeed"]),
    ("aperture", &["aperture", "f-number"]),
    ("white-balance", &["whitebalance"]),
    ("format", &["imageformat", "imagequality"]),
    ("mode", &["autoexposuremode", "expprogram"]),
    ("focus", &["focusmode"]),
];
/// Nikon's focus drive counts in its motor's steps.
const FOCUS_STEPS: [f32; 4] = [0.0, 15.0, 100.0, 600.0];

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

pub fn serve() -> io::Result<()> {
    let mut stream = UnixStream::from(io::stdin().as_fd().try_clone_to_owned()?);
    let (mut incoming, (sender, requests)) = (stream.try_clone()?, mpsc::channel());
    std::thread::spawn(move || {
        while let Ok((request, _)) = receive::<Request>(&mut incoming) {
            sender.send(request).ok();
        }
        // The parent is gone. The camera gets a moment to be closed, and a hung call does not keep it claimed.
        drop(sender);
        std::thread::sleep(Duration::from_millis(800));
        std::process::exit(0);
    });
    let context = Context::new().map_err(io::Error::other)?;
    let mut camera = None;
    for request in requests {
        let mut bytes = Box::default();
        let reply = answer(&context, &mut camera, request, &mut bytes);
        send(&mut stream, &reply, &bytes)?;
    }
    // Dropping a camera only queues its closing, so a later call is waited for.
    drop(camera);
    Context::new().map(drop).map_err(io::Error::other)
}

fn answer(context: &Context, opened: &mut Option<Camera>, request: Request, bytes: &mut Box<[u8]>) -> Outcome<Reply> {
    let camera = match (&request, opened.as_ref()) {
        (Request::Detect, _) => {
            let found = context.list_cameras().wait()?.map(|found| Found { model: found.model, port: found.port });
            return Ok(Reply::Found(found.collect()));
        }
        (Request::Open(found), _) => opened.insert(
            context.get_camera(&CameraDescriptor { model: found.model.clone(), port: found.port.clone() }).wait()?,
        ),
        (_, camera) => camera.ok_or(CameraError::NoneFound)?,
    };
    match request {
        Request::Detect => {}
        Request::Open(found) => {
            let config = camera.config().wait()?;
            // On the card, a picture outlasts a failure here. Cameras without one refuse, and use their memory.
            let has_card = camera.storages().wait().is_ok_and(|storages| !storages.is_empty());
            if let Some(target) = radio(&config, &["capturetarget"]).filter(|_| has_card)
                && let Some(card) = target.choices_iter().find(|choice| choice.to_lowercase().contains("card"))
            {
                target.set_choice(&card).and_then(|()| camera.set_config(&target).wait()).ok();
            }
            let name = if let Ok(Widget::Text(model)) = config.get_child_by_name("cameramodel") {
                model.value()
            } else {
                found.model
            };
            return Ok(Reply::Opened { name });
        }
        Request::Preview => *bytes = camera.capture_preview().wait()?.get_data(context).wait()?,
        Request::Trigger => camera.trigger_capture().wait()?,
        Request::Wait { milliseconds } => {
            return Ok(match camera.wait_event(Duration::from_millis(milliseconds)).wait()? {
                CameraEvent::NewFile(path) => {
                    Reply::NewFile(Remote { folder: path.folder().into_owned(), name: path.name().into_owned() })
                }
                CameraEvent::CaptureComplete => Reply::Complete,
                CameraEvent::Timeout => Reply::Done,
                _ => Reply::Other,
            });
        }
        Request::Download(file) => {
            *bytes = camera.fs().download(&file.folder, &file.name).wait()?.get_data(context).wait()?
        }
        Request::Delete(file) => camera.fs().delete_file(&file.folder, &file.name).wait()?,
        Request::Settings => {
            // The settings may come from a cache; this asks the camera itself.
            if let Err(error) = camera.storages().wait().map_err(CameraError::from)
                && error != CameraError::Unsupported
            {
                return Err(error);
            }
            let config = camera.config().wait()?;
            let setting = |(name, keys): (&str, &[&str])| {
                let widget = radio(&config, keys)?;
                let choices = widget.choices_iter().filter(|_| !widget.readonly()).collect();
                Some(Setting { name: name.to_owned(), value: widget.choice(), choices })
            };
            return Ok(Reply::Settings(SETTINGS.into_iter().filter_map(setting).collect()));
        }
        Request::Set { name, value } => {
            let keys = SETTINGS.iter().find(|setting| setting.0 == name).ok_or(CameraError::Unsupported)?.1;
            // libgphoto2 frees a widget with its root, whoever still holds it.
            let config = camera.config().wait()?;
            let widget = radio(&config, keys).ok_or(CameraError::Unsupported)?;
            widget.set_choice(&value)?;
            camera.set_config(&widget).wait()?;
        }
        Request::Focus(step) => {
            let config = camera.config().wait()?;
            let (drive, size) = (config.get_child_by_name("manualfocusdrive"), step.unsigned_abs().min(3));
            match &drive {
                Ok(Widget::Range(range)) => range.set_value(FOCUS_STEPS[usize::from(size)] * f32::from(step.signum())),
                Ok(Widget::Radio(radio)) => {
                    radio.set_choice(&format!("{} {size}", if step < 0 { "Near" } else { "Far" }))?
                }
                _ => return Err(CameraError::Unsupported),
            }
            let drive = drive?;
            camera.set_config(&drive).wait()?;
        }
    }
    Ok(Reply::Done)
}

fn radio(config: &GroupWidget, keys: &[&str]) -> Option<RadioWidget> {
    keys.iter().find_map(|key| config.get_child_by_name(key).ok()?.try_into().ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_claimed_camera_says_how_to_free_it() {
        assert!(CameraError::from(gphoto2::Error::new(-53, None)).to_string().contains("gio mount -s gphoto2"));
    }
}
