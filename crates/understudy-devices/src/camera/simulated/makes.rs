//! The makes of camera that the virtual one imitates: what each says of itself, and the operations that are its own.
//!
//! Each imitates only as much as libgphoto2 needs in order to take that maker's path, and the refusals on that path.

use super::{
    behaviour::{CameraFault, PtpDialect},
    body::{Answer, Body, Operation},
    codes::{event, operation, property, response},
    datasets::Dataset,
};

/// A Nikon puts a header before each JPEG of live view. This camera's is blank.
const NIKON_LIVE_VIEW_HEADER: [u8; 128] = [0; 128];
/// The bit with which a Nikon says that it is too hot for live view.
const NIKON_TOO_HOT: u32 = 1 << 17;
/// The handle under which a Fujifilm offers a frame of live view.
const FUJI_LIVE_VIEW_HANDLE: u32 = 0x8000_0001;
/// The value of a Fujifilm's release mode at which the release takes a picture. At others it only focuses.
const FUJI_SHOOT: u32 = 0x0304;

pub struct Make {
    pub vendor_id: u32,
    pub manufacturer: &'static str,
    pub model: &'static str,
    /// Its operations, beyond those that every make has.
    pub operations: Vec<u16>,
}

impl PtpDialect {
    pub(super) fn make(self) -> Make {
        use operation::*;
        // The model must not start with V or J, or libgphoto2 would take the camera for one of Nikon's 1 series.
        let model = "Understudy's virtual camera";
        let nikon = |model, release| Make {
            vendor_id: 0x0A,
            manufacturer: "Nikon Corporation",
            model,
            operations: [&ADVERTISED_BY_NIKON[..], &[INITIATE_CAPTURE, release]].concat(),
        };
        match self {
            Self::Nikon => nikon(model, NIKON_INITIATE_CAPTURE),
            Self::EarlyNikon => nikon("D90", NIKON_CAPTURE_TO_MEMORY),
            Self::Fuji => Make {
                vendor_id: 0x0E,
                manufacturer: "FUJIFILM",
                model,
                operations: vec![INITIATE_CAPTURE, START_OPEN_CAPTURE, END_OPEN_CAPTURE],
            },
            Self::Panasonic => {
                Make { vendor_id: 0x1C, manufacturer: "Panasonic", model, operations: vec![PANASONIC_CAPTURE] }
            }
            Self::Generic => {
                Make { vendor_id: 0, manufacturer: "Understudy", model, operations: vec![INITIATE_CAPTURE] }
            }
        }
    }

    pub(super) fn is_nikon(self) -> bool {
        matches!(self, Self::Nikon | Self::EarlyNikon)
    }

    /// The event that announces a file on a card.
    pub(super) fn file_event(self) -> u16 {
        if self == Self::Panasonic { event::PANASONIC_OBJECT_ADDED } else { event::OBJECT_ADDED }
    }

    pub(super) fn announces_completion(self) -> bool {
        !matches!(self, Self::Fuji | Self::Panasonic)
    }
}

impl Body {
    /// Answers an operation that this make treats in its own way.
    pub(super) fn answer_as_make(&mut self, request: &Operation) -> Option<Answer> {
        match self.dialect {
            PtpDialect::Nikon | PtpDialect::EarlyNikon => self.answer_as_nikon(request),
            PtpDialect::Fuji => self.answer_as_fuji(request),
            PtpDialect::Panasonic => (request.code == operation::PANASONIC_CAPTURE).then(|| self.release(false)),
            PtpDialect::Generic => None,
        }
    }

    fn answer_as_nikon(&mut self, request: &Operation) -> Option<Answer> {
        let [target, is_for_memory, _] = request.parameters;
        let is_live = self.value_of(property::NIKON_LIVE_VIEW) == Some(1);
        Some(match request.code {
            operation::NIKON_AUTOFOCUS
            | operation::NIKON_CHANGE_CAMERA_MODE
            | operation::NIKON_DEVICE_READY
            | operation::NIKON_DRIVE_FOCUS => Answer::Code(response::OK),
            operation::GET_PROPERTY_VALUE if target as u16 == property::NIKON_LIVE_VIEW_OBSTACLES => {
                Dataset::new().u32(if self.fault == Some(CameraFault::TooHot) { NIKON_TOO_HOT } else { 0 }).into()
            }
            operation::INITIATE_CAPTURE if is_live => Answer::Code(response::BUSY),
            operation::NIKON_INITIATE_CAPTURE => self.release(is_for_memory == 1),
            operation::NIKON_CAPTURE_TO_MEMORY => self.release(true),
            operation::NIKON_GET_EVENTS => self.take_queued_events(),
            operation::NIKON_START_LIVE_VIEW => self.set_property(property::NIKON_LIVE_VIEW, 1),
            operation::NIKON_END_LIVE_VIEW => self.set_property(property::NIKON_LIVE_VIEW, 0),
            operation::NIKON_GET_LIVE_VIEW_IMAGE => self.live_view_frame(&NIKON_LIVE_VIEW_HEADER),
            _ => return None,
        })
    }

    fn answer_as_fuji(&mut self, request: &Operation) -> Option<Answer> {
        let [target, ..] = request.parameters;
        let is_of_live_view = self.is_capture_open && target == FUJI_LIVE_VIEW_HANDLE;
        let only_focuses = self.value_of(property::FUJI_RELEASE_MODE) != Some(FUJI_SHOOT);
        Some(match request.code {
            operation::START_OPEN_CAPTURE | operation::END_OPEN_CAPTURE => {
                self.is_capture_open = request.code == operation::START_OPEN_CAPTURE;
                Answer::Code(response::OK)
            }
            operation::GET_OBJECT if is_of_live_view => self.live_view_frame(&[]),
            operation::DELETE_OBJECT if is_of_live_view => Answer::Code(response::OK),
            operation::INITIATE_CAPTURE if only_focuses => Answer::Code(response::OK),
            operation::INITIATE_CAPTURE if self.is_capture_open => Answer::Code(response::BUSY),
            // Its driver asks for this after the shutter has fired.
            operation::GET_PROPERTY_VALUE if target as u16 == property::FUJI_EVENTS => {
                match self.fault.take_if(|fault| *fault == CameraFault::BusyAfterFiring) {
                    Some(_) => Answer::Code(response::BUSY),
                    None => Dataset::new().u16(0).into(),
                }
            }
            _ => return None,
        })
    }
}
