//! ffmpeg's command lines for decoding a source to raw frames.
//!
//! The user's text only ever follows `-i`, behind a scheme that is checked or `file:`. The formats that may be opened
//! are listed, and playlists are not among them: they can name any other file or address, and run many seconds late.

use std::{ffi::OsString, path::Path, time::Duration};

use super::{ffmpeg::Version, picture::PIXEL_FORMATS, source::StreamAddress};

const MOVIE_FORMATS: &str =
    "mov,matroska,avi,mpegts,mpeg,flv,ogg,asf,nut,mxf,dv,gif,yuv4mpegpipe,mjpeg,mpjpeg,h264,hevc";
const STREAM_FORMATS: &str =
    "mpjpeg,mjpeg,jpeg_pipe,rtsp,rtp,mpegts,mpeg,flv,live_flv,matroska,mov,ogg,asf,nut,avi,yuv4mpegpipe,h264,hevc";
const STREAM_PROTOCOLS: &str = "http,https,rtmp,rtmps,srt,rtp,tcp,tls,udp";
/// ffmpeg studies this much of a live source before it decodes any. The frames that it holds meanwhile start out late,
/// so this is shorter than the delay that is allowed for.
const STUDIED_MICROSECONDS: &str = "150000";

fn words(words: &[&str]) -> Vec<OsString> {
    words.iter().map(OsString::from).collect()
}

fn live_input() -> Vec<OsString> {
    words(&["-analyzeduration", STUDIED_MICROSECONDS, "-fpsprobesize", "0"])
}

pub fn movie_input(path: &Path) -> Result<Vec<OsString>, String> {
    let unreadable = |error| format!("{} cannot be read: {error}", path.display());
    if !path.metadata().map_err(unreadable)?.is_file() {
        return Err(format!("{} is not a movie file", path.display()));
    }
    let mut address = OsString::from("file:");
    address.push(std::path::absolute(path).map_err(unreadable)?);
    let mut arguments = words(&["-protocol_whitelist", "file", "-format_whitelist", MOVIE_FORMATS]);
    arguments.extend(words(&["-re", "-stream_loop", "-1", "-i"]));
    arguments.push(address);
    Ok(arguments)
}

/// ffmpeg gives up by itself after `silence_limit`, in case it has lost its supervisor.
pub fn stream_input(
    address: &StreamAddress,
    version: Version,
    silence_limit: Duration,
) -> Result<Vec<OsString>, String> {
    let mut arguments = live_input();
    arguments.extend(words(&["-protocol_whitelist", STREAM_PROTOCOLS, "-format_whitelist", STREAM_FORMATS]));
    let microseconds = silence_limit.as_micros().to_string();
    if address.scheme().starts_with("rtsp") {
        // Over UDP, a lost packet smears the picture.
        arguments.extend(words(&["-rtsp_flags", "prefer_tcp"]));
        // In old versions this option means something else.
        if version == Version::Since5_1 {
            arguments.extend(words(&["-timeout", &microseconds]));
        }
    } else {
        arguments.extend(words(&["-rw_timeout", &microseconds]));
    }
    arguments.extend(words(&["-i", &address.with_secrets()?]));
    Ok(arguments)
}

pub fn webcam_input(device_arguments: Vec<String>) -> Vec<OsString> {
    live_input().into_iter().chain(device_arguments.into_iter().map(OsString::from)).collect()
}

/// The whole command line. Each frame is written once, with its samples as they were decoded, and is described in the
/// log, with its time in microseconds.
pub fn decoding(input: Vec<OsString>, version: Version) -> Vec<OsString> {
    let mut arguments = words(&["-nostats", "-loglevel", "repeat+level+info"]);
    // Decoding several frames at once would hold one back for each thread.
    arguments.extend(words(&["-thread_type", "slice"]));
    arguments.extend(input);
    let formats: Vec<&str> = PIXEL_FORMATS.iter().map(|format| format.name).collect();
    // The frames are numbered afresh at the end, so that times which repeat or go back lose none.
    let filters = format!("format={},settb=AVTB,showinfo=checksum=0,setpts=N/TB", formats.join("|"));
    let timing_option = if version == Version::Since5_1 { "-fps_mode" } else { "-vsync" };
    arguments.extend(words(&["-map", "0:V:0", "-vf", &filters, timing_option, "passthrough"]));
    arguments.extend(words(&["-threads", "1", "-flush_packets", "1", "-f", "rawvideo", "pipe:1"]));
    arguments
}
