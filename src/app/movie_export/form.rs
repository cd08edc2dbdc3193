//! The options in the dialog that exports a movie: what it shows, and its format and size.

use anyhow::Result;
use egui::Ui;
use understudy_model::{FrameRange, text::count_noun};

use crate::{
    app::{open_project::OpenProject, widgets},
    export::{Codec, MOVIE_SIDE_PIXELS, MovieSize},
    project::{Project, Shot, TakeId},
    workflow::export::{ExportKind, ExportRequest},
};

const CODECS: [(Codec, &str); 2] = [(Codec::H264, "MP4, for watching"), (Codec::ProRes, "ProRes, for editing")];
const FULL_HD: [u32; 2] = [1920, 1080];
/// With `None`, the user types a width and a height.
const SIZES: [(Option<MovieSize>, &str); 7] = [
    (Some(MovieSize::Automatic), "Plays anywhere"),
    (Some(MovieSize::Height(720)), "720 pixels high"),
    (Some(MovieSize::Height(1080)), "1080 pixels high"),
    (Some(MovieSize::Exact(FULL_HD)), "HD, cropped to 16:9"),
    (Some(MovieSize::Exact([3840, 2160])), "4K, cropped to 16:9"),
    (Some(MovieSize::Full), "Every pixel"),
    (None, "Another size"),
];

/// What the user has chosen.
#[derive(Clone, PartialEq)]
pub struct Choices {
    is_whole_film: bool,
    /// Whether the plan is shown, in place of the photographs.
    is_preview: bool,
    /// An index into the shot's takes.
    take: usize,
    exposure: Option<String>,
    /// Frames count from 1.
    first_frame: usize,
    last_frame: usize,
    codec: Codec,
    size: Option<MovieSize>,
    typed_size: [u32; 2],
}

impl Default for Choices {
    fn default() -> Self {
        Self {
            is_whole_film: false,
            is_preview: false,
            take: 0,
            exposure: None,
            first_frame: 1,
            last_frame: 1,
            codec: Codec::default(),
            size: Some(MovieSize::default()),
            typed_size: FULL_HD,
        }
    }
}

impl Choices {
    pub fn kind(&self) -> ExportKind {
        if self.is_preview { ExportKind::Preview } else { ExportKind::Movie }
    }

    /// The file's name, before the shot and the take are added to it.
    pub fn base_name(&self) -> String {
        format!("{}.{}", if self.is_preview { "preview" } else { "movie" }, self.codec.extension())
    }

    fn frames(&self) -> FrameRange {
        FrameRange::from_indices(self.first_frame - 1..self.last_frame)
    }
}

/// One of the shot's takes, as it was when the dialog opened.
struct TakeSummary {
    number: u32,
    /// For each frame, whether it has a picture.
    is_shot: Vec<bool>,
    exposures: Vec<String>,
}

#[derive(Default)]
pub struct MovieForm {
    pub choices: Choices,
    shot_name: String,
    frame_count: usize,
    takes: Vec<TakeSummary>,
    /// The further exposures of all the shots' current takes.
    film_exposures: Vec<String>,
}

impl MovieForm {
    /// Chooses the whole of a shot in one take, which is the current one unless `take` is given.
    pub fn start_on(&mut self, project: &Project, shot: &Shot, take: Option<TakeId>) -> Result<()> {
        let Choices { codec, size, typed_size, .. } = self.choices;
        let choices = Choices { codec, size, typed_size, last_frame: shot.frame_count, ..Choices::default() };
        *self = Self { choices, shot_name: shot.name.clone(), frame_count: shot.frame_count, ..Self::default() };
        for (index, row) in project.takes(shot.id)?.into_iter().enumerate() {
            if Some(row.id) == take.or(shot.current_take) {
                self.choices.take = index;
            }
            let is_shot = project.shown_captures(shot, Some(row.id))?.iter().map(Option::is_some).collect();
            self.takes.push(TakeSummary { number: row.number, is_shot, exposures: project.exposure_names(row.id)? });
        }
        for take in project.shots()?.iter().filter_map(|shot| shot.current_take) {
            self.film_exposures.extend(project.exposure_names(take)?);
        }
        self.film_exposures.sort();
        self.film_exposures.dedup();
        Ok(())
    }

