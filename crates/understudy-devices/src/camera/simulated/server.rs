//! PTP/IP's packets: a length, a type and a body, little-endian.

use std::{
    io::{self, Read, Write},
    net::TcpStream,
};

use super::{
    Fault, Shared,
    body::Answer,
    datasets::{Dataset, OK},
};

const INIT: u32 = 1;
const INIT_EVENTS: u32 = 3;
const REQUEST: u32 = 6;
const RESPONSE: u32 = 7;
pub const EVENT: u32 = 8;
const START_DATA: u32 = 9;
const LAST_DATA: u32 = 12;
/// Nothing that a camera is sent is larger.
const LARGEST_PACKET: usize = 1 << 16;
const CHUNK: usize = 1 << 20;

pub fn send(stream: &mut TcpStream, kind: u32, body: &[u8]) -> io::Result<()> {
    stream.write_all(&Dataset::new().u32(8 + body.len() as u32).u32(kind).bytes(body).0)
}

fn receive(stream: &mut TcpStream) -> io::Result<(u32, Vec<u8>)> {
    let mut header = [0; 8];
    stream.read_exact(&mut header)?;
    let length = (word(&header, 0) as usize).checked_sub(8).filter(|&length| length <= LARGEST_PACKET);
    let mut body = vec![0; length.ok_or(io::ErrorKind::InvalidData)?];
    stream.read_exact(&mut body)?;
    Ok((word(&header, 4), body))
}

/// Zeros stand for what is past the end.
fn word(bytes: &[u8], at: usize) -> u32 {
    u32::from_le_bytes(std::array::from_fn(|index| bytes.get(at + index).copied().unwrap_or(0)))
}

pub fn serve(mut stream: TcpStream, camera: &Shared) -> io::Result<()> {
    stream.set_nodelay(true)?;
    loop {
        let (kind, packet) = receive(&mut stream)?;
        if camera.lock().fault == Some(Fault::Unplugged) {
            return Ok(());
        }
        match kind {
            INIT => send(
                &mut stream,
                INIT + 1,
                &Dataset::new().u32(1).bytes(b"understudy-camer").bytes(b"U\0\0\0").u32(0x10000).0,
            )?,
            INIT_EVENTS => {
                camera.lock().event_socket = Some(stream.try_clone()?);
                return send(&mut stream, INIT_EVENTS + 1, &[]);
            }
            REQUEST => {
                let (operation, transaction, parameter) =
                    (word(&packet, 4) as u16, word(&packet, 6), word(&packet, 10));
                let mut value = 0;
                while word(&packet, 0) == 2 {
                    if let (LAST_DATA, data) = receive(&mut stream)? {
                        value = word(&data, 4);
                        break;
                    }
                }
                let answer = camera.lock().answer(operation, [parameter, word(&packet, 14), word(&packet, 18)], value);
                let code = match answer {
                    Answer::Code(code) => code,
                    Answer::Silence => continue,
                    Answer::HangUp => return Ok(()),
                    Answer::Data(data) => {
                        send(&mut stream, START_DATA, &Dataset::new().u32(transaction).u64(data.len() as u64).0)?;
                        let chunks = data.len().div_ceil(CHUNK).max(1);
                        for chunk in 0..chunks {
                            let body = Dataset::new()
                                .u32(transaction)
                                .bytes(&data[chunk * CHUNK..data.len().min((chunk + 1) * CHUNK)]);
                            send(&mut stream, if chunk + 1 == chunks { LAST_DATA } else { START_DATA + 1 }, &body.0)?;
                        }
                        OK
                    }
                };
                send(&mut stream, RESPONSE, &Dataset::new().u16(code).u32(transaction).0)?;
            }
            _ => {}
        }
    }
}
