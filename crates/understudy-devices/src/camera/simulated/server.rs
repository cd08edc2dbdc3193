//! Serves one TCP connection to the virtual camera, in PTP/IP (the network form of the Picture Transfer Protocol).
//!
//! A computer opens two connections. On the first it sends operations, and each is answered with its data, if it has
//! any, and then a response code. The second is handed to the camera's body, which sends events on it.

use std::{io, net::TcpStream};

use super::{
    behaviour::CameraFault,
    body::{Answer, Operation, SharedBody},
    codes::response,
    datasets::Dataset,
    packets::{Packet, kind, receive, send},
    shutter,
};

/// Byte offsets in the body of an operation request.
const DATA_PHASE_OFFSET: usize = 0;
const OPERATION_CODE_OFFSET: usize = 4;
const TRANSACTION_OFFSET: usize = 6;
const PARAMETER_OFFSETS: [usize; 3] = [10, 14, 18];
/// The request's data phase has this value if the computer sends data after the request.
const DATA_FOLLOWS: u32 = 2;
/// In a packet of data, the data follow the 32-bit number of the transaction.
const DATA_OFFSET: usize = 4;
/// Data are sent in packets of at most this size.
const CHUNK_BYTES: usize = 1 << 20;

/// Returns when the connection ends, or once it has become the connection for events.
pub fn serve(mut stream: TcpStream, body: &SharedBody) -> io::Result<()> {
    stream.set_nodelay(true)?;
    loop {
        let packet = receive(&mut stream)?;
        if body.lock().fault == Some(CameraFault::Unplugged) {
            return Ok(());
        }
        match packet.kind {
            kind::INIT_COMMAND_REQUEST => send(&mut stream, kind::INIT_COMMAND_ACK, greeting())?,
            kind::INIT_EVENT_REQUEST => {
                body.lock().event_socket = Some(stream.try_clone()?);
                return send(&mut stream, kind::INIT_EVENT_ACK, Dataset::new());
            }
            kind::OPERATION_REQUEST => {
                let transaction = packet.u32_at(TRANSACTION_OFFSET);
                let operation = read_operation(&mut stream, &packet)?;
                let answer = body.lock().answer(&operation);
                match answer {
                    Answer::Code(code) => send_response(&mut stream, transaction, code)?,
                    Answer::Data(data) => {
                        send_data(&mut stream, transaction, &data)?;
                        send_response(&mut stream, transaction, response::OK)?;
                    }
                    Answer::Fire(release) => {
                        shutter::fire(body, release);
                        send_response(&mut stream, transaction, response::OK)?;
                    }
                    Answer::Silence => {}
                    Answer::HangUp => return Ok(()),
                }
            }
            _ => {}
        }
    }
}

/// How the camera introduces itself on a new connection.
fn greeting() -> Dataset {
    Dataset::new()
        .u32(1) // number of the connection
        .bytes(b"understudy-camer") // unique identifier, of 16 bytes
        .bytes(b"U\0\0\0") // name, in UTF-16
        .u32(0x10000) // protocol version 1.0
}

/// Decodes a request, and receives the data that follow it, if any do.
fn read_operation(stream: &mut TcpStream, request: &Packet) -> io::Result<Operation> {
    let has_data = request.u32_at(DATA_PHASE_OFFSET) == DATA_FOLLOWS;
    Ok(Operation {
        code: request.u32_at(OPERATION_CODE_OFFSET) as u16,
        parameters: PARAMETER_OFFSETS.map(|offset| request.u32_at(offset)),
        value: if has_data { receive_value(stream)? } else { 0 },
    })
}

/// Receives the new value of a setting. That is the only data that this camera accepts, and it fits in one packet.
fn receive_value(stream: &mut TcpStream) -> io::Result<u32> {
    loop {
        let packet = receive(stream)?;
        if packet.kind == kind::END_DATA {
            return Ok(packet.u32_at(DATA_OFFSET));
        }
    }
}

fn send_data(stream: &mut TcpStream, transaction: u32, data: &[u8]) -> io::Result<()> {
    send(stream, kind::START_DATA, Dataset::new().u32(transaction).u64(data.len() as u64))?;
    let mut rest = data;
    while rest.len() > CHUNK_BYTES {
        let (chunk, later) = rest.split_at(CHUNK_BYTES);
        send(stream, kind::DATA, Dataset::new().u32(transaction).bytes(chunk))?;
        rest = later;
    }
    send(stream, kind::END_DATA, Dataset::new().u32(transaction).bytes(rest))
}

fn send_response(stream: &mut TcpStream, transaction: u32, code: u16) -> io::Result<()> {
    send(stream, kind::OPERATION_RESPONSE, Dataset::new().u16(code).u32(transaction))
}
