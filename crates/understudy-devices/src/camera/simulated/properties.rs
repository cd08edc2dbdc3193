//! The settings that the virtual camera has, with their choices. PTP calls a setting a property.

use super::{
    behaviour::PtpDialect,
    codes::{format, property},
    datasets::{Property, ValueType},
    exif::ExposureSettings,
};

/// The settings at which the subject has its natural brightness: ISO 200, a quarter of a second and f/8.
const NATURAL: ExposureSettings = ExposureSettings { iso: 200, exposure_time: 2500, aperture: 800 };
/// The shutter speeds on offer, in ten-thousandths of a second: whole stops from 1/250 s to 8 s.
const EXPOSURE_TIMES: &[u32] = &[40, 80, 166, 333, 625, 666, 1250, 2500, 5000, 10_000, 20_000, 40_000, 80_000];

/// The settings of a camera that has just been switched on, in manual mode and balanced for daylight.
pub fn initial_properties(dialect: PtpDialect) -> Vec<Property> {
    let setting = |code, value_type, value, choices| Property { code, value_type, value, choices };
    let mut properties = vec![
        setting(property::ISO, ValueType::U16, NATURAL.iso, &[100, 200, 400, 800, 1600, 3200, 6400][..]),
        setting(property::EXPOSURE_TIME, ValueType::U32, NATURAL.exposure_time, EXPOSURE_TIMES),
        setting(property::APERTURE, ValueType::U16, NATURAL.aperture, &[280, 400, 560, 800, 1100, 1600, 2200]),
        setting(property::WHITE_BALANCE, ValueType::U16, 4, &[2, 4, 6]),
        setting(property::EXPOSURE_PROGRAM, ValueType::U16, 1, &[1, 2, 3]),
    ];
    if dialect.is_nikon() {
        properties.extend([
            setting(property::FORMAT, ValueType::U8, format::JPEG, &[format::JPEG, format::RAW, format::RAW_AND_JPEG]),
            setting(property::NIKON_LIVE_VIEW, ValueType::U8, 0, &[0, 1]),
            setting(property::NIKON_LIVE_VIEW_OBSTACLES, ValueType::U32, 0, &[0]),
        ]);
    }
    if dialect == PtpDialect::Fuji {
        properties.extend([
            setting(property::FUJI_CONTROL, ValueType::U16, 1, &[1, 2]),
            setting(property::FUJI_RELEASE_MODE, ValueType::U16, 0, &[0x0004, 0x0200, 0x0304]),
            setting(property::FUJI_FOCUS_STATUS, ValueType::U16, 2, &[2]),
            setting(property::FUJI_EVENTS, ValueType::U16, 0, &[0]),
        ]);
    }
    properties
}

impl ExposureSettings {
    /// The factor by which these settings brighten the subject.
    pub fn gain(self) -> f32 {
        let iso_gain = self.iso as f32 / NATURAL.iso as f32;
        let time_gain = self.exposure_time as f32 / NATURAL.exposure_time as f32;
        let aperture_gain = (NATURAL.aperture as f32 / self.aperture as f32).powi(2);
        iso_gain * time_gain * aperture_gain
    }
}
