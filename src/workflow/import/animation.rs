//! One animation that an import has read, from a scene or from a file of curves.

use understudy_import::ImportedClip;

use super::report::ImportedShot;
use crate::project::Dialogue;

/// One animation that has been read, before it is cut into shots.
pub struct Animation {
    pub clip: ImportedClip,
    /// The name of the file that it came from, without the extension.
    pub file_stem: String,
    /// What the report is to say of each of its shots, beside the name and the length.
    pub report_template: ImportedShot,
    /// What is heard at each frame. It is empty unless the animation came from cues.
    pub dialogue: Vec<Dialogue>,
}
