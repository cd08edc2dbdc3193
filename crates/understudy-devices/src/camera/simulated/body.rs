//! What the virtual camera does with each operation.

use std::{collections::BTreeMap, net::TcpStream};

use super::{
    Dialect, Fault, Subject,
    datasets::{self, Dataset, OK, Property, STORAGE},
    server::{EVENT, send},
};

const ISO: u16 = 0x500F;
/// In ten-thousandths of a second, and in hundredths of a stop number.
const SHUTTER: u16 = 0x500D;
const APERTURE: u16 = 0x5007;
const WHITE_BALANCE: u16 = 0x5005;
const PROGRAMME: u16 = 0x500E;
const LIVE_VIEW: u16 = 0xD1A2;
const OBJECT_ADDED: u16 = 0x4002;
const CAPTURE_COMPLETE: u16 = 0x400D;
const UNSUPPORTED: u16 = 0x2005;
const NO_SUCH_OBJECT: u16 = 0x2009;
const NO_SUCH_PROPERTY: u16 = 0x200A;
const BAD_VALUE: u16 = 0x201C;
const NO_FOCUS: u16 = 0xA002;

pub enum Answer {
    Code(u16),
    Data(Vec<u8>),
    Silence,
    HangUp,
}

pub struct Body {
    dialect: Dialect,
    subject: Subject,

    properties: Vec<Property>,
    /// Nikon's events wait to be asked for; others go to the socket.
    events: Vec<(u16, u32)>,
    late: Option<(String, Vec<u8>)>,
    last_handle: u32,
    pub event_socket: Option<TcpStream>,
    pub card: BTreeMap<u32, (String, Vec<u8>)>,
    pub fault: Option<Fault>,
    pub shutter_count: u32,
    pub requests: usize,
    pub is_off: bool,
}

impl Body {
    pub fn new(dialect: Dialect, subject: Subject) -> Self {
        let mut properties = vec![
            Property { code: ISO, size: 2, value: 200, choices: &[100, 200, 400, 800, 1600] },
            Property { code: SHUTTER, size: 4, value: 2500, choices: &[625, 1250, 2500, 5000, 10_000] },
            Property { code: APERTURE, size: 2, value: 800, choices: &[400, 560, 800, 1100, 1600] },
            Property { code: WHITE_BALANCE, size: 2, value: 4, choices: &[2, 4, 6] },
            Property { code: PROGRAMME, size: 2, value: 1, choices: &[1, 2, 3] },
        ];
        properties.extend((dialect == Dialect::Nikon).then_some(Property {
            code: LIVE_VIEW,
            size: 1,
            value: 0,
            choices: &[0, 1],
        }));
        Self {
            dialect,
            subject,

            properties,
            events: Vec::new(),
            late: None,
            last_handle: 0,
            event_socket: None,
            card: BTreeMap::new(),
            fault: None,
            shutter_count: 0,
            requests: 0,
            is_off: false,
        }
    }

    pub fn point_at(&mut self, subject: Subject) {
        self.subject = subject;
    }

    fn property(&self, code: u16) -> Option<&Property> {
        self.properties.iter().find(|property| property.code == code)
    }

    pub fn set(&mut self, code: u16, value: u32) -> Answer {
        let Some(property) =
            self.properties.iter_mut().find(|property| property.code == code && property.choices.contains(&value))
        else {
            return Answer::Code(BAD_VALUE);
        };
        property.value = value;
        Answer::Code(OK)
    }

    fn picture(&mut self, is_still: bool) -> Vec<u8> {
        let [iso, shutter, aperture] =
            [ISO, SHUTTER, APERTURE].map(|code| self.property(code).map_or(1.0, |property| property.value as f32));
        let gain = iso / 200.0 * shutter / 2500.0 * (800.0 / aperture).powi(2);
        (self.subject)(is_still, gain)
    }

