//! One of a camera's settings as libgphoto2 holds it, which it calls a *widget*. A widget's name is its *key*.
//!
//! The `gphoto2` crate's own widgets crash in two ordinary cases. The library reports success, and gives no widget,
//! when a body lacks a setting or declines to tell it. And a choice has no value when the body is at one that it does
//! not list, as with a manual lens. So the library is called directly here. That is safe because the helper waits for
//! every other call to it, and so none is under way.

use std::{
    ffi::{CString, c_char, c_int, c_void},
    ops::RangeInclusive,
    ptr,
};

use gphoto2::{
    Camera,
    libgphoto2_sys::{self as sys, CameraWidgetType},
};

use super::library::{self, text_at};
use crate::camera::error::{CameraError, CameraResult};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Choice,
    Text,
    Number,
    Switch,
    Other,
}

pub struct Widget<'a> {
    camera: &'a Camera,
    key: CString,
    /// It is never null, and belongs to this alone.
    raw: *mut sys::CameraWidget,
}

impl<'a> Widget<'a> {
    /// Asks the camera for one setting.
    pub fn read(camera: &'a Camera, key: &str) -> CameraResult<Self> {
        let key = CString::new(key).map_err(|_| CameraError::Unsupported)?;
        let mut raw = ptr::null_mut();
        // SAFETY: the camera and the key outlive the call, and the library needs no context.
        check(unsafe {
            sys::gp_camera_get_single_config(raw_camera(camera), key.as_ptr(), &mut raw, ptr::null_mut())
        })?;
        if raw.is_null() { Err(CameraError::Unsupported) } else { Ok(Self { camera, key, raw }) }
    }

    pub fn kind(&self) -> Kind {
        let mut kind = CameraWidgetType::GP_WIDGET_WINDOW;
        // SAFETY: the widget is alive, and the library writes one of its own types.
        unsafe { sys::gp_widget_get_type(self.raw, &mut kind) };
        match kind {
            CameraWidgetType::GP_WIDGET_RADIO | CameraWidgetType::GP_WIDGET_MENU => Kind::Choice,
            CameraWidgetType::GP_WIDGET_TEXT => Kind::Text,
            CameraWidgetType::GP_WIDGET_RANGE => Kind::Number,
            CameraWidgetType::GP_WIDGET_TOGGLE => Kind::Switch,
            _ => Kind::Other,
        }
    }

    pub fn is_read_only(&self) -> bool {
        let mut flag: c_int = 0;
        // SAFETY: the widget is alive.
        unsafe { sys::gp_widget_get_readonly(self.raw, &mut flag) };
        flag != 0
    }

    /// The value of a choice, a text or a number, if it has one.
    pub fn value(&self) -> Option<String> {
        let mut text: *const c_char = ptr::null();
        let mut number = 0.0_f32;
        let value = match self.kind() {
            // SAFETY: the value of these kinds is null, or a string that the widget owns.
            Kind::Choice | Kind::Text => unsafe {
                sys::gp_widget_get_value(self.raw, (&raw mut text).cast());
                text_at(text)
            },
            Kind::Number => {
                // SAFETY: the value of this kind is a float.
                unsafe { sys::gp_widget_get_value(self.raw, (&raw mut number).cast()) };
                number.to_string()
            }
            Kind::Switch | Kind::Other => String::new(),
        };
        (!value.is_empty()).then_some(value)
    }

    /// Only a choice has any.
    pub fn choices(&self) -> Vec<String> {
        // SAFETY: the widget is alive. For another kind, the count is a negative code.
        let count = unsafe { sys::gp_widget_count_choices(self.raw) };
        let choice_at = |index: c_int| {
            let mut text: *const c_char = ptr::null();
            // SAFETY: the index is within the count, and the widget owns the string.
            unsafe {
                sys::gp_widget_get_choice(self.raw, index, &mut text);
                text_at(text)
            }
        };
        (0..count).map(choice_at).collect()
    }

    /// The values that a number may have.
    pub fn range(&self) -> RangeInclusive<f32> {
        let [mut min, mut max, mut step] = [0.0_f32; 3];
        // SAFETY: the widget is alive. For another kind, nothing is written.
        unsafe { sys::gp_widget_get_range(self.raw, &mut min, &mut max, &mut step) };
        min..=max
    }

    /// Gives the camera's setting a value. A switch takes "0" or "1".
    pub fn write(&self, value: &str) -> CameraResult<()> {
        let text = CString::new(value).map_err(|_| CameraError::Unsupported)?;
        let number = value.parse::<f32>().ok();
        let flag = c_int::from(value == "1");
        let pointer: *const c_void = match (self.kind(), &number) {
            (Kind::Choice | Kind::Text, _) => text.as_ptr().cast(),
            (Kind::Number, Some(number)) => ptr::from_ref(number).cast(),
            (Kind::Switch, _) => ptr::from_ref(&flag).cast(),
            _ => return Err(CameraError::Unsupported),
        };
        // SAFETY: the value has the type of the widget's kind, and the library copies it.
        check(unsafe { sys::gp_widget_set_value(self.raw, pointer) })?;
        let camera = raw_camera(self.camera);
        // SAFETY: the camera, the key and the widget outlive the call, and the library needs no context.
        let code = unsafe { sys::gp_camera_set_single_config(camera, self.key.as_ptr(), self.raw, ptr::null_mut()) };
        // The library returns another code for a camera that was busy.
        if code < 0 && library::was_refused_with(&[library::BUSY_CODE]) { Err(CameraError::Busy) } else { check(code) }
    }
}

impl Drop for Widget<'_> {
    fn drop(&mut self) {
        // SAFETY: nothing else holds the widget.
        unsafe { sys::gp_widget_free(self.raw) };
    }
}

fn raw_camera(camera: &Camera) -> *mut sys::Camera {
    let raw_camera: &sys::Camera = camera.as_ref();
    ptr::from_ref(raw_camera).cast_mut()
}

/// The library's codes for errors are negative.
fn check(code: c_int) -> CameraResult<()> {
    if code < 0 { Err(gphoto2::Error::new(code, None).into()) } else { Ok(()) }
}
