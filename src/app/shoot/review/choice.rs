//! Which takes are being looked at and how, with the controls that choose them.

use egui::{Button, RichText, ScrollArea, Ui};

use crate::{
    app::{theme, widgets},
    local_time::local_time,
    workflow::{
        exposures::MAIN_EXPOSURE,
        review::{ShotTakes, TakePictures},
    },
};

/// A list of takes that is taller than this, in points, scrolls, so that the exports below it stay in view.
const MAX_LIST_HEIGHT: f32 = 136.0;

#[derive(Clone, Copy, Default, PartialEq)]
enum Comparison {
    #[default]
    SideBySide,
    /// One at a time in the same place, which shows up small differences.
    Switched,
}

#[derive(Default)]
pub struct Choice {
    /// The number of the take that is played and exported, once the user has chosen.
    take: Option<u32>,
    /// The number of the take that it is compared with.
    rival: Option<u32>,
    /// The further exposure that is shown in place of the main one.
    pub exposure: Option<String>,
    comparison: Comparison,
    is_switched_to_rival: bool,
}

impl Choice {
    /// The chosen take, and then any that it is compared with. It is empty if the shot has no take.
    pub fn compared<'a>(&self, takes: &'a ShotTakes) -> Vec<&'a TakePictures> {
        let chosen = self.take.and_then(|number| takes.numbered(number)).or(takes.first_to_show());
        let rival = self.rival.and_then(|number| takes.numbered(number));
        let mut compared: Vec<&TakePictures> = chosen.into_iter().chain(rival).collect();
        compared.dedup_by_key(|pictures| pictures.take.id);
        compared
    }

    /// Those of the compared takes that are on the screen now.
    pub fn visible<'a>(&self, takes: &'a ShotTakes) -> Vec<&'a TakePictures> {
        match self.compared(takes)[..] {
            [chosen, rival] if self.comparison == Comparison::Switched => {
                vec![if self.is_switched_to_rival { rival } else { chosen }]
            }
            ref all => all.to_vec(),
        }
    }

    /// Shows the other of two takes in place of the one on show.
    pub fn switch(&mut self) {
        self.comparison = Comparison::Switched;
        self.is_switched_to_rival = !self.is_switched_to_rival;
    }

    pub fn show(&mut self, ui: &mut Ui, takes: &ShotTakes) {
        let Some(chosen) = self.compared(takes).first().map(|pictures| pictures.take.number) else { return };
        // The choice must not follow the current take when that is changed.
        self.take = Some(chosen);
        ScrollArea::vertical().id_salt("takes").max_height(MAX_LIST_HEIGHT).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            for pictures in takes.takes.iter().rev() {
                if take_button(ui, takes, pictures, pictures.take.number == chosen) {
                    self.choose(pictures.take.number);
                }
            }
        });
        if takes.takes.len() > 1 {
            self.comparison_controls(ui, takes);
        }
        if !takes.exposure_names.is_empty() {
            let further = takes.exposure_names.iter().map(|name| (Some(name.clone()), name.as_str()));
            let caption = ("Exposure", "Which of each frame's pictures is shown.");
            widgets::drop_down_row(ui, caption, &mut self.exposure, [(None, MAIN_EXPOSURE)].into_iter().chain(further));
        }
    }

    /// Choosing the rival makes the two change places.
    fn choose(&mut self, number: u32) {
        if self.rival == Some(number) {
            self.rival = self.take;
        }
        self.take = Some(number);
        self.is_switched_to_rival = false;
    }

    fn comparison_controls(&mut self, ui: &mut Ui, takes: &ShotTakes) {
        let numbers = takes.takes.iter().rev().map(|pictures| Some(pictures.take.number));
        let others = numbers.filter(|&number| number != self.take);
        let name = |number: Option<u32>| number.map_or("No other take".to_owned(), |number| format!("Take {number}"));
        let options: Vec<_> = [None].into_iter().chain(others).map(|number| (number, name(number))).collect();
        let caption = ("Compare with", "Plays a second take in step with the chosen one.");
        widgets::drop_down_row(ui, caption, &mut self.rival, options);
        if self.rival.is_some() {
            let comparisons = [(Comparison::SideBySide, "Side by side"), (Comparison::Switched, "One at a time")];
            widgets::tabs(ui, &mut self.comparison, &comparisons);
        }
    }
}

/// Returns whether it was clicked.
fn take_button(ui: &mut Ui, takes: &ShotTakes, pictures: &TakePictures, is_chosen: bool) -> bool {
    let remark = if takes.is_current(pictures) { ", current" } else { "" };
    let name = format!("Take {}{remark}", pictures.take.number);
    let progress = format!("{} of {} shot", pictures.shot_count, takes.shot.frame_count);
    let button = Button::selectable(is_chosen, name.as_str())
        .right_text(RichText::new(progress).size(theme::HINT_SIZE))
        .min_size([ui.available_width(), 0.0].into());
    let help = match &pictures.last_taken_at {
        Some(time) => format!("Its last picture was taken at {}.", local_time(time)),
        None => "It has no pictures.".to_owned(),
    };
    ui.add(button).on_hover_text(help).clicked()
}
