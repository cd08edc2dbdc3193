//! The webcams and streams that the choice of devices offers, both as the camera and for live view.
//!
//! A source is held as the text of its specification: `webcam`, `webcam:` and a name, or `video:` and an address or a
//! movie's path. The webcams are listed in the background.

use egui::{Context, Id, Margin, TextEdit, Ui};
use understudy_devices::camera::{DetectedWebcam, HelperConfig, detect_webcams};

use crate::app::{task::Task, widgets};

const ANY_WEBCAM: &str = "webcam";
const WEBCAM_PREFIX: &str = "webcam:";
const VIDEO_PREFIX: &str = "video:";
const ADDRESS_TIP: &str = "The address that the phone's camera app shows, such as http://192.168.1.20:8080/video. \
                           The path of a movie file also works, for trying things out.";

#[derive(Default)]
pub struct VideoSources {
    /// `None` until they have been listed.
    webcams: Option<Vec<DetectedWebcam>>,
    listing: Task<Vec<DetectedWebcam>>,
    has_started_listing: bool,
}

impl VideoSources {
    /// Whether this text chooses a source of video, though its address may still be missing.
    pub fn is_video(spec: &str) -> bool {
        spec == ANY_WEBCAM || spec.starts_with(WEBCAM_PREFIX) || spec.starts_with(VIDEO_PREFIX)
    }

    /// Starts listing the webcams if that is due, and collects the list once it is ready.
    pub fn update(&mut self, ctx: &Context, launch: &HelperConfig) {
        if !self.has_started_listing {
            self.has_started_listing = true;
            let launch = launch.clone();
            self.listing.start(ctx, move |_| Ok(detect_webcams(&launch)?));
        }
        if let Some(webcams) = self.listing.poll() {
            self.webcams = Some(webcams);
        }
    }

    pub fn list_again(&mut self) {
        self.has_started_listing = false;
    }

    /// Each source's text and its label. The `chosen` one is among them even if it is unplugged.
    pub fn options(&self, chosen: &str) -> Vec<(String, String)> {
        let mut options = vec![(ANY_WEBCAM.to_owned(), "Webcam, any".to_owned())];
        options.extend(self.webcams.iter().flatten().map(|webcam| (webcam.spec.clone(), webcam.name.clone())));
        if let Some(name) = chosen.strip_prefix(WEBCAM_PREFIX)
            && !options.iter().any(|(spec, _)| spec == chosen)
        {
            options.push((chosen.to_owned(), name.to_owned()));
        }
        let stream = if chosen.starts_with(VIDEO_PREFIX) { chosen } else { VIDEO_PREFIX };
        options.push((stream.to_owned(), "A phone or stream".to_owned()));
        options
    }

    /// If a source of video is chosen, shows the field for a stream's address, and what stands in the way of using it.
    /// `field_name` is for screen readers.
    pub fn show_details(&self, ui: &mut Ui, field_name: &str, chosen: &mut String) {
        if !Self::is_video(chosen) {
            return;
        }
        if let Some(mut address) = chosen.strip_prefix(VIDEO_PREFIX).map(str::to_owned) {
            address_field(ui, field_name, &mut address);
            *chosen = format!("{VIDEO_PREFIX}{address}");
        } else if let Some(webcams) = &self.webcams
            && !webcams.iter().any(|webcam| chosen == ANY_WEBCAM || webcam.spec == *chosen)
        {
            widgets::warning(ui, "The webcam was not found. Plug it in, and look for devices.");
        }
        widgets::error_if_any(ui, &self.listing.error);
    }
}

/// An address that may hold a password is shown only while it is edited.
fn address_field(ui: &mut Ui, name: &str, address: &mut String) {
    let id = Id::unique(name);
    let is_hidden =
        address.contains("://") && address.contains(['@', '=']) && !ui.memory(|memory| memory.has_focus(id));
    let field = TextEdit::singleline(address).id(id).password(is_hidden).hint_text("http://… or rtsp://…");
    let response = ui.add(field.desired_width(ui.available_width()).margin(Margin::symmetric(6, 4)));
    ui.ctx().accesskit_node_builder(response.id, |node| node.set_label(name));
    response.on_hover_text(ADDRESS_TIP);
}
