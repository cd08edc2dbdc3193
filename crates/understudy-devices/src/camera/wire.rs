//! The messages between the program and its helper, the child process that runs libgphoto2.
//!
//! The program sends one [`HelperRequest`] at a time, and the helper answers each with a [`HelperReply`] or a [`HelperFailure`].
//! On the socket a message is two little-endian 64-bit lengths, then that many bytes of JSON, then that many bytes of
//! payload. The payload carries pictures, and is otherwise empty.

use std::io::{self, Read, Write};

use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::{
    error::CameraError,
    records::{CameraSetting, DetectedCamera, RemotePath},
};

#[derive(Debug, Serialize, Deserialize)]
pub enum HelperRequest {
    /// List the connected cameras.
    Detect,
    /// Open a camera. All the requests below need one to be open.
    Open(DetectedCamera),
    /// Fetch a frame of live view, which comes back as the payload.
    Preview,
    /// Fire the shutter. Some cameras' drivers then wait for the first file, and name it in the reply.
    Fire,
    /// Wait up to this long for the camera's next event.
    Wait {
        milliseconds: u64,
    },
    /// Fetch a file, which comes back as the payload.
    Download(RemotePath),
    Delete(RemotePath),
    /// List the files in the folder of each card to which the camera is saving.
    ListLatest,
    /// Read the settings.
    Settings,
    /// Change a setting.
    Set {
        name: String,
        value: String,
    },
    /// Move the focus: farther if positive, nearer if negative, by a step of size 1 to 3.
    Focus(i8),
}

#[derive(Debug, Serialize, Deserialize)]
pub enum HelperReply {
    /// The request succeeded and there is nothing to add. After `Wait`, it means that no event came.
    Done,
    /// The cameras that `Detect` found.
    Found(Vec<DetectedCamera>),
    /// The camera is open, and has this name. The facts are for a report of a fault.
    Opened {
        name: String,
        facts: Vec<(String, String)>,
    },
    /// After `Wait` or `Fire`: the camera has stored a new file.
    NewFile(RemotePath),
    /// After `Wait`: the camera has finished a capture.
    Complete,
    /// After `Wait`: the shutter speed or the format has changed.
    SettingChanged,
    /// After `Wait`: an event of no interest came.
    Other,
    Settings(Vec<CameraSetting>),
    Files(Vec<RemotePath>),
}

#[derive(Debug, Serialize, Deserialize)]
pub struct HelperFailure {
    pub error: CameraError,
    /// The errors that libgphoto2 logged during the request.
    pub details: Vec<String>,
}

/// A message together with the raw bytes that follow it.
pub struct Envelope<T> {
    pub message: T,
    pub payload: Vec<u8>,
}

pub fn send(stream: &mut impl Write, message: &impl Serialize, payload: &[u8]) -> io::Result<()> {
    let json = serde_json::to_vec(message)?;
    let json_length = (json.len() as u64).to_le_bytes();
    let payload_length = (payload.len() as u64).to_le_bytes();
    stream.write_all(&[&json_length, &payload_length, json.as_slice()].concat())?;
    stream.write_all(payload)
}

pub fn receive<T: DeserializeOwned>(stream: &mut impl Read) -> io::Result<Envelope<T>> {
    let mut lengths = [[0; size_of::<u64>()]; 2];
    stream.read_exact(lengths.as_flattened_mut())?;
    let [mut json, mut payload] = lengths.map(|length| vec![0; u64::from_le_bytes(length) as usize]);
    stream.read_exact(&mut json)?;
    stream.read_exact(&mut payload)?;
    Ok(Envelope { message: serde_json::from_slice(&json)?, payload })
}
