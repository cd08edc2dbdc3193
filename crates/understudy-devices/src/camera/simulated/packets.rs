//! The packets of PTP/IP, the network form of the Picture Transfer Protocol.
//!
//! A packet is its total length and its kind, each a little-endian 32-bit number, followed by a body.

use std::{
    io::{self, Read, Write},
    net::TcpStream,
};

use super::datasets::Dataset;

/// The kinds of packet.
pub mod kind {
    /// The computer opens the connection that carries operations.
    pub const INIT_COMMAND_REQUEST: u32 = 1;
    pub const INIT_COMMAND_ACK: u32 = 2;
    /// The computer opens a second connection, which carries events.
    pub const INIT_EVENT_REQUEST: u32 = 3;
    pub const INIT_EVENT_ACK: u32 = 4;
    pub const OPERATION_REQUEST: u32 = 6;
    pub const OPERATION_RESPONSE: u32 = 7;
    pub const EVENT: u32 = 8;
    /// Announces the length of the data that follow.
    pub const START_DATA: u32 = 9;
    /// Any chunk of data but the last.
    pub const DATA: u32 = 10;
    /// The last chunk of data.
    pub const END_DATA: u32 = 12;
}

const HEADER_BYTES: usize = 8;
/// This camera accepts only requests and the values of settings, which are far smaller. The limit keeps a bad length
/// from exhausting memory.
const MAX_RECEIVED_BODY_BYTES: usize = 1 << 16;

pub struct Packet {
    pub kind: u32,
    body: Vec<u8>,
}

impl Packet {
    /// The number at a byte offset in the body. Bytes past the end count as zero, since a request may leave out its
    /// last parameters.
    pub fn u32_at(&self, offset: usize) -> u32 {
        u32::from_le_bytes(std::array::from_fn(|index| self.body.get(offset + index).copied().unwrap_or(0)))
    }
}

pub fn send(stream: &mut TcpStream, kind: u32, body: Dataset) -> io::Result<()> {
    let body = body.into_bytes();
    let packet = Dataset::new().u32((HEADER_BYTES + body.len()) as u32).u32(kind).bytes(&body);
    stream.write_all(&packet.into_bytes())
}

pub fn receive(stream: &mut TcpStream) -> io::Result<Packet> {
    let mut header = [[0; size_of::<u32>()]; 2];
    stream.read_exact(header.as_flattened_mut())?;
    let [total_length, kind] = header.map(u32::from_le_bytes);
    let body_length = (total_length as usize)
        .checked_sub(HEADER_BYTES)
        .filter(|&length| length <= MAX_RECEIVED_BODY_BYTES)
        .ok_or(io::ErrorKind::InvalidData)?;
    let mut body = vec![0; body_length];
    stream.read_exact(&mut body)?;
    Ok(Packet { kind, body })
}
