//! The digital heads, which are renderings drawn over live view, and their line-up with the real puppet.
//!
//! A *view* is a head's turn, place and size in the picture, and its *line-up* is the view that lays it over the
//! puppet. To line a head up, the animator either drags it, or marks pairs of points: one on the digital head, and then
//! the same one on the puppet. The view that best maps the first points to the second is then solved for. An *actor* is
//! a character's index among the characters of the shot, and the *canvas* is the size in pixels of the picture on show.

use anyhow::{Context, Result, ensure};
use image::RgbaImage;
use understudy_model::{Frame, PinholeCamera, Point, View};
use understudy_pictures::{Quality, line_up};

use super::take_state::TakeState;
use crate::{
    project::{Project, ShotId, XSheet},
    stage::{FaceVersion, PosedHead, PosedScene, Stage, StandIn},
};

/// Fewer points than this leave the head free to turn about the line through them.
const MIN_MARKED_PAIRS: usize = 3;
/// The limits of a view's size in picture heights, which keep a dragged head from vanishing or swamping the picture.
const MIN_VIEW_SIZE: f32 = 0.02;
const MAX_VIEW_SIZE: f32 = 8.0;
/// The limits of a view's distance, in multiples of the head's largest dimension. Much nearer, the lens is inside the
/// head; farther, perspective hardly changes.
const MIN_VIEW_DISTANCE: f32 = 1.5;
const MAX_VIEW_DISTANCE: f32 = 100.0;

const NO_SUCH_ACTOR: &str = "that character is not in this shot";

struct Mark {
    /// A point on the posed digital head.
    head_point: Point,
    /// The pixel at which the puppet has that point, once it is marked.
    puppet_pixel: Option<[f32; 2]>,
}

/// The view that best fits the marks.
pub struct SolvedLineUp {
    pub view: View,
    /// The root mean square distance that is left between the marked pairs.
    error_pixels: f32,
    pair_count: usize,
}

impl SolvedLineUp {
    /// Says how good the fit is, as far as the marks can tell. Three pairs are six numbers and a view has seven
    /// unknowns, so three fit however badly they are marked.
    pub fn describe(&self) -> String {
        let Self { error_pixels, pair_count, .. } = self;
        if *pair_count > MIN_MARKED_PAIRS {
            format!("Lined up. The {pair_count} points miss by {error_pixels:.1} pixels on average.")
        } else {
            "Lined up on three points, which cannot show how good the fit is. Mark a fourth, and line up again.".into()
        }
    }
}

pub struct DigitalHeads {
    stage: Stage,
    marks: Vec<Mark>,
    /// The actor whose head was marked last.
    marked_actor: usize,
}

impl DigitalHeads {
    pub fn load(project: &Project, sheet: &XSheet) -> Result<Self> {
        Ok(Self { stage: Stage::load(project, sheet)?, marks: Vec::new(), marked_actor: 0 })
    }

    /// Reads a shot's characters and their line-ups again. The cached meshes are kept, since pieces never change.
    pub fn reload(&mut self, project: &Project, sheet: &XSheet) -> Result<()> {
        self.stage.actors = Stage::load(project, sheet)?.actors;
        Ok(())
    }

    /// Whether any character of the shot has a mesh.
    pub fn has_heads(&self) -> bool {
        !self.stage.actors.is_empty()
    }

    /// What is shown in place of a frame's photograph: the heads and the kits' puppets, or else a card.
    pub fn render_unshot(
        &mut self,
        project: &Project,
        sheet: &XSheet,
        frame: Frame,
        look: FaceVersion,
        canvas: [u32; 2],
    ) -> Result<RgbaImage> {
        let mut scene = self.stage.pose_whole_cast(project, sheet, frame, look)?;
        if sheet.parts.is_empty() {
            scene.stand_ins.push(StandIn::UnshotCard(frame));
        }
        Ok(scene.render(canvas, Quality::Quick))
    }

    /// The heads at a frame, on a transparent background.
    pub fn render(
        &mut self,
        project: &Project,
        sheet: &XSheet,
        frame: Frame,
        look: FaceVersion,
        canvas: [u32; 2],
    ) -> Result<RgbaImage> {
        Ok(self.stage.pose(project, sheet, frame, look)?.render(canvas, Quality::Quick))
    }

