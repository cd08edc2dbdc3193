//! A camera that is open in libgphoto2: where it saves its pictures, how it is fired, and its events and files.

use std::time::{Duration, Instant};

use gphoto2::{
    Camera, Context,
    camera::CameraEvent,
    error::ErrorKind,
    file::CameraFilePath,
    filesys::{AccessType, StorageInfo},
    list::CameraDescriptor,
};

use super::{
    library,
    makers::{LiveViewAtRelease, Maker, Release},
    settings,
};
use crate::camera::{
    error::{CameraError, CameraResult},
    records::{CameraSetting, DetectedCamera, RemotePath},
    wire::HelperReply,
};

/// A card with less room than this counts as full. The largest RAW files are about 130 MB.
const MIN_CARD_ROOM_BYTES: u64 = 150_000_000;
/// The protocol's answers "invalid storage" and "store not available", with which some bodies say that they have no card.
const NO_CARD_CODES: [u16; 2] = [0x2008, 0x2013];
const NO_SUCH_FILE_CODE: u16 = 0x2009;

pub struct Body {
    camera: Camera,
    found: DetectedCamera,
    maker: &'static Maker,
    opened_at: Instant,
    saves_to_card: bool,
    /// The library has said that it has no trigger for this body.
    lacks_trigger: bool,
    /// Live view has been asked for since it was last ended.
    is_live: bool,
    settings: Vec<CameraSetting>,
}

impl Body {
    pub fn open(context: &Context, found: DetectedCamera) -> CameraResult<Self> {
        let descriptor = CameraDescriptor { model: found.model.clone(), port: found.port.clone() };
        let camera = context.get_camera(&descriptor).wait()?;
        // This is the first call that reaches the camera.
        let has_room = has_card_with_room(&camera)?;
        let read = |key| settings::read_key(&camera, key).unwrap_or_default();
        let manufacturer = read("manufacturer");
        if manufacturer.is_empty() && library::was_refused_with(&[library::BUSY_CODE]) {
            return Err(CameraError::Busy);
        }
        let maker = Maker::of(&manufacturer, &read("cameramodel"));
        let mut body = Self {
            camera,
            found,
            maker,
            opened_at: Instant::now(),
            saves_to_card: false,
            lacks_trigger: false,
            is_live: false,
            settings: Vec::new(),
        };
        body.choose_target(has_room)?;
        // Another program may have left live view on.
        body.is_live = maker.live_view != LiveViewAtRelease::Kept;
        Ok(body)
    }

    /// The camera's own name for itself, if it has one.
    pub fn name(&self) -> String {
        settings::read_key(&self.camera, "cameramodel").unwrap_or_else(|| self.found.model.clone())
    }

    /// What a report of a fault should say about this camera, as titles and values.
    pub fn facts(&self) -> Vec<(String, String)> {
        let read = |key| settings::read_key(&self.camera, key);
        let release = if self.release() == Release::Trigger { "trigger" } else { "blocking capture" };
        let facts = [
            ("Maker", read("manufacturer")),
            ("Firmware", read("deviceversion")),
            ("Battery", read("batterylevel")),
            ("Drive mode", read("drivemode").or_else(|| read("capturemode"))),
            ("Connection", Some(format!("{} at {}", self.found.model, self.found.port))),
            ("libgphoto2", Some(library::version_text().to_owned())),
            ("Treated as", Some(self.maker.name.to_owned())),
            ("Fired by", Some(release.to_owned())),
            ("Saves to", Some(if self.saves_to_card { "its card" } else { "its memory" }.to_owned())),
        ];
        facts.into_iter().filter_map(|(title, value)| Some((title.to_owned(), value?))).collect()
    }

    /// Has pictures saved on the card, where they survive a failed download, or in memory if no card has room.
    fn choose_target(&mut self, has_room: bool) -> CameraResult<()> {
        let target = if has_room { self.maker.card_target } else { self.maker.memory_target };
        // Many bodies offer no choice, and save where their own menu says.
        if let Some(target) = target
            && settings::write_key(&self.camera, "capturetarget", target) == Err(CameraError::Busy)
        {
            return Err(CameraError::Busy);
        }
        self.saves_to_card = has_room;
        Ok(())
    }

    /// Reads the settings, and follows a card that has been filled, taken out or put in. The library may answer for the
    /// settings from a cache, so it is asking for the cards that proves the camera to be still there.
    pub fn read_settings(&mut self) -> CameraResult<Vec<CameraSetting>> {
        let has_room = has_card_with_room(&self.camera)?;
        if has_room != self.saves_to_card {
            self.choose_target(has_room)?;
        }
        self.settings = settings::read_all(&self.camera, &self.settings);
        Ok(self.settings.clone())
    }

    pub fn change_setting(&self, name: &str, value: &str) -> CameraResult<()> {
        settings::change(&self.camera, name, value)
    }

    pub fn move_focus(&self, step: i8) -> CameraResult<()> {
        settings::move_focus(&self.camera, step)
    }

    pub fn preview(&mut self, context: &Context) -> CameraResult<Box<[u8]>> {
        self.is_live = true;
        Ok(self.camera.capture_preview().wait()?.get_data(context).wait()?)
    }

    fn release(&self) -> Release {
        if self.lacks_trigger {
            Release::BlockingCapture
        } else {
            self.maker.release(library::version(), self.saves_to_card)
        }
    }