    /// Frames that are not shot yet are left out, which the form has said beforehand.
    pub fn request(&self) -> ExportRequest {
        let choices = &self.choices;
        let whole_film = ExportRequest {
            exposure: choices.exposure.clone(),
            size: choices.size.unwrap_or(MovieSize::Exact(choices.typed_size)),
            partial: true,
            ..ExportRequest::default()
        };
        if choices.is_whole_film {
            return whole_film;
        }
        ExportRequest {
            shot: Some(self.shot_name.clone()),
            take: self.takes.get(choices.take).map(|take| take.number),
            frames: Some(choices.frames()).filter(|frames| frames.indices().len() < self.frame_count),
            ..whole_film
        }
    }

    /// It is false if the movie is known to be empty.
    pub fn has_frames(&self) -> bool {
        self.choices.is_preview || self.choices.is_whole_film || self.photographed_count() > 0
    }

    /// How many of the chosen frames have a picture in the chosen take.
    fn photographed_count(&self) -> usize {
        let Some(take) = self.takes.get(self.choices.take) else { return 0 };
        take.is_shot[self.choices.frames().indices()].iter().filter(|&&is_shot| is_shot).count()
    }

    pub fn show(&mut self, ui: &mut Ui, open: &OpenProject) {
        if open.has_any_mesh() {
            let caption = ("Pictures", "The preview draws the animation beside the planned pieces, with no camera.");
            let kinds = [(false, "The photographs"), (true, "A preview of the plan")];
            widgets::drop_down_row(ui, caption, &mut self.choices.is_preview, kinds);
        }
        if open.shots.len() > 1 {
            let caption = ("Shots", "The whole film is every shot in order, each in its current take.");
            let extents = [(false, self.shot_name.as_str()), (true, "The whole film")];
            widgets::drop_down_row(ui, caption, &mut self.choices.is_whole_film, extents);
        }
        if !self.choices.is_preview {
            self.take_and_exposure_rows(ui);
        }
        if !self.choices.is_whole_film {
            self.range_rows(ui);
        }
        self.format_rows(ui);
    }

    fn take_and_exposure_rows(&mut self, ui: &mut Ui) {
        let choices = &mut self.choices;
        if !choices.is_whole_film && !self.takes.is_empty() {
            let labels = self.takes.iter().map(|take| {
                let count = take.is_shot.iter().filter(|&&is_shot| is_shot).count();
                format!("Take {}, {}", take.number, count_noun(count, "frame"))
            });
            let caption = ("Take", "Exporting another take does not make it the current one.");
            widgets::drop_down_row(ui, caption, &mut choices.take, labels.enumerate());
        }
        let take = self.takes.get(choices.take).filter(|_| !choices.is_whole_film);
        let names = take.map_or(&self.film_exposures, |take| &take.exposures);
        choices.exposure.take_if(|name| !names.contains(name));
        if !names.is_empty() {
            let further = names.iter().map(|name| (Some(name.clone()), name.as_str()));
            let caption = ("Exposure", "Which of each frame's pictures the movie shows.");
            widgets::drop_down_row(ui, caption, &mut choices.exposure, [(None, "Main")].into_iter().chain(further));
        }
    }

    fn range_rows(&mut self, ui: &mut Ui) {
        let Choices { first_frame, last_frame, .. } = &mut self.choices;
        let frames = 1..=self.frame_count;
        widgets::number_row(ui, ("First frame", "The movie starts here."), first_frame, frames.clone(), 0.2, "");
        *last_frame = (*last_frame).max(*first_frame);
        widgets::number_row(ui, ("Last frame", "The movie ends after this."), last_frame, frames, 0.2, "");
        *first_frame = (*first_frame).min(*last_frame);

        let missing_count = self.choices.frames().indices().len() - self.photographed_count();
        if !self.has_frames() {
            widgets::warning(ui, "None of these frames has been shot yet.");
        } else if missing_count > 0 && !self.choices.is_preview {
            widgets::hint(ui, format!("The movie leaves out {} still to be shot.", count_noun(missing_count, "frame")));
        }
    }

    fn format_rows(&mut self, ui: &mut Ui) {
        let choices = &mut self.choices;
        let caption =
            ("Format", "An MP4 is small and plays anywhere. ProRes is much larger, and loses almost nothing.");
        widgets::drop_down_row(ui, caption, &mut choices.codec, CODECS);
        let caption = ("Size", "Plays anywhere keeps the whole picture, at up to 4K. A cropped size keeps its middle.");
        widgets::drop_down_row(ui, caption, &mut choices.size, SIZES);
        if choices.size.is_none() {
            for (name, side) in ["Width", "Height"].into_iter().zip(&mut choices.typed_size) {
                let caption = (name, "An even number. Pictures of another shape are cropped about their middle.");
                widgets::number_row(ui, caption, side, MOVIE_SIDE_PIXELS, 2.0, " pixels");
            }
        }
    }
}
