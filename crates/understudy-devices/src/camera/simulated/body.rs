//! The virtual camera's body: its state, and how it answers the standard operations of the Picture Transfer Protocol
//! (PTP). A fault that has been injected changes those answers.

use std::{
    collections::HashSet,
    net::TcpStream,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use super::{
    behaviour::{CameraFault, PtpDialect, SharedSubject, Subject},
    codes::{event, format, operation, property, response},
    datasets::{self, Dataset, Property},
    exif::ExposureSettings,
    packets::{self, kind},
    properties::initial_properties,
    shutter::Release,
    storage::{MEMORY_HANDLE, Storage, StoredFile},
};

/// The parents for which a listing gives the files: 0 asks for all files, and `u32::MAX` for those in the root.
const ROOT_FOLDER_HANDLES: [u32; 2] = [0, u32::MAX];
/// The operations that [`CameraFault::BusyAtFirst`] refuses.
const REFUSED_AT_FIRST: [u16; 7] = [
    operation::INITIATE_CAPTURE,
    operation::NIKON_INITIATE_CAPTURE,
    operation::PANASONIC_CAPTURE,
    operation::GET_OBJECT,
    operation::DELETE_OBJECT,
    operation::GET_STORAGE_INFO,
    operation::SET_PROPERTY_VALUE,
];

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
    /// It fires the shutter, and reports success.
    Fire(Release),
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

struct QueuedEvent {
    code: u16,
    parameter: u32,
}

/// A RAW file that is held back.
struct LateFile {
    file: StoredFile,
    is_for_memory: bool,
}

pub struct Body {
    pub dialect: PtpDialect,
    pub subject: SharedSubject,
    properties: Vec<Property>,
    /// Events that wait until the computer asks for them, as a Nikon's do.
    queued_events: Vec<QueuedEvent>,
    late_file: Option<LateFile>,
    /// Pictures from before, which appear at the next release.
    pub buffer: Vec<StoredFile>,
    /// The connection on which any camera but a Nikon sends its events.
    pub event_socket: Option<TcpStream>,
    pub storage: Storage,
    /// Each picture gets the lowest number that is free on the card, instead of the next.
    pub reuses_names: bool,
    pub fault: Option<CameraFault>,
    /// The operations that [`CameraFault::BusyAtFirst`] has refused, with their first parameters.
    refused: HashSet<(u16, u32)>,
    /// A Fujifilm's live view is on.
    pub is_capture_open: bool,
    pub shutter_count: u32,
    pub request_count: usize,
    pub session_count: usize,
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

/// Answers.
impl Body {
    pub fn new(dialect: PtpDialect, subject: Subject) -> Self {
        Self {
            dialect,
            subject: SharedSubject::new(subject),
            properties: initial_properties(dialect),
            queued_events: Vec::new(),
            late_file: None,
            buffer: Vec::new(),
            event_socket: None,
            storage: Storage::default(),
            reuses_names: false,
            fault: None,
            refused: HashSet::new(),
            is_capture_open: false,
            shutter_count: 0,
            request_count: 0,
            session_count: 0,
            is_off: false,
        }
    }

    pub fn answer(&mut self, request: &Operation) -> Answer {
        self.request_count += 1;
        // The first parameter is a card, a file's handle or a setting's code. In a listing, the third is the folder.
        let [target, _, parent] = request.parameters;
        let is_refused_at_first =
            self.fault == Some(CameraFault::BusyAtFirst) && REFUSED_AT_FIRST.contains(&request.code);
        if is_refused_at_first && self.refused.insert((request.code, target)) {
            return Answer::Code(response::BUSY);
        }
        if let Some(answer) = self.answer_as_make(request) {
            return answer;
        }
        match request.code {
            operation::GET_DEVICE_INFO => datasets::device_info(&self.dialect.make(), &self.properties).into(),
            operation::OPEN_SESSION => {
                self.session_count += 1;
                Answer::Code(response::OK)
            }
            operation::CLOSE_SESSION => Answer::Code(response::OK),
            operation::GET_STORAGE_IDS => Dataset::new().u32_array(self.storage.cards()).into(),
            operation::GET_STORAGE_INFO => datasets::storage_info(self.storage.room()).into(),
            operation::GET_OBJECT_HANDLES => self.list_files(target, parent),
            operation::GET_OBJECT_INFO => or_no_such_file(self.storage.file(target).map(datasets::object_info)),
            operation::GET_OBJECT => self.download_file(target),
            operation::DELETE_OBJECT => {
                or_no_such_file(self.storage.delete(target).map(|_| Answer::Code(response::OK)))
            }
            operation::INITIATE_CAPTURE => self.release(false),
            operation::GET_PROPERTY_DESCRIPTION => self.read_property(target as u16, Property::description),
            operation::GET_PROPERTY_VALUE => self.read_property(target as u16, Property::encoded_value),
            operation::SET_PROPERTY_VALUE => self.set_property(target as u16, request.value),
            _ => Answer::Code(response::UNSUPPORTED_OPERATION),
        }
    }

    fn property(&self, code: u16) -> Option<&Property> {
        self.properties.iter().find(|property| property.code == code)
    }

    pub fn value_of(&self, code: u16) -> Option<u32> {
        Some(self.property(code)?.value)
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

    fn list_files(&self, card: u32, parent: u32) -> Answer {
        let handles = if ROOT_FOLDER_HANDLES.contains(&parent) { self.storage.handles_on(card) } else { Vec::new() };
        Dataset::new().u32_array(&handles).into()
    }

    fn download_file(&mut self, handle: u32) -> Answer {
        if self.fault == Some(CameraFault::SilenceInDownload) {
            self.fault = None;
            return Answer::Silence;
        }
        or_no_such_file(self.storage.download(handle).map(Answer::Data))
    }

    pub fn take_queued_events(&mut self) -> Answer {
        let mut dataset = Dataset::new().u16(self.queued_events.len() as u16);
        for event in self.queued_events.drain(..) {
            dataset = dataset.u16(event.code).u32(event.parameter);
        }
        dataset.into()
    }

    fn exposure_settings(&self) -> ExposureSettings {
        // Every dialect has these three settings.
        let value_of = |code| self.value_of(code).unwrap_or(1);
        ExposureSettings {
            iso: value_of(property::ISO),
            exposure_time: value_of(property::EXPOSURE_TIME),
            aperture: value_of(property::APERTURE),
        }
    }

    pub fn live_view_frame(&mut self, header: &[u8]) -> Answer {
        if self.subject.is_in_use() {
            return Answer::Code(response::BUSY);
        }
        let is_still = false;
        let mut jpeg = self.subject.photograph(is_still, self.exposure_settings().gain());
        match self.fault {
            Some(CameraFault::LiveStalls) => return Answer::Silence,
            Some(CameraFault::LiveEmpty) => jpeg.clear(),
            Some(CameraFault::LiveTruncated) => jpeg.truncate(jpeg.len() / 2),
            _ => {}
        }
        Dataset::new().bytes(header).bytes(&jpeg).into()
    }

    /// Accepts a request to fire, as far as the current fault and the card allow.
    pub fn release(&mut self, is_for_memory: bool) -> Answer {
        match self.fault.take_if(|fault| !fault.outlasts_capture()) {
            _ if self.fault == Some(CameraFault::Busy) => Answer::Code(response::BUSY),
            _ if !is_for_memory && self.storage.room() == 0 => Answer::Code(response::STORE_FULL),
            Some(CameraFault::NoFocus) => Answer::Code(response::NIKON_OUT_OF_FOCUS),
            Some(CameraFault::Silence) => Answer::Silence,
            Some(CameraFault::DropConnection) => Answer::HangUp,
            fault => Answer::Fire(Release { fault, is_for_memory, ..self.ordinary_release() }),
        }
    }

    pub fn ordinary_release(&self) -> Release {
        let format = self.value_of(property::FORMAT).unwrap_or(format::JPEG);
        Release { fault: None, settings: self.exposure_settings(), format, is_for_memory: false }
    }
}

/// New files, and events.
impl Body {
    /// Counts an opening of the shutter, and returns the name for its files, without an extension.
    pub fn count_shot(&mut self) -> String {
        self.shutter_count += 1;
        let stem = |number| format!("DSC_{number:04}");
        let first_number = if self.reuses_names { 1 } else { self.shutter_count };
        (first_number..).map(stem).find(|stem| !self.storage.has_file_named(stem)).unwrap_or_default()
    }

    /// Stores a file, if one is given, and tells the computer of each copy.
    pub fn store(&mut self, file: Option<StoredFile>, is_for_memory: bool) {
        for handle in file.map(|file| self.storage.store(file, is_for_memory)).unwrap_or_default() {
            let code = if handle == MEMORY_HANDLE { event::NIKON_OBJECT_IN_MEMORY } else { self.dialect.file_event() };
            self.announce(code, handle);
        }
    }

    pub fn hold_back(&mut self, file: Option<StoredFile>, is_for_memory: bool) {
        self.late_file = file.map(|file| LateFile { file, is_for_memory });
    }

    pub fn release_late_file(&mut self) {
        if let Some(LateFile { file, is_for_memory }) = self.late_file.take() {
            self.store(Some(file), is_for_memory);
        }
    }

    pub fn announce_buffer(&mut self) {
        let is_for_memory = self.storage.room() == 0;
        for file in std::mem::take(&mut self.buffer) {
            self.store(Some(file), is_for_memory);
        }
    }

    pub fn announce_completion(&mut self) {
        if self.dialect.announces_completion() {
            self.announce(event::CAPTURE_COMPLETE, 0);
        }
    }

    /// A Nikon queues an event, and any other camera sends it at once.
    pub fn announce(&mut self, code: u16, parameter: u32) {
        if self.dialect.is_nikon() {
            self.queued_events.push(QueuedEvent { code, parameter });
        } else if let Some(socket) = &mut self.event_socket {
            let transaction = 0;
            // If the computer has gone, the event is lost, as a real camera's would be.
            packets::send(socket, kind::EVENT, Dataset::new().u16(code).u32(transaction).u32(parameter)).ok();
        }
    }
}

fn or_no_such_file(answer: Option<impl Into<Answer>>) -> Answer {
    answer.map_or(Answer::Code(response::NO_SUCH_OBJECT), Into::into)
}
