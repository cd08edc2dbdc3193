//! How the makers' cameras differ under libgphoto2, as read in the source of its `ptp2` driver, 2.5.30 to 2.5.34.
//!
//! The library has two ways of firing. A *trigger* returns once the shutter has been released, and the files are
//! announced as events. A *blocking capture* returns with the first file, and hangs if a camera never sends one. So the
//! trigger is used wherever it works.

use std::time::Duration;

/// A version of libgphoto2, such as `[2, 5, 30]`.
pub type LibraryVersion = [u32; 3];

/// How the shutter is fired.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Release {
    Trigger,
    BlockingCapture,
}

/// When a maker's bodies are fired by the trigger.
enum TriggerUse {
    Always,
    /// From this version of the library on, and only to a card: its events do not announce a picture in memory.
    ToCardSince(LibraryVersion),
    Never,
}

/// Whether live view is ended before the shutter is fired. The next request for a frame starts it again.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LiveViewAtRelease {
    Kept,
    EndedIfBusy,
    Ended,
}

pub struct Maker {
    pub name: &'static str,
    /// The manufacturer's name contains one of these, in lower case.
    manufacturers: &'static [&'static str],
    /// The model's name ends in one of these words. An empty list stands for all models.
    models: &'static [&'static str],
    trigger_use: TriggerUse,
    pub live_view: LiveViewAtRelease,
    /// The library's calls that come before the shutter opens, as its log names them. A refusal in one of these took no
    /// picture, so the release may be repeated. After a refusal in any other call, it never is.
    calls_before_shutter: &'static [&'static str],
    /// The values of `capturetarget` with which a picture reaches both the card and us, and with which it skips the card.
    /// With `None`, the body saves where its own menu says.
    pub card_target: Option<&'static str>,
    pub memory_target: Option<&'static str>,
    /// How long after it is opened the body ignores the shutter.
    pub start_up_time: Duration,
    /// The least time to wait for an event. With none, the library does not read the USB channel on which most bodies
    /// send theirs. Canon's and Nikon's are asked for their events.
    pub min_event_wait: Duration,
}

/// A body that follows the standard, and what every maker has unless its row says otherwise.
const STANDARD: Maker = Maker {
    name: "a standard camera",
    manufacturers: &[],
    models: &[],
    trigger_use: TriggerUse::Always,
    live_view: LiveViewAtRelease::Kept,
    calls_before_shutter: &["ptp_initiatecapture"],
    card_target: Some("Memory card"),
    memory_target: Some("Internal RAM"),
    start_up_time: Duration::ZERO,
    min_event_wait: Duration::from_millis(1),
};

const NIKON: Maker = Maker {
    name: "Nikon",
    manufacturers: &["nikon"],
    live_view: LiveViewAtRelease::EndedIfBusy,
    // `ret` is the answer to taking control. The wait of 2000 ms comes before the release, and a longer one after it.
    calls_before_shutter: &["'ret'", "ptp_check_event", ", 2000)", "ptp_initiatecapture"],
    min_event_wait: Duration::ZERO,
    ..STANDARD
};

/// The first row that fits a body applies.
static MAKERS: [Maker; 7] = [
    // It is busy until it has written the last picture to its card.
    Maker {
        name: "Canon",
        manufacturers: &["canon"],
        calls_before_shutter: &["-Press failed", "Get Changes failed", "ptp_canon_eos_capture", "capturetarget"],
        min_event_wait: Duration::ZERO,
        ..STANDARD
    },
    // These reach their card only by the standard release, which they refuse during live view.
    Maker {
        name: "an early Nikon",
        models: &["D3", "D3S", "D3X", "D90", "D300", "D300S", "D700", "D5000"],
        live_view: LiveViewAtRelease::Ended,
        ..NIKON
    },
    NIKON,
    // With the target `card` it sends nothing. Only the blocking capture would wait for a recent body to start up.
    Maker {
        name: "Sony",
        manufacturers: &["sony"],
        calls_before_shutter: &[],
        card_target: Some("card+sdram"),
        memory_target: Some("sdram"),
        start_up_time: Duration::from_secs(3),
        ..STANDARD
    },
    // It refuses to fire during live view, which only the blocking capture ends.
    Maker {
        name: "Fujifilm",
        manufacturers: &["fuji"],
        trigger_use: TriggerUse::Never,
        calls_before_shutter: &["terminateopencapture", "beforehandles", "devicepropvalue", "ptp_initiatecapture"],
        ..STANDARD
    },
    // The library crashes if a body sends nothing when it is asked for its target.
    Maker {
        name: "Panasonic",
        manufacturers: &["panasonic"],
        trigger_use: TriggerUse::ToCardSince([2, 5, 31]),
        calls_before_shutter: &["ptp_panasonic_capture"],
        card_target: None,
        memory_target: None,
        ..STANDARD
    },
    // Its release is several operations in one call, so a refusal of that call may follow the picture.
    Maker {
        name: "Olympus",
        manufacturers: &["olympus", "om digital", "omsystem"],
        trigger_use: TriggerUse::ToCardSince([2, 5, 32]),
        calls_before_shutter: &["OLYMPUS_CaptureTarget"],
        ..STANDARD
    },
];

impl Maker {
    pub fn of(manufacturer: &str, model: &str) -> &'static Self {
        let manufacturer = manufacturer.to_lowercase();
        let model = model.split_whitespace().last().unwrap_or_default().to_uppercase();
        let fits = |maker: &&Maker| {
            maker.manufacturers.iter().any(|name| manufacturer.contains(name))
                && (maker.models.is_empty() || maker.models.contains(&model.as_str()))
        };
        MAKERS.iter().find(fits).unwrap_or(&STANDARD)
    }

    /// The way of firing to try first.
    pub fn release(&self, library: LibraryVersion, saves_to_card: bool) -> Release {
        match self.trigger_use {
            TriggerUse::Always => Release::Trigger,
            TriggerUse::ToCardSince(version) if library >= version && saves_to_card => Release::Trigger,
            TriggerUse::ToCardSince(_) | TriggerUse::Never => Release::BlockingCapture,
        }
    }

    /// Whether a line of the library's log, about a call that the camera refused, shows that no picture was taken.
    pub fn is_before_shutter(&self, refused_call: &str) -> bool {
        self.calls_before_shutter.iter().any(|call| refused_call.contains(call))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_body_is_fired_as_its_maker_and_the_library_allow() {
        let release = |manufacturer, patch, has_card| Maker::of(manufacturer, "").release([2, 5, patch], has_card);
        assert_eq!(release("Panasonic", 30, true), Release::BlockingCapture);
        assert_eq!(release("Panasonic", 31, true), Release::Trigger);
        assert_eq!(release("Panasonic", 31, false), Release::BlockingCapture);
        assert_eq!(release("OLYMPUS", 31, true), Release::BlockingCapture);
        assert_eq!(release("OM Digital Solutions", 32, true), Release::Trigger);
        assert_eq!(release("FUJIFILM", 34, true), Release::BlockingCapture);
        assert_eq!(release("Leica Camera AG", 30, false), Release::Trigger);

        let live_view = |model| Maker::of("Nikon Corporation", model).live_view;
        assert_eq!(live_view("NIKON DSC D300s"), LiveViewAtRelease::Ended);
        assert_eq!(live_view("D3000"), LiveViewAtRelease::EndedIfBusy);
    }
}
