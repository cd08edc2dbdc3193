//! What a user asks an import to do.

use std::path::PathBuf;

use understudy_import::{FrameRates, HeadOptions};
use understudy_model::{Frame, FrameRange};

/// The frame rate of a film whose user gives none: that of the cinema.
pub(super) const DEFAULT_FPS: f64 = 24.0;
/// The printed height of all that is imported, if the user gives no height.
const DEFAULT_HEIGHT_MM: f32 = 50.0;

#[derive(Clone, Debug)]
pub struct ImportRequest {
    /// Scenes, meshes and point caches. They give the character, and its animation unless there are `curves`.
    pub files: Vec<PathBuf>,
    /// Files of animation curves that drive the character's rig. Each makes a shot.
    pub curves: Vec<PathBuf>,
    /// Picture files, or folders of them, for the textures that the character's materials name.
    pub textures: Vec<PathBuf>,
    /// The name of the character to make or add to.
    pub character: Option<String>,
    /// The shot's name, where the import has exactly one animation.
    pub shot: Option<String>,
    pub rates: FrameRates,
    /// Whether the user gave the film's rate. If not, a shot that is replaced keeps its own, and a new one gets the
    /// film's.
    pub is_fps_given: bool,
    /// Which meshes make up a new character, and how they are turned and scaled.
    pub framing: HeadOptions,
    /// Whether the user gave the height in `framing`. If so, an existing character must already have that height.
    pub is_height_given: bool,
    /// A table that says which curve drives which shape. Curves and shapes that it does not name are still matched
    /// automatically.
    pub mapping: Option<PathBuf>,
    /// Whether the curves' yaw, pitch and roll turn the head.
    pub head_angles: bool,
    /// The frames to take from each animation. By default all are taken.
    pub frames: Option<FrameRange>,
    /// Frames that begin a new shot.
    pub cuts: Vec<Frame>,
    /// A sound file that starts at the animation's first frame.
    pub sound: Option<PathBuf>,
    /// Whether a new character that has shapes but no animation gets a shot that goes through its faces.
    pub wants_face_test: bool,
}

impl Default for ImportRequest {
    fn default() -> Self {
        Self {
            files: Vec::new(),
            curves: Vec::new(),
            textures: Vec::new(),
            character: None,
            shot: None,
            rates: FrameRates { fps: DEFAULT_FPS, source_fps: None },
            is_fps_given: false,
            framing: HeadOptions { height_mm: DEFAULT_HEIGHT_MM, ..HeadOptions::default() },
            is_height_given: false,
            mapping: None,
            head_angles: false,
            frames: None,
            cuts: Vec::new(),
            sound: None,
            wants_face_test: false,
        }
    }
}