    pub fn answer(&mut self, operation: u16, [first, _, parent]: [u32; 3], value: u32) -> Answer {
        self.requests += 1;
        let data = |set: Dataset| Answer::Data(set.0);
        match operation {
            0x1001 => data(datasets::device_info(self.dialect, &self.properties)),
            0x1002 | 0x1003 | 0x90C1 | 0x90C2 | 0x90C8 | 0x9204 => Answer::Code(OK),
            0x1004 => data(Dataset::new().words(&[STORAGE])),
            0x1005 => data(datasets::storage_info()),
            0x1007 => data(
                Dataset::new()
                    .words(&self.card.keys().copied().filter(|_| [0, u32::MAX].contains(&parent)).collect::<Vec<_>>()),
            ),
            0x1008 => self
                .card
                .get(&first)
                .map_or(Answer::Code(NO_SUCH_OBJECT), |(name, bytes)| data(datasets::object_info(name, bytes.len()))),
            0x1009 if self.fault.take_if(|fault| *fault == Fault::SilenceInDownload).is_some() => Answer::Silence,
            0x1009 => self.card.get(&first).map_or(Answer::Code(NO_SUCH_OBJECT), |file| Answer::Data(file.1.clone())),
            0x100B => Answer::Code(self.card.remove(&first).map_or(NO_SUCH_OBJECT, |_| OK)),
            0x100E | 0x9207 => self.capture(),
            0x1014 => self
                .property(first as u16)
                .map_or(Answer::Code(NO_SUCH_PROPERTY), |property| data(property.description())),
            0x1015 => self
                .property(first as u16)
                .map_or(Answer::Code(NO_SUCH_PROPERTY), |property| Answer::Data(property.value_bytes())),
            0x1016 => self.set(first as u16, value),
            0x90C7 => {
                let events = std::mem::take(&mut self.events);
                data(
                    events
                        .iter()
                        .fold(Dataset::new().u16(events.len() as u16), |set, event| set.u16(event.0).u32(event.1)),
                )
            }
            0x9201 => self.set(LIVE_VIEW, 1),
            0x9202 => self.set(LIVE_VIEW, 0),
            0x9203 => {
                let picture = self.picture(false);
                let framed = |picture: &[u8]| data(Dataset::new().bytes(&[0; 128]).bytes(picture));
                match self.fault {
                    Some(Fault::LiveStalls) => Answer::Silence,
                    Some(Fault::LiveEmpty) => framed(&[]),
                    Some(Fault::LiveCut) => framed(&picture[..picture.len() / 2]),
                    _ => framed(&picture),
                }
            }
            _ => Answer::Code(UNSUPPORTED),
        }
    }

    fn capture(&mut self) -> Answer {
        let lasts = |fault: &Fault| {
            matches!(fault, Fault::SilenceInDownload | Fault::LiveStalls | Fault::LiveEmpty | Fault::LiveCut)
        };
        let fault = self.fault.take_if(|fault| !lasts(fault));
        match fault {
            Some(Fault::NoFocus) => return Answer::Code(NO_FOCUS),
            Some(Fault::Silence) => return Answer::Silence,
            Some(Fault::DropConnection) => return Answer::HangUp,
            _ => self.shutter_count += 1,
        }
        let (mut picture, stem) = (self.picture(true), format!("DSC_{:04}", self.shutter_count));
        let raw = (format!("{stem}.NEF"), [b"II*\0", stem.as_bytes()].concat());
        match fault {
            Some(Fault::EmptyFile) => picture.clear(),
            Some(Fault::HalfFile) => picture.truncate(picture.len() / 2),
            Some(Fault::RawFirst) => self.add(raw),
            Some(Fault::RawLate) => self.late = Some(raw),
            _ => {}
        }
        if fault != Some(Fault::NoFile) {
            self.add((format!("{stem}.JPG"), picture));
        }
        if fault != Some(Fault::NoCompletion) {
            self.announce(CAPTURE_COMPLETE, 0);
        }
        Answer::Code(OK)
    }

    pub fn release_late_file(&mut self) {
        if let Some(file) = self.late.take() {
            self.add(file);
        }
    }

    fn add(&mut self, file: (String, Vec<u8>)) {
        self.last_handle += 1;
        self.card.insert(self.last_handle, file);
        self.announce(OBJECT_ADDED, self.last_handle);
    }

    fn announce(&mut self, code: u16, parameter: u32) {
        match (self.dialect, &mut self.event_socket) {
            (Dialect::Generic, Some(socket)) => {
                drop(send(socket, EVENT, &Dataset::new().u16(code).u32(0).u32(parameter).0))
            }
            _ => self.events.push((code, parameter)),
        }
    }
}
