//! The numbers that the Picture Transfer Protocol (PTP, ISO 15740) and makers' extensions give to operations,
//! responses, events, properties and file formats. Only those that the virtual camera uses are here.

/// What a computer can ask of a camera. PTP calls a file an object.
pub mod operation {
    pub const GET_DEVICE_INFO: u16 = 0x1001;
    pub const OPEN_SESSION: u16 = 0x1002;
    pub const CLOSE_SESSION: u16 = 0x1003;
    pub const GET_STORAGE_IDS: u16 = 0x1004;
    pub const GET_STORAGE_INFO: u16 = 0x1005;
    pub const GET_OBJECT_HANDLES: u16 = 0x1007;
    pub const GET_OBJECT_INFO: u16 = 0x1008;
    pub const GET_OBJECT: u16 = 0x1009;
    pub const DELETE_OBJECT: u16 = 0x100B;
    pub const INITIATE_CAPTURE: u16 = 0x100E;
    pub const GET_PROPERTY_DESCRIPTION: u16 = 0x1014;
    pub const GET_PROPERTY_VALUE: u16 = 0x1015;
    pub const SET_PROPERTY_VALUE: u16 = 0x1016;
    pub const END_OPEN_CAPTURE: u16 = 0x1018;
    pub const START_OPEN_CAPTURE: u16 = 0x101C;
    pub const NIKON_CAPTURE_TO_MEMORY: u16 = 0x90C0;
    pub const NIKON_AUTOFOCUS: u16 = 0x90C1;
    pub const NIKON_CHANGE_CAMERA_MODE: u16 = 0x90C2;
    pub const NIKON_GET_EVENTS: u16 = 0x90C7;
    pub const NIKON_DEVICE_READY: u16 = 0x90C8;
    pub const NIKON_START_LIVE_VIEW: u16 = 0x9201;
    pub const NIKON_END_LIVE_VIEW: u16 = 0x9202;
    pub const NIKON_GET_LIVE_VIEW_IMAGE: u16 = 0x9203;
    pub const NIKON_DRIVE_FOCUS: u16 = 0x9204;
    pub const NIKON_INITIATE_CAPTURE: u16 = 0x9207;
    pub const PANASONIC_CAPTURE: u16 = 0x9404;

    /// The operations that the virtual camera always advertises.
    pub const ADVERTISED: [u16; 12] = [
        GET_DEVICE_INFO,
        OPEN_SESSION,
        CLOSE_SESSION,
        GET_STORAGE_IDS,
        GET_STORAGE_INFO,
        GET_OBJECT_HANDLES,
        GET_OBJECT_INFO,
        GET_OBJECT,
        DELETE_OBJECT,
        GET_PROPERTY_DESCRIPTION,
        GET_PROPERTY_VALUE,
        SET_PROPERTY_VALUE,
    ];

    /// The further operations that it advertises when it imitates a Nikon.
    pub const ADVERTISED_BY_NIKON: [u16; 6] = [
        NIKON_GET_EVENTS,
        NIKON_DEVICE_READY,
        NIKON_START_LIVE_VIEW,
        NIKON_END_LIVE_VIEW,
        NIKON_GET_LIVE_VIEW_IMAGE,
        NIKON_DRIVE_FOCUS,
    ];
}

/// How an operation ended.
pub mod response {
    pub const OK: u16 = 0x2001;
    pub const UNSUPPORTED_OPERATION: u16 = 0x2005;
    pub const NO_SUCH_OBJECT: u16 = 0x2009;
    pub const NO_SUCH_PROPERTY: u16 = 0x200A;
    pub const STORE_FULL: u16 = 0x200C;
    pub const BUSY: u16 = 0x2019;
    pub const INVALID_PROPERTY_VALUE: u16 = 0x201C;
    pub const NIKON_OUT_OF_FOCUS: u16 = 0xA002;
}

/// What a camera reports without being asked.
pub mod event {
    pub const OBJECT_ADDED: u16 = 0x4002;
    pub const PROPERTY_CHANGED: u16 = 0x4006;
    pub const CAPTURE_COMPLETE: u16 = 0x400D;
    pub const NIKON_OBJECT_IN_MEMORY: u16 = 0xC101;
    pub const PANASONIC_OBJECT_ADDED: u16 = 0xC108;
}

/// A camera's settings.
pub mod property {
    /// Its values are in [`super::format`].
    pub const FORMAT: u16 = 0x5004;
    /// Its value is 2 for automatic, 4 for daylight and 6 for tungsten.
    pub const WHITE_BALANCE: u16 = 0x5005;
    /// Its value is the f-number times 100.
    pub const APERTURE: u16 = 0x5007;
    /// Its value is in ten-thousandths of a second.
    pub const EXPOSURE_TIME: u16 = 0x500D;
    /// Its value is 1 for manual, 2 for automatic and 3 for aperture priority.
    pub const EXPOSURE_PROGRAM: u16 = 0x500E;
    pub const ISO: u16 = 0x500F;
    /// Its value is 1 while live view is on, and otherwise 0.
    pub const NIKON_LIVE_VIEW: u16 = 0xD1A2;
    /// Each of its bits is a reason why live view cannot start.
    pub const NIKON_LIVE_VIEW_OBSTACLES: u16 = 0xD1A4;
    /// Its value is 1 while the camera is worked by hand, and 2 while a computer works it.
    pub const FUJI_CONTROL: u16 = 0xD207;
    /// What the next release does.
    pub const FUJI_RELEASE_MODE: u16 = 0xD208;
    /// Its value is 2 once the lens has focused.
    pub const FUJI_FOCUS_STATUS: u16 = 0xD209;
    pub const FUJI_EVENTS: u16 = 0xD212;
}

/// A Nikon's values for the files that each picture makes.
pub mod format {
    pub const JPEG: u32 = 2;
    pub const RAW: u32 = 4;
    pub const RAW_AND_JPEG: u32 = 7;
}

/// Kinds of file.
pub mod file_format {
    pub const UNDEFINED: u16 = 0x3000;
    pub const JPEG: u16 = 0x3801;
}
