//! Makes a first shot for a character that came with no animation, so that there is something to plan and to shoot.
//!
//! The shot holds the face at rest, and then each of the character's mouths in turn, or each of its named shapes if it
//! has no known set of mouths. Those are the faces that an exact kit would have.

use anyhow::Result;
use understudy_import::named_shapes;
use understudy_model::{Character, Performance, numeric::Matrix};

use super::{prepared::PreparedImport, report::ImportedShot, request::ImportRequest};
use crate::workflow::plan::Kit;

const SHOT_NAME: &str = "face-test";
/// Long enough to see each face, and short enough to shoot them all in a few minutes.
const SECONDS_FOR_EACH_FACE: f64 = 0.25;
/// A face that lasts fewer frames than this may be taken for an in-between, and get no piece of its own.
const MIN_FRAMES_FOR_EACH_FACE: usize = 3;

/// Whether a character has any named shape besides its face at rest.
pub fn has_faces_to_test(character: &Character) -> bool {
    named_shapes(character).len() > 1
}

impl PreparedImport {
    /// Adds the shot. Unless the request names it, it is called after the character, since each can have one.
    pub(super) fn add_face_test(&mut self, request: &ImportRequest) -> Result<()> {
        let shapes = named_shapes(&self.character);
        let frames_for_each =
            ((SECONDS_FOR_EACH_FACE * self.report.fps).round() as usize).max(MIN_FRAMES_FOR_EACH_FACE);
        let mut coordinates = Matrix::zeros(0, self.character.space.rank());
        for index in Kit::usual().select(&shapes)? {
            for _ in 0..frames_for_each {
                coordinates.push_row(&shapes[index].coordinates);
            }
        }
        let name = request.shot.clone().unwrap_or(format!("{}-{SHOT_NAME}", self.report.character));
        let performance = Performance { coordinates, head_poses: Vec::new() };
        self.add_shots(&name, &performance, &ImportedShot::default(), request)
    }
}
