//! What the `gphoto2` crate does not offer of libgphoto2: its error messages, its version, and a reset of its file list.
//!
//! A failed call returns only a code. The reason is in the library's log, which also names the step that failed.

use std::{
    ffi::{CStr, c_char, c_int, c_void},
    ptr,
    sync::{Mutex, PoisonError},
};

use gphoto2::{
    Camera,
    libgphoto2_sys::{self as sys, GPLogLevel},
};

use super::makers::LibraryVersion;

/// The part of the library that logs the messages which are meant for the user.
const EXPLANATION_DOMAIN: &str = "gp_context_error";
/// A message about the camera's refusal gives the code of its answer, as in `(0x2019)`.
const ANSWER_CODE_START: &str = "(0x";
/// The protocol's answer "busy".
pub const BUSY_CODE: u16 = 0x2019;
/// A call that fails over and over, in a loop of the library's, leaves only its latest messages.
const MAX_MESSAGES: usize = 20;

/// The errors that the library has logged since they were last taken, oldest first.
static MESSAGES: Mutex<Vec<Message>> = Mutex::new(Vec::new());
/// The library's number for our listener, while there is one.
static LISTENER: Mutex<Option<c_int>> = Mutex::new(None);

#[derive(Clone)]
pub struct Message {
    pub text: String,
    /// Whether it is meant for the user, as "Liveview cannot start: Temperature too high" is.
    pub is_explanation: bool,
}

/// Starts or stops collecting messages. It must not be called during a call to the library.
pub fn listen(is_wanted: bool) {
    let mut listener = LISTENER.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(id) = listener.take() {
        // SAFETY: the library gave out this number, and no other thread is using the library.
        unsafe { sys::gp_log_remove_func(id) };
    }
    if is_wanted {
        // SAFETY: the function has the type that the library expects, and uses no data.
        let id = unsafe { sys::gp_log_add_func(GPLogLevel::GP_LOG_ERROR, Some(on_message), ptr::null_mut()) };
        // A library that was built without its log gives out no number.
        *listener = (id > 0).then_some(id);
    }
}

pub fn is_listening() -> bool {
    LISTENER.lock().unwrap_or_else(PoisonError::into_inner).is_some()
}

unsafe extern "C" fn on_message(_level: GPLogLevel, domain: *const c_char, text: *const c_char, _data: *mut c_void) {
    // SAFETY: the library passes strings that last for this call.
    let message = unsafe { Message { text: text_at(text), is_explanation: text_at(domain) == EXPLANATION_DOMAIN } };
    let mut messages = MESSAGES.lock().unwrap_or_else(PoisonError::into_inner);
    if messages.len() == MAX_MESSAGES {
        messages.remove(0);
    }
    messages.push(message);
}

/// # Safety
/// `pointer` must be null, or point to a string that ends in a zero.
pub unsafe fn text_at(pointer: *const c_char) -> String {
    if pointer.is_null() {
        return String::new();
    }
    // SAFETY: the caller has promised this.
    unsafe { CStr::from_ptr(pointer) }.to_string_lossy().trim().replace('\n', " ")
}

pub fn take_messages() -> Vec<Message> {
    std::mem::take(&mut MESSAGES.lock().unwrap_or_else(PoisonError::into_inner))
}

fn latest_message(is_wanted: impl Fn(&Message) -> bool) -> Option<String> {
    let messages = MESSAGES.lock().unwrap_or_else(PoisonError::into_inner);
    messages.iter().rfind(|message| is_wanted(message)).map(|message| message.text.clone())
}

/// Why a call has failed: the latest message that is meant for the user, or that gives the camera's own answer.
pub fn explanation() -> Option<String> {
    let is_reason = |message: &Message| message.is_explanation || message.text.contains(ANSWER_CODE_START);
    // The library says that a property was not found after any failure to read or to set it.
    let text = latest_message(|message| is_reason(message) && !message.text.starts_with("Property '"))?;
    let is_for_programmers = text.starts_with('\'') || text.starts_with("PTP_OC");
    match text.split_once("failed: ") {
        Some((_call, answer)) if is_for_programmers => Some(answer.replace('\'', "")),
        _ => Some(text),
    }
}

/// The latest step that the camera refused, with the code of its answer, as in
/// `'ptp_initiatecapture(params, 0, 0)' failed: 'PTP Device Busy' (0x2019)`.
pub fn refused_call() -> Option<String> {
    latest_message(|message| message.text.starts_with('\'') && message.text.contains(ANSWER_CODE_START))
}

/// Whether the camera's latest refusal has one of these codes of the Picture Transfer Protocol.
pub fn was_refused_with(codes: &[u16]) -> bool {
    refused_call().is_some_and(|call| codes.iter().any(|code| call.contains(&format!("{ANSWER_CODE_START}{code:04x}"))))
}

pub fn version_text() -> &'static str {
    gphoto2::library_version().unwrap_or_default()
}

pub fn version() -> LibraryVersion {
    let mut numbers = version_text().split('.').map(|number| number.parse().unwrap_or(0));
    std::array::from_fn(|_| numbers.next().unwrap_or(0))
}

/// Makes the library list the camera's files anew. It takes a file off its list even if the camera refused to delete it.
pub fn forget_file_list(camera: &Camera) {
    let raw_camera: &sys::Camera = camera.as_ref();
    // SAFETY: the camera owns its file system, and every call to the library is waited for, so none is under way.
    unsafe { sys::gp_filesystem_reset(raw_camera.fs) };
}
