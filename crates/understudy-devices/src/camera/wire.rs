//! Messages between the program and its libgphoto2 process: two lengths, JSON, then raw bytes.

use std::io::{self, Read, Write};

use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::{Found, Remote, Setting};

#[derive(Debug, Serialize, Deserialize)]
pub enum Request {
    Detect,
    Open(Found),
    Preview,
    Trigger,
    Wait { milliseconds: u64 },
    Download(Remote),
    Delete(Remote),
    Settings,
    Set { name: String, value: String },
    Focus(i8),
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Reply {
    Done,
    Found(Vec<Found>),
    Opened { name: String },
    NewFile(Remote),
    Complete,
    Other,
    Settings(Vec<Setting>),
}

pub fn send(stream: &mut impl Write, message: &impl Serialize, bytes: &[u8]) -> io::Result<()> {
    let text = serde_json::to_vec(message)?;
    stream.write_all(
        &[&(text.len() as u64).to_le_bytes(), &(bytes.len() as u64).to_le_bytes(), text.as_slice()].concat(),
    )?;
    stream.write_all(bytes)
}

pub fn receive<T: DeserializeOwned>(stream: &mut impl Read) -> io::Result<(T, Vec<u8>)> {
    let mut lengths = [[0; 8]; 2];
    stream.read_exact(lengths.as_flattened_mut())?;
    let [mut text, mut bytes] = lengths.map(|length| vec![0; u64::from_le_bytes(length) as usize]);
    stream.read_exact(&mut text)?;
    stream.read_exact(&mut bytes)?;
    Ok((serde_json::from_slice(&text)?, bytes))
}
