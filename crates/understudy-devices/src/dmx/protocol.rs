//! The messages of the DMX USB Pro Widget API, version 1.44. *Widget* is that document's word for the interface.
//!
//! A message is a start byte, a label, the length of its data as two bytes with the low one first, the data, and an end
//! byte.

use std::{collections::BTreeMap, ops::RangeInclusive};

/// The level of each channel that is named, by the channel's number. Every other channel is at 0.
pub type Levels = BTreeMap<u16, u8>;

/// The numbers of the channels on one DMX line.
pub const CHANNELS: RangeInclusive<u16> = 1..=512;

const START: u8 = 0x7E;
const END: u8 = 0xE7;
/// The label of "Get Widget Parameters" and of its reply. Any other question would stop the widget's output.
const GET_PARAMETERS: u8 = 3;
/// The label of "Output Only Send DMX Packet".
const SEND_PACKET: u8 = 6;
/// The first byte of a DMX packet that holds levels.
const LEVELS_START_CODE: u8 = 0;
const MAX_DATA_BYTES: usize = 600;
/// The start byte, the label and the length.
const HEADER_BYTES: usize = 4;

fn message(label: u8, data: &[u8]) -> Vec<u8> {
    let length = (data.len() as u16).to_le_bytes();
    [&[START, label], &length, data, &[END]].concat()
}

/// Sets every channel, since a light keeps its old level if a packet ends before its channel.
pub fn levels_message(levels: &Levels) -> Vec<u8> {
    let mut packet = vec![LEVELS_START_CODE];
    packet.extend(CHANNELS.map(|channel| levels.get(&channel).copied().unwrap_or(0)));
    message(SEND_PACKET, &packet)
}

/// Asks for the widget's parameters. Its reply shows that it has read everything that was sent before.
pub fn parameters_request() -> Vec<u8> {
    let user_data_length = 0_u16;
    message(GET_PARAMETERS, &user_data_length.to_le_bytes())
}

/// Finds the replies to [`parameters_request`] in what a widget sends, which may come in pieces and among other messages.
#[derive(Default)]
pub struct ReplyReader {
    unread: Vec<u8>,
}

impl ReplyReader {
    /// Takes more bytes, and returns how many replies they complete.
    pub fn count_replies(&mut self, bytes: &[u8]) -> usize {
        self.unread.extend(bytes);
        let mut reply_count = 0;
        while let [first, label, low, high, ..] = self.unread[..] {
            let data_length = usize::from(u16::from_le_bytes([low, high]));
            let mut used_bytes = 1;
            if first == START && data_length <= MAX_DATA_BYTES {
                let Some(&last) = self.unread.get(HEADER_BYTES + data_length) else { break };
                if last == END {
                    reply_count += usize::from(label == GET_PARAMETERS);
                    used_bytes = HEADER_BYTES + data_length + 1;
                }
            }
            self.unread.drain(..used_bytes);
        }
        reply_count
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn replies_are_found_in_pieces_among_noise_and_other_messages() {
        let reply = [0x7E, 3, 5, 0, 44, 1, 9, 1, 40, 0xE7];
        // A packet that the widget has received, whose levels look like a reply.
        let received = message(5, &reply);
        let stream = [&[0xFF, 0x7E, 0x7E, 0xFF, 0xFF][..], &reply, &received, &reply].concat();
        for piece_length in 1..stream.len() {
            let mut reader = ReplyReader::default();
            assert_eq!(stream.chunks(piece_length).map(|piece| reader.count_replies(piece)).sum::<usize>(), 2);
        }
    }
}