    /// Fires the shutter at most once. [`CameraError::Busy`] means that it has surely not fired.
    pub fn fire(&mut self) -> CameraResult<HelperReply> {
        if self.opened_at.elapsed() < self.maker.start_up_time {
            return Err(CameraError::Busy);
        }
        if self.maker.live_view == LiveViewAtRelease::Ended {
            self.end_live_view();
        }
        library::take_messages();
        let release = self.release();
        let outcome = match release {
            Release::Trigger => self.camera.trigger_capture().wait().map(|()| HelperReply::Done),
            Release::BlockingCapture => self.camera.capture_image().wait().map(|path| new_file(&path)),
        };
        match outcome.map_err(CameraError::from) {
            Err(CameraError::Unsupported) if release == Release::Trigger && self.has_surely_not_fired() => {
                self.lacks_trigger = true;
                self.fire()
            }
            Err(CameraError::Busy) if self.has_surely_not_fired() => {
                if self.maker.live_view == LiveViewAtRelease::EndedIfBusy {
                    self.end_live_view();
                }
                Err(CameraError::Busy)
            }
            // Whether a picture follows will show if the shutter fired.
            Err(CameraError::Busy) => Ok(HelperReply::Done),
            outcome => outcome,
        }
    }

    /// Whether the release that has just failed did so before the shutter opened. If the log names no refused call, the
    /// library itself declined, or the camera declined the release proper.
    fn has_surely_not_fired(&self) -> bool {
        library::is_listening() && library::refused_call().is_none_or(|call| self.maker.is_before_shutter(&call))
    }

    /// A failure is ignored, since the release will then be refused and this tried again.
    fn end_live_view(&mut self) {
        if self.is_live && settings::write_key(&self.camera, "viewfinder", "0").is_ok() {
            self.is_live = false;
            if self.saves_to_card {
                // In order to start a Nikon's live view, the library has told it to record to its memory.
                settings::write_key(&self.camera, "recordingmedia", "Card").ok();
            }
        }
    }

    pub fn wait_for_event(&self, timeout: Duration) -> CameraResult<HelperReply> {
        let event = self.camera.wait_event(timeout.max(self.maker.min_event_wait)).wait();
        // A file can be announced a second time, after it has been deleted.
        if event.is_err() && library::was_refused_with(&[NO_SUCH_FILE_CODE]) {
            return Ok(HelperReply::Other);
        }
        Ok(match event? {
            CameraEvent::NewFile(path) => new_file(&path),
            CameraEvent::CaptureComplete => HelperReply::Complete,
            CameraEvent::Timeout => HelperReply::Done,
            CameraEvent::Unknown(text) if settings::is_change_of_timing(&text) => HelperReply::SettingChanged,
            _ => HelperReply::Other,
        })
    }

    pub fn download(&self, context: &Context, file: &RemotePath) -> CameraResult<Box<[u8]>> {
        // While anyone listens, the library spends time on wording every packet for its log.
        library::listen(false);
        let mut download = self.camera.fs().download(&file.folder, &file.name).wait();
        // The library leaves a new file off its list if the camera was busy when it first tried to fetch it.
        if download.as_ref().is_err_and(|error| error.kind() == ErrorKind::FileNotFound) {
            library::forget_file_list(&self.camera);
            download = self.camera.fs().download(&file.folder, &file.name).wait();
        }
        library::listen(true);
        Ok(download?.get_data(context).wait()?)
    }

    pub fn delete(&self, file: &RemotePath) -> CameraResult<()> {
        self.camera.fs().delete_file(&file.folder, &file.name).wait()?;
        // The library reports success whatever the camera has answered.
        if library::was_refused_with(&[library::BUSY_CODE]) {
            library::forget_file_list(&self.camera);
            return Err(CameraError::Busy);
        }
        Ok(())
    }

    /// The files in each card's last folder of pictures. Listing a whole card can take minutes.
    pub fn list_latest_files(&self) -> CameraResult<Vec<RemotePath>> {
        let cards = self.camera.fs();
        let mut files = Vec::new();
        for card in cards.list_folders("/").wait()?.filter(|name| name.starts_with("store_")) {
            let mut folder = format!("/{card}");
            if cards.list_folders(&folder).wait()?.any(|name| name == "DCIM") {
                // Its folders of pictures are numbered, as `100NIKON` is.
                let names = cards.list_folders(&format!("{folder}/DCIM")).wait()?;
                let Some(last) = names.filter(|name| name.starts_with(char::is_numeric)).max() else { continue };
                folder = format!("{folder}/DCIM/{last}");
            }
            files.extend(cards.list_files(&folder).wait()?.map(|name| RemotePath { folder: folder.clone(), name }));
        }
        Ok(files)
    }
}

fn new_file(path: &CameraFilePath) -> HelperReply {
    HelperReply::NewFile(RemotePath { folder: path.folder().into_owned(), name: path.name().into_owned() })
}

fn has_card_with_room(camera: &Camera) -> CameraResult<bool> {
    match camera.storages().wait().map_err(CameraError::from) {
        Ok(cards) => Ok(cards.iter().any(has_room)),
        Err(CameraError::Unsupported) => Ok(false),
        Err(_) if library::was_refused_with(&NO_CARD_CODES) => Ok(false),
        Err(error) => Err(error),
    }
}

fn has_room(card: &StorageInfo) -> bool {
    // Despite its name, `free_kb` is in bytes.
    card.access_type() != Some(AccessType::Ro) && card.free_kb().is_none_or(|bytes| bytes >= MIN_CARD_ROOM_BYTES)
}
