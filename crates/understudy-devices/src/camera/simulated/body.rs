//! The virtual camera's body: its settings, its memory card, and how it answers each operation of the Picture
//! Transfer Protocol (PTP). A fault that has been injected changes those answers.

use std::{
    collections::BTreeMap,
    net::TcpStream,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use super::{
    behaviour::{CameraFault, PtpDialect, Subject},
    codes::{event, operation, property, response},
    datasets::{self, Dataset, Property, STORAGE_ID, ValueType},
    exif::{ExposureSettings, TIFF_SIGNATURE, with_exif},
    packets::{self, kind},
};

/// The settings at which the subject has its natural brightness: ISO 200, a quarter of a second and f/8.
const INITIAL_ISO: u32 = 200;
const INITIAL_EXPOSURE_TIME: u32 = 2500;
const INITIAL_APERTURE: u32 = 800;
/// The shutter speeds on offer, in ten-thousandths of a second: whole stops from 1/250 s to 8 s.
const EXPOSURE_TIMES: &[u32] = &[40, 80, 166, 333, 625, 666, 1250, 2500, 5000, 10_000, 20_000, 40_000, 80_000];
/// A Nikon puts a header before each JPEG of live view. This camera's is blank.
const LIVE_VIEW_HEADER: [u8; 128] = [0; 128];
/// The parents for which a listing gives the files: 0 asks for all files, and `u32::MAX` for those in the root.
const ROOT_FOLDER_HANDLES: [u32; 2] = [0, u32::MAX];

/// A request from the computer.
pub struct Operation {
    pub code: u16,
    pub parameters: [u32; 3],
    /// The new value of a setting. It is 0 if the operation carries none.
    pub value: u32,
}

/// How the camera reacts to an operation.
pub enum Answer {
    /// It sends this response code.
    Code(u16),
    /// It sends these data, and then reports success.
    Data(Vec<u8>),
    /// It sends nothing.
    Silence,
    /// It closes the connection.
    HangUp,
}

impl From<Dataset> for Answer {
    fn from(dataset: Dataset) -> Self {
        Self::Data(dataset.into_bytes())
    }
}

pub struct StoredFile {
    name: String,
    bytes: Vec<u8>,
}

struct QueuedEvent {
    code: u16,
    parameter: u32,
}

pub struct Body {
    dialect: PtpDialect,
    pub subject: Subject,
    properties: Vec<Property>,
    /// Events that wait until the computer asks for them, as a Nikon's do.
    queued_events: Vec<QueuedEvent>,
    /// The RAW file that [`CameraFault::RawLate`] holds back.
    late_file: Option<StoredFile>,
    /// The number of the newest file. PTP calls such a number a handle.
    last_handle: u32,
    /// The connection on which a generic camera sends its events.
    pub event_socket: Option<TcpStream>,
    /// The files on the memory card, by handle.
    pub card: BTreeMap<u32, StoredFile>,
    pub fault: Option<CameraFault>,
    pub shutter_count: u32,
    pub request_count: usize,
    /// Whether the camera has stopped accepting connections.
    pub is_off: bool,
}

/// A body that is shared between its owner and the threads that serve its connections.
#[derive(Clone)]
pub struct SharedBody(Arc<Mutex<Body>>);

impl SharedBody {
    pub fn new(body: Body) -> Self {
        Self(Arc::new(Mutex::new(body)))
    }

    pub fn lock(&self) -> MutexGuard<'_, Body> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The settings of a camera that has just been switched on, in manual mode and balanced for daylight.
fn initial_properties(dialect: PtpDialect) -> Vec<Property> {
    let setting = |code, value_type, value, choices| Property { code, value_type, value, choices };
    let mut properties = vec![
        setting(property::ISO, ValueType::U16, INITIAL_ISO, &[100, 200, 400, 800, 1600, 3200, 6400][..]),
        setting(property::EXPOSURE_TIME, ValueType::U32, INITIAL_EXPOSURE_TIME, EXPOSURE_TIMES),
        setting(property::APERTURE, ValueType::U16, INITIAL_APERTURE, &[280, 400, 560, 800, 1100, 1600, 2200]),
        setting(property::WHITE_BALANCE, ValueType::U16, 4, &[2, 4, 6]),
        setting(property::EXPOSURE_PROGRAM, ValueType::U16, 1, &[1, 2, 3]),
    ];
    if dialect == PtpDialect::Nikon {
        properties.push(setting(property::NIKON_LIVE_VIEW, ValueType::U8, 0, &[0, 1]));
    }
    properties
}

impl Body {
    pub fn new(dialect: PtpDialect, subject: Subject) -> Self {
        Self {
            dialect,
            subject,
            properties: initial_properties(dialect),
            queued_events: Vec::new(),
            late_file: None,
            last_handle: 0,
            event_socket: None,
            card: BTreeMap::new(),
            fault: None,
            shutter_count: 0,
            request_count: 0,
            is_off: false,
        }
    }

    pub fn answer(&mut self, request: &Operation) -> Answer {
        self.request_count += 1;
        // The first parameter is a file's handle or a setting's code. In a listing, the third is the parent folder.
        let [target, _, parent] = request.parameters;
        match request.code {
            operation::GET_DEVICE_INFO => datasets::device_info(self.dialect, &self.properties).into(),
            operation::OPEN_SESSION
            | operation::CLOSE_SESSION
            | operation::NIKON_AUTOFOCUS
            | operation::NIKON_CHANGE_CAMERA_MODE
            | operation::NIKON_DEVICE_READY
            | operation::NIKON_DRIVE_FOCUS => Answer::Code(response::OK),
            operation::GET_STORAGE_IDS => Dataset::new().u32_array(&[STORAGE_ID]).into(),
            operation::GET_STORAGE_INFO => datasets::storage_info().into(),
            operation::GET_OBJECT_HANDLES => self.list_files(parent),
            operation::GET_OBJECT_INFO => self.describe_file(target),
            operation::GET_OBJECT => self.download_file(target),
            operation::DELETE_OBJECT => self.delete_file(target),
            operation::INITIATE_CAPTURE | operation::NIKON_INITIATE_CAPTURE => self.capture(),
            operation::GET_PROPERTY_DESCRIPTION => self.read_property(target as u16, Property::description),
            operation::GET_PROPERTY_VALUE => self.read_property(target as u16, Property::encoded_value),
            operation::SET_PROPERTY_VALUE => self.set_property(target as u16, request.value),
            operation::NIKON_GET_EVENTS => self.take_queued_events(),
            operation::NIKON_START_LIVE_VIEW => self.set_property(property::NIKON_LIVE_VIEW, 1),
            operation::NIKON_END_LIVE_VIEW => self.set_property(property::NIKON_LIVE_VIEW, 0),
            operation::NIKON_GET_LIVE_VIEW_IMAGE => self.live_view_frame(),
            _ => Answer::Code(response::UNSUPPORTED_OPERATION),
        }
    }

    fn property(&self, code: u16) -> Option<&Property> {
        self.properties.iter().find(|property| property.code == code)
    }

    fn read_property(&self, code: u16, encode: fn(&Property) -> Dataset) -> Answer {
        match self.property(code) {
            Some(property) => encode(property).into(),
            None => Answer::Code(response::NO_SUCH_PROPERTY),
        }
    }

    pub fn set_property(&mut self, code: u16, value: u32) -> Answer {
        match self.properties.iter_mut().find(|property| property.code == code) {
            Some(property) if property.choices.contains(&value) => {
                property.value = value;
                Answer::Code(response::OK)
            }
            _ => Answer::Code(response::INVALID_PROPERTY_VALUE),
        }
    }

    fn list_files(&self, parent: u32) -> Answer {
        let handles: Vec<u32> =
            if ROOT_FOLDER_HANDLES.contains(&parent) { self.card.keys().copied().collect() } else { Vec::new() };
        Dataset::new().u32_array(&handles).into()
    }

    fn describe_file(&self, handle: u32) -> Answer {
        match self.card.get(&handle) {
            Some(file) => datasets::object_info(&file.name, file.bytes.len()).into(),
            None => Answer::Code(response::NO_SUCH_OBJECT),
        }
    }

    fn download_file(&mut self, handle: u32) -> Answer {
        if self.fault == Some(CameraFault::SilenceInDownload) {
            self.fault = None;
            return Answer::Silence;
        }
        match self.card.get(&handle) {
            Some(file) => Answer::Data(file.bytes.clone()),
            None => Answer::Code(response::NO_SUCH_OBJECT),
        }
    }

    fn delete_file(&mut self, handle: u32) -> Answer {
        match self.card.remove(&handle) {
            Some(_) => Answer::Code(response::OK),
            None => Answer::Code(response::NO_SUCH_OBJECT),
        }
    }

    fn take_queued_events(&mut self) -> Answer {
        let mut dataset = Dataset::new().u16(self.queued_events.len() as u16);
        for event in self.queued_events.drain(..) {
            dataset = dataset.u16(event.code).u32(event.parameter);
        }
        dataset.into()
    }

    fn exposure_settings(&self) -> ExposureSettings {
        // Every dialect has these three settings.
        let value_of = |code| self.property(code).map_or(1, |property| property.value);
        ExposureSettings {
            iso: value_of(property::ISO),
            exposure_time: value_of(property::EXPOSURE_TIME),
            aperture: value_of(property::APERTURE),
        }
    }

    /// Makes a JPEG of the subject, as bright as the ISO, the exposure time and the aperture would make it.
    fn photograph(&mut self, is_still: bool) -> Vec<u8> {
        let settings = self.exposure_settings();
        let iso_gain = settings.iso as f32 / INITIAL_ISO as f32;
        let time_gain = settings.exposure_time as f32 / INITIAL_EXPOSURE_TIME as f32;
        let aperture_gain = (INITIAL_APERTURE as f32 / settings.aperture as f32).powi(2);
        let jpeg = (self.subject)(is_still, iso_gain * time_gain * aperture_gain);
        if is_still { with_exif(jpeg, settings) } else { jpeg }
    }

    fn live_view_frame(&mut self) -> Answer {
        let is_still = false;
        let mut jpeg = self.photograph(is_still);
        match self.fault {
            Some(CameraFault::LiveStalls) => return Answer::Silence,
            Some(CameraFault::LiveEmpty) => jpeg.clear(),
            Some(CameraFault::LiveTruncated) => jpeg.truncate(jpeg.len() / 2),
            _ => {}
        }
        Dataset::new().bytes(&LIVE_VIEW_HEADER).bytes(&jpeg).into()
    }

    /// Fires the shutter, stores the picture and announces it, as far as the current fault allows.
    fn capture(&mut self) -> Answer {
        let fault = self.fault.take_if(|fault| !fault.outlasts_capture());
        match fault {
            Some(CameraFault::NoFocus) => return Answer::Code(response::NIKON_OUT_OF_FOCUS),
            Some(CameraFault::Silence) => return Answer::Silence,
            Some(CameraFault::DropConnection) => return Answer::HangUp,
            _ => self.shutter_count += 1,
        }
        let is_still = true;
        let mut jpeg = self.photograph(is_still);
        let stem = format!("DSC_{:04}", self.shutter_count);
        let raw = StoredFile { name: format!("{stem}.NEF"), bytes: [TIFF_SIGNATURE, stem.as_bytes()].concat() };
        match fault {
            Some(CameraFault::EmptyFile) => jpeg.clear(),
            Some(CameraFault::HalfFile) => jpeg.truncate(jpeg.len() / 2),
            Some(CameraFault::RawFirst) => self.store(raw),
            Some(CameraFault::RawLate) => self.late_file = Some(raw),
            _ => {}
        }
        if fault != Some(CameraFault::NoFile) {
            self.store(StoredFile { name: format!("{stem}.JPG"), bytes: jpeg });
        }
        if fault != Some(CameraFault::NoCompletion) {
            self.announce(event::CAPTURE_COMPLETE, 0);
        }
        Answer::Code(response::OK)
    }

    pub fn release_late_file(&mut self) {
        if let Some(file) = self.late_file.take() {
            self.store(file);
        }
    }

    /// Puts a file on the card, and tells the computer.
    fn store(&mut self, file: StoredFile) {
        self.last_handle += 1;
        self.card.insert(self.last_handle, file);
        self.announce(event::OBJECT_ADDED, self.last_handle);
    }

    /// Sends an event at once if the camera is generic and connected, and otherwise queues it.
    fn announce(&mut self, code: u16, parameter: u32) {
        match (self.dialect, &mut self.event_socket) {
            (PtpDialect::Generic, Some(socket)) => {
                let transaction = 0;
                // If the computer has gone, the event is lost, as a real camera's would be.
                packets::send(socket, kind::EVENT, Dataset::new().u16(code).u32(transaction).u32(parameter)).ok();
            }
            _ => self.queued_events.push(QueuedEvent { code, parameter }),
        }
    }
}
