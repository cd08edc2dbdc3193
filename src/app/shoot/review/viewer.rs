//! One take's picture of a frame, under a line that names the take and can make it the current one.

use egui::{Button, Color32, Label, Rect, RichText, Role, Sense, Ui, WidgetInfo};
use understudy_model::Frame;

use super::photographs::Photograph;
use crate::{
    app::{canvas::paint_texture, theme, widgets},
    fix::Fix,
    local_time::local_time,
    workflow::review::TakePictures,
};

const TITLE_SIZE: f32 = 16.0;

/// Whether a take is the one that is continued and exported, and if not, whether it can be made so.
#[derive(Clone, Copy)]
pub enum Standing {
    Current,
    Eligible,
    /// It cannot now, for this reason.
    Barred(&'static str),
}

pub enum ViewerRequest {
    MakeCurrent,
    ReadAgain,
}

/// Fills the available space. `photograph` is `None` if the frame is not shot, or has not been read yet.
pub fn show(
    ui: &mut Ui,
    pictures: &TakePictures,
    standing: Standing,
    frame_index: usize,
    photograph: Option<&Photograph>,
) -> Option<ViewerRequest> {
    let number = pictures.take.number;
    let frame = Frame::from_index(frame_index);
    let mut request = ui.horizontal(|ui| heading(ui, pictures, standing, frame_index)).inner;
    match photograph {
        Some(Ok(texture)) => {
            let (area, response) = ui.allocate_exact_size(ui.available_size(), Sense::hover());
            let name = format!("Photograph of frame {frame} in take {number}");
            response.widget_info(|| WidgetInfo::labeled(Role::Image, true, &name));
            let size = texture.size_vec2() * (area.size() / texture.size_vec2()).min_elem();
            paint_texture(ui, texture, Rect::from_center_size(area.center(), size), Color32::WHITE);
        }
        Some(Err(reason)) => {
            if widgets::empty_state(ui, "This picture cannot be read", "", Some("Try again")) {
                request = Some(ViewerRequest::ReadAgain);
            }
            ui.vertical_centered(|ui| widgets::error(ui, &Fix::Check.note(reason)));
        }
        None if pictures.picture(frame_index).is_some() => {}
        None => {
            widgets::empty_state(ui, "Not shot", &format!("Take {number} has no picture of frame {frame}."), None);
        }
    }
    request
}

fn heading(ui: &mut Ui, pictures: &TakePictures, standing: Standing, frame_index: usize) -> Option<ViewerRequest> {
    let number = pictures.take.number;
    ui.label(theme::bold(format!("Take {number}"), TITLE_SIZE));
    let help = "The current take is the one that shooting goes on with, and that stands for the shot in the film.";
    let button = Button::new(format!("Make take {number} current"));
    let response = match standing {
        Standing::Current => ui.label(RichText::new("✔ Current take").color(theme::GREEN)),
        Standing::Eligible => ui.add(button),
        Standing::Barred(reason) => ui.add_enabled(false, button).on_disabled_hover_text(reason),
    };
    if let Some(capture) = pictures.picture(frame_index) {
        let time = RichText::new(local_time(&capture.taken_at)).size(theme::HINT_SIZE).color(theme::MUTED);
        ui.add(Label::new(time).truncate());
    }
    response.on_hover_text(help).clicked().then_some(ViewerRequest::MakeCurrent)
}