    /// The planned pieces at a frame, standing where they would with no line-up. The virtual camera photographs this,
    /// so that its puppet stays put while the digital head is moved. A shot with no pieces has a bouncing ball.
    pub fn pose_without_line_up(&mut self, project: &Project, sheet: &XSheet, frame: Frame) -> Result<PosedScene> {
        let mut scene = self.stage.pose_whole_cast(project, sheet, frame, FaceVersion::Planned)?;
        if sheet.parts.is_empty() {
            scene.stand_ins.push(StandIn::Ball(sheet.pose_of(frame).first));
        }
        for (head, actor) in scene.heads.iter_mut().zip(&self.stage.actors) {
            head.view = actor.default_view;
        }
        Ok(scene)
    }

    /// For each actor: where it stands, and where it would with no line-up.
    pub fn views(&self) -> Vec<[View; 2]> {
        self.stage.actors.iter().map(|actor| [actor.view, actor.default_view]).collect()
    }

    /// Moves an actor's head, within the limits of size and distance.
    pub fn set_view(&mut self, actor: usize, view: View) -> Result<()> {
        let actor = self.stage.actors.get_mut(actor).context(NO_SUCH_ACTOR)?;
        actor.view = View {
            size: view.size.clamp(MIN_VIEW_SIZE, MAX_VIEW_SIZE),
            distance: view.distance.clamp(MIN_VIEW_DISTANCE, MAX_VIEW_DISTANCE),
            ..view
        };
        Ok(())
    }

    /// Stores where an actor's head now stands as its line-up for the shot.
    pub fn store_view(&self, project: &Project, shot: ShotId, actor: usize) -> Result<()> {
        let actor = self.stage.actors.get(actor).context(NO_SUCH_ACTOR)?;
        project.set_line_up(shot, actor.id, actor.view)
    }

    /// Completes the last pair with a pixel of the puppet if it lacks one, or else starts a pair on the digital head.
    pub fn mark(
        &mut self,
        project: &Project,
        take: &TakeState,
        actor: usize,
        pixel: [f32; 2],
        canvas: [u32; 2],
    ) -> Result<()> {
        if let Some(mark) = self.marks.last_mut()
            && mark.puppet_pixel.is_none()
        {
            mark.puppet_pixel = Some(pixel);
            return Ok(());
        }
        let scene = self.live_scene(project, take)?;
        ensure!(actor < scene.heads.len(), NO_SUCH_ACTOR);
        let head_point = scene
            .pick(actor, canvas, pixel)
            .context("click on the digital head first, then on the same point of the puppet")?;
        self.marks.push(Mark { head_point, puppet_pixel: None });
        self.marked_actor = actor;
        Ok(())
    }

    pub fn has_marks(&self) -> bool {
        !self.marks.is_empty()
    }

    pub fn clear_marks(&mut self) {
        self.marks.clear();
    }

    /// Each mark's pixel on the digital head, and on the puppet. There are none if the marked head cannot be posed, as
    /// when it is not in the shot that has since been opened.
    pub fn mark_pixels(
        &mut self,
        project: &Project,
        take: &TakeState,
        canvas: [u32; 2],
    ) -> Vec<([f32; 2], Option<[f32; 2]>)> {
        let Ok(head) = self.live_head(project, take, self.marked_actor) else { return Vec::new() };
        let lens = PinholeCamera::new(head.view, head.bounds, canvas);
        self.marks.iter().map(|mark| (lens.project(mark.head_point).xy().into(), mark.puppet_pixel)).collect()
    }

    /// Finds the view that fits the marked pairs, and clears them unless they need a fourth. The head is not moved yet.
    pub fn solve_line_up(
        &mut self,
        project: &Project,
        take: &TakeState,
        actor: usize,
        canvas: [u32; 2],
    ) -> Result<SolvedLineUp> {
        let pairs: Vec<_> = self.marks.iter().filter_map(|mark| Some((mark.head_point, mark.puppet_pixel?))).collect();
        ensure!(
            pairs.len() >= MIN_MARKED_PAIRS,
            "mark at least three points, such as the outer corners of the eyes and the tip of the nose"
        );
        let head = self.live_head(project, take, actor)?;
        let (view, error_pixels) = line_up(head.view, head.bounds, canvas, &pairs);
        if pairs.len() > MIN_MARKED_PAIRS {
            self.marks.clear();
        }
        Ok(SolvedLineUp { view, error_pixels, pair_count: pairs.len() })
    }

    /// An actor's head, posed for the frame at which live view stands.
    fn live_head(&mut self, project: &Project, take: &TakeState, actor: usize) -> Result<PosedHead> {
        self.live_scene(project, take)?.heads.into_iter().nth(actor).context(NO_SUCH_ACTOR)
    }

    fn live_scene(&mut self, project: &Project, take: &TakeState) -> Result<PosedScene> {
        self.stage.pose(project, take.sheet(), take.live_frame(), FaceVersion::Planned)
    }
}
