//! How ffmpeg lists and opens webcams on each operating system: through Video4Linux, AVFoundation or DirectShow.
//!
//! A *mode* is a size, an encoding and a frame rate that a webcam offers. Everything here is a function of text.

/// Frames beyond this rate only cost time. It is a little over 30, because devices list rates such as 30.00003.
const MAX_USEFUL_FPS: f64 = 30.5;
/// Below this rate live view is too jerky to pose by, and averaging is slow.
const MIN_SMOOTH_FPS: f64 = 14.5;
/// DirectShow drops frames that do not fit in its buffer, which by default is smaller than one large frame.
const DIRECTSHOW_BUFFER: &str = "128M";

#[derive(Clone, Copy)]
pub enum System {
    Linux,
    MacOs,
    Windows,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Device {
    pub name: String,
    /// What ffmpeg opens it by: a path, a number or a DirectShow name.
    pub id: String,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Encoding {
    /// With ffmpeg's name of the pixel format.
    Raw(String),
    /// With ffmpeg's name of the codec.
    Compressed(String),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Mode {
    /// A capture card that follows its input lists no size.
    pub size: Option<[u32; 2]>,
    pub encoding: Encoding,
    /// The highest rate, where that is listed.
    pub fps: Option<f64>,
}

impl System {
    pub fn current() -> Self {
        match std::env::consts::OS {
            "macos" => Self::MacOs,
            "windows" => Self::Windows,
            _ => Self::Linux,
        }
    }

    pub fn ffmpeg_advice(self) -> &'static str {
        match self {
            Self::Linux => "on Debian or Ubuntu, `sudo apt install ffmpeg` installs it",
            Self::MacOs => "with Homebrew, `brew install ffmpeg` installs it",
            Self::Windows => "`winget install Gyan.FFmpeg` installs it; then start this program again",
        }
    }

    /// What to try when no webcam is listed.
    pub fn webcam_advice(self) -> &'static str {
        match self {
            Self::Linux => "plug one in, and check that this user is in the group `video`",
            Self::MacOs | Self::Windows => "plug one in, and check that the privacy settings let programs use it",
        }
    }

    pub fn device_listing_arguments(self) -> Vec<String> {
        match self {
            Self::Linux => strings(&["-sources", "v4l2"]),
            Self::MacOs => strings(&["-f", "avfoundation", "-list_devices", "true", "-i", ""]),
            Self::Windows => strings(&["-f", "dshow", "-list_devices", "true", "-i", "dummy"]),
        }
    }

    pub fn parse_devices(self, listing: &str) -> Vec<Device> {
        match self {
            Self::Linux => linux_devices(listing),
            Self::MacOs => macos_devices(listing),
            Self::Windows => windows_devices(listing),
        }
    }

    pub fn mode_listing_arguments(self, device: &Device) -> Vec<String> {
        let options = match self {
            Self::Linux => ["-list_formats", "all"],
            // AVFoundation lists the modes only when it is asked for one that does not exist.
            Self::MacOs => ["-video_size", "2x2"],
            Self::Windows => ["-list_options", "true"],
        };
        self.input(device, strings(&options))
    }

    pub fn parse_modes(self, listing: &str) -> Vec<Mode> {
        match self {
            Self::Linux => messages(listing).filter_map(linux_modes).flatten().collect(),
            Self::MacOs => messages(listing).filter_map(macos_mode).collect(),
            Self::Windows => messages(listing).filter_map(windows_mode).collect(),
        }
    }

    /// With no mode, the device is left to choose.
    pub fn opening_arguments(self, device: &Device, mode: Option<&Mode>) -> Vec<String> {
        let Some(mode) = mode else { return self.input(device, Vec::new()) };
        let (Encoding::Raw(encoding) | Encoding::Compressed(encoding)) = &mode.encoding;
        let encoding_option = match (self, &mode.encoding) {
            (Self::Linux, _) => "-input_format",
            (_, Encoding::Raw(_)) => "-pixel_format",
            (_, Encoding::Compressed(_)) => "-vcodec",
        };
        let mut options = strings(&[encoding_option, encoding]);
        if let Some([width, height]) = mode.size {
            options.extend(strings(&["-video_size", &format!("{width}x{height}")]));
        }
        // AVFoundation insists on a listed rate. DirectShow lists rounded ones that it may then refuse.
        if matches!(self, Self::MacOs)
            && let Some(fps) = mode.fps
        {
            options.extend(strings(&["-framerate", &fps.to_string()]));
        }
        self.input(device, options)
    }

    fn input(self, Device { id, .. }: &Device, mut options: Vec<String>) -> Vec<String> {
        options.extend(match self {
            Self::Linux => strings(&["-f", "v4l2", "-i", id]),
            Self::MacOs => strings(&["-f", "avfoundation", "-i", &format!("{id}:none")]),
            Self::Windows => strings(&["-f", "dshow", "-rtbufsize", DIRECTSHOW_BUFFER, "-i", &format!("video={id}")]),
        });
        options
    }
}

/// The largest mode that is wider than tall, since laptops' cameras also offer upright and square crops. Among equals,
/// it prefers a smooth rate, and then the least loss.
pub fn best_mode(modes: &[Mode]) -> Option<&Mode> {
    modes.iter().rev().max_by_key(|mode| {
        let [width, height] = mode.size.unwrap_or_default().map(u64::from);
        let is_raw = matches!(mode.encoding, Encoding::Raw(_));
        let is_jpeg = matches!(&mode.encoding, Encoding::Compressed(codec) if codec == "mjpeg");
        // Where rates are not listed, a large raw mode is likely to be slow, for want of bandwidth on USB 2.
        let is_smooth = mode.fps.map_or(is_jpeg, |fps| fps >= MIN_SMOOTH_FPS);
        let useful_fps = mode.fps.filter(|&fps| fps <= MAX_USEFUL_FPS).map(|fps| fps.round() as u32);
        (width > height, width * height, is_smooth, is_raw, is_jpeg, useful_fps)
    })
}

fn strings(words: &[&str]) -> Vec<String> {
    words.iter().map(|&word| word.to_owned()).collect()
}

/// The lines of a log, without the `[dshow @ 0x1234]` or the like that says where each comes from.
fn messages(log: &str) -> impl Iterator<Item = &str> {
    log.lines().map(|line| match line.split_once("] ") {
        Some((origin, message)) if origin.starts_with('[') && origin.contains(" @ ") => message.trim(),
        _ => line.trim(),
    })
}

fn parse_size(text: &str) -> Option<[u32; 2]> {
    let (width, height) = text.split_once('x')?;
    Some([width.parse().ok()?, height.parse().ok()?])
}

/// From lines such as `* /dev/video0 [Name] (none)`, which come in no order.
fn linux_devices(listing: &str) -> Vec<Device> {
    let device = |line: &str| {
        let (path, rest) = line.trim_start_matches(['*', ' ']).split_once(" [")?;
        let (name, _) = rest.rsplit_once(']')?;
        path.starts_with("/dev/").then(|| Device { name: name.trim().to_owned(), id: path.to_owned() })
    };
    let mut devices: Vec<Device> = listing.lines().filter_map(device).collect();
    devices.sort_by_key(|device| (device.id.len(), device.id.clone()));
    devices
}

/// From a line such as `Raw : yuyv422 : YUYV 4:2:2 : 640x480 1280x720`. A range of sizes is `{32-2592, 2}x{32-1944, 2}`.
fn linux_modes(line: &str) -> Option<Vec<Mode>> {
    let (kind, rest) = line.split_once(':')?;
    let (name, rest) = rest.split_once(':')?;
    let encoding = match (kind.trim(), name.trim()) {
        (_, "Unsupported") => return None,
        ("Raw", name) => Encoding::Raw(name.to_owned()),
        ("Compressed", name) => Encoding::Compressed(name.to_owned()),
        _ => return None,
    };
    let (_, listed) = rest.rsplit_once(':')?;
    let mut sizes: Vec<Option<[u32; 2]>> = listed.split_whitespace().filter_map(parse_size).map(Some).collect();
    if sizes.is_empty() {
        let mut limits = listed.split('-').skip(1).filter_map(|range| range.split(',').next()?.parse().ok());
        sizes.push(limits.next().zip(limits.next()).map(<[u32; 2]>::from));
    }
    Some(sizes.into_iter().map(|size| Mode { size, encoding: encoding.clone(), fps: None }).collect())
}

/// From lines such as `[0] Name`. The screens are listed among the cameras, and the microphones follow.
fn macos_devices(listing: &str) -> Vec<Device> {
    let device = |line: &str| {
        let (number, name) = line.strip_prefix('[')?.split_once("] ")?;
        let number: u32 = number.parse().ok()?;
        (!name.starts_with("Capture screen ")).then(|| Device { name: name.to_owned(), id: number.to_string() })
    };
    messages(listing).take_while(|line| !line.contains("AVFoundation audio devices")).filter_map(device).collect()
}

/// From a line such as `1280x720@[1.000000 30.000000]fps`. If the pixel format is not on offer, ffmpeg takes another.
fn macos_mode(line: &str) -> Option<Mode> {
    let (size, rates) = line.strip_suffix("]fps")?.split_once("@[")?;
    let fps = rates.split_whitespace().last()?.parse().ok()?;
    Some(Mode { size: Some(parse_size(size)?), encoding: Encoding::Raw("uyvy422".to_owned()), fps: Some(fps) })
}

/// From lines such as `"Name" (video)`, each followed by `Alternative name "@device…"`, which tells two of a model
/// apart. Before version 5, ffmpeg gives no kinds, and lists the microphones last under a heading.
fn windows_devices(listing: &str) -> Vec<Device> {
    let mut devices: Vec<Device> = Vec::new();
    let mut is_camera = false;
    for line in messages(listing).take_while(|line| !line.starts_with("DirectShow audio devices")) {
        let Some((before, rest)) = line.split_once('"') else { continue };
        let Some((quoted, kinds)) = rest.rsplit_once('"') else { continue };
        if before.is_empty() {
            is_camera = kinds.is_empty() || kinds.contains("video");
            devices.extend(is_camera.then(|| Device { name: quoted.to_owned(), id: quoted.to_owned() }));
        } else if before == "Alternative name "
            && is_camera
            && let Some(device) = devices.last_mut()
        {
            device.id = quoted.to_owned();
        }
    }
    devices
}

/// From a line such as `vcodec=mjpeg  min s=640x480 fps=5 max s=640x480 fps=30`.
fn windows_mode(line: &str) -> Option<Mode> {
    let encoding = match line.split_whitespace().next()?.split_once('=')? {
        ("pixel_format", name) => Encoding::Raw(name.to_owned()),
        ("vcodec", name) => Encoding::Compressed(name.to_owned()),
        _ => return None,
    };
    let (_, largest) = line.split_once("max s=")?;
    let (size, rest) = largest.split_once(" fps=")?;
    Some(Mode { size: Some(parse_size(size)?), encoding, fps: rest.split_whitespace().next()?.parse().ok() })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The names of the devices, and the arguments that open the first in its best mode.
    fn choose(system: System, devices: &str, modes: &str) -> (Vec<String>, String) {
        let devices = system.parse_devices(devices);
        let arguments = system.opening_arguments(&devices[0], best_mode(&system.parse_modes(modes)));
        (devices.into_iter().map(|device| device.name).collect(), arguments.join(" "))
    }

    #[test]
    fn a_webcam_on_linux_opens_at_its_largest() {
        let devices = "Auto-detected sources for video4linux2,v4l2:\n  /dev/video10 [Card [HDMI]] (none)\n\
                       * /dev/video2 [Desk Cam: Desk C]\n";
        let modes = "[video4linux2,v4l2 @ 0x5] Raw       :     yuyv422 :           YUYV 4:2:2 : 640x480 1920x1080\n\
                     [video4linux2,v4l2 @ 0x5] Compressed:        h264 :                H.264 : 1920x1080\n\
                     [video4linux2,v4l2 @ 0x5] Compressed:       mjpeg :          Motion-JPEG : 1920x1080 640x480\n\
                     [video4linux2,v4l2 @ 0x5] Raw       : Unsupported :         10-bit Bayer : 4000x3000\n\
                     /dev/video2: Immediate exit requested\n";
        let (names, arguments) = choose(System::Linux, devices, modes);
        assert_eq!(names, ["Desk Cam: Desk C", "Card [HDMI]"]);
        assert_eq!(arguments, "-input_format mjpeg -video_size 1920x1080 -f v4l2 -i /dev/video2");

        for (sizes, option) in [(" Emulated : {32-2592, 2}x{32-1944, 2}", "-video_size 2592x1944 "), ("", "")] {
            let modes = format!("[in#0 @ 0x5] Raw       :     yuv420p :     Planar YUV 4:2:0 :{sizes}\n");
            let (_, arguments) = choose(System::Linux, devices, &modes);
            assert_eq!(arguments, format!("-input_format yuv420p {option}-f v4l2 -i /dev/video2"));
        }
    }

    #[test]
    fn a_webcam_on_macos_opens_at_its_largest() {
        let devices = "[AVFoundation indev @ 0x7f] AVFoundation video devices:\n\
                       [AVFoundation indev @ 0x7f] [0] Zoë’s iPhone Camera\n\
                       [AVFoundation indev @ 0x7f] [1] Capture screen 0\n\
                       [AVFoundation indev @ 0x7f] AVFoundation audio devices:\n\
                       [AVFoundation indev @ 0x7f] [0] Microphone\n";
        let modes = "[avfoundation @ 0x7f] Selected video size (2x2) is not supported by the device.\n\
                     [avfoundation @ 0x7f] Supported modes:\n\
                     [avfoundation @ 0x7f]   1280x720@[1.000000 30.000000]fps\n\
                     [avfoundation @ 0x7f]   1920x1080@[1.000000 60.000000]fps\n\
                     [avfoundation @ 0x7f]   1920x1080@[30.000030 30.000030]fps\n\
                     [avfoundation @ 0x7f]   1920x1080@[15.000015 15.000015]fps\n\
                     [avfoundation @ 0x7f]   1552x1552@[15.000000 30.000000]fps\n";
        let (names, arguments) = choose(System::MacOs, devices, modes);
        assert_eq!(names, ["Zoë’s iPhone Camera"]);
        assert_eq!(
            arguments,
            "-pixel_format uyvy422 -video_size 1920x1080 -framerate 30.00003 -f avfoundation -i 0:none"
        );
    }

    #[test]
    fn a_webcam_on_windows_opens_at_its_largest() {
        let old = "[dshow @ 01] DirectShow video devices (some may be both video and audio devices)\r\n\
                   [dshow @ 01]  \"Cam: 4\" lens\"\r\n[dshow @ 01]     Alternative name \"@device_pnp_1\"\r\n\
                   [dshow @ 01] DirectShow audio devices\r\n\
                   [dshow @ 01]  \"Microphone\"\r\n[dshow @ 01]     Alternative name \"@device_cm_2\"\r\n";
        let new = "[in#0 @ 01] \"Cam: 4\" lens\" (audio, video)\r\n[in#0 @ 01]   Alternative name \"@device_pnp_1\"\r\n\
                   [in#0 @ 01] \"Idle\" (none)\r\n[in#0 @ 01]   Alternative name \"@device_sw_3\"\r\n\
                   [in#0 @ 01] \"Mic (video desk)\" (audio)\r\n[in#0 @ 01]   Alternative name \"@device_cm_2\"\r\n";
        for (devices, raw_fps, encoding) in [(old, 5, "-vcodec mjpeg"), (new, 60, "-pixel_format nv12")] {
            let modes = format!(
                "[dshow @ 01]  Pin \"Capture\" (alternative pin name \"0\")\r\n\
                 [dshow @ 01]   pixel_format=nv12  min s=1920x1080 fps=5 max s=1920x1080 fps={raw_fps}\r\n\
                 [dshow @ 01]   unknown compression type 0x3231564E  min s=4000x3000 fps=5 max s=4000x3000 fps=5\r\n\
                 [dshow @ 01]   vcodec=mjpeg  min s=160x90 fps=5 max s=1920x1080 fps=30 (pc, bt470bg/bt709, center)\r\n"
            );
            let (names, arguments) = choose(System::Windows, devices, &modes);
            assert_eq!(names, ["Cam: 4\" lens"]);
            let expected = format!("{encoding} -video_size 1920x1080 -f dshow -rtbufsize 128M -i video=@device_pnp_1");
            assert_eq!(arguments, expected);
        }
    }
}
