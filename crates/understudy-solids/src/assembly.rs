//! Describes how the printed parts of a head go together: how each comes off, and where the magnets, the neck's socket
//! and the eyes are. Every place and direction is in head space, in millimetres. Parts are given by their indices. The
//! *core* is the part that never moves.

use serde_json::{Value, json};
use understudy_model::{ConstructionKind, Point};

use crate::{
    settings::{Mounting, SolidSettings},
    tube::{Tube, TubeShape},
};

#[derive(Clone, Debug)]
pub struct Assembly {
    /// Whether the pieces are masks or shells.
    pub build: ConstructionKind,
    pub settings: SolidSettings,
    /// For each part, the unit direction in which it comes off.
    pub pulls: Vec<Point>,
    /// The part that the others mount on. It is the core, if there is one.
    pub base: usize,
    pub pockets: Vec<Pocket>,
    /// `None` for shells, and for masks if the user wants no socket.
    pub socket: Option<Socket>,
    /// It is empty for shells, and for masks whose eyes are printed.
    pub eyes: Vec<EyeSeat>,
}

/// The place where a part's magnet meets its partner in the base.
#[derive(Clone, Copy, Debug)]
pub struct Pocket {
    pub part: usize,
    /// The centre of the pocket's opening.
    pub mouth: Point,
}

/// The hole in the core that takes the neck's tube. It runs straight up, along Y.
#[derive(Clone, Copy, Debug)]
pub struct Socket {
    pub tube: Tube,
    /// The centre of the hole's opening.
    pub mouth: Point,
    /// How far the hole runs up from its mouth.
    pub depth_mm: f32,
}

/// Where the core holds an eyeball that is not printed.
#[derive(Clone, Copy, Debug)]
pub struct EyeSeat {
    pub centre: Point,
    pub diameter_mm: f32,
}

impl Assembly {
    /// The pockets that a part has. The base is given those of all the parts, since it has a partner for each: a pocket
    /// or a plug.
    pub fn pockets_of(&self, part: usize) -> impl Iterator<Item = &Pocket> {
        self.pockets.iter().filter(move |pocket| pocket.part == part || part == self.base)
    }

    /// How many magnets each piece of a part takes. It is zero if the pieces mount on plugs.
    pub fn magnet_count(&self, part: usize) -> usize {
        if self.settings.mounting == Mounting::Magnets { self.pockets_of(part).count() } else { 0 }
    }

    /// The contents of `assembly.json`. Only masks have that file, since it gives one pull for all parts.
    pub fn to_json(&self, part_names: &[String]) -> Value {
        let magnet = |pocket: &Pocket| json!({ "part": part_names[pocket.part], "at": rounded_point(pocket.mouth) });
        let eye = |eye: &EyeSeat| json!({ "at": rounded_point(eye.centre), "diameter_mm": rounded(eye.diameter_mm) });
        json!({
            "pull": rounded_point(self.pulls[0]),
            "magnet_mm": self.settings.magnet_mm.map(rounded),
            "magnets": self.pockets.iter().map(magnet).collect::<Value>(),
            "socket": self.socket.map(socket_json),
            "eyes": self.eyes.iter().map(eye).collect::<Value>(),
        })
    }
}

fn socket_json(socket: Socket) -> Value {
    let mut fields = json!({
        "at": rounded_point(socket.mouth),
        "axis": [0, 1, 0],
        "side": [1, 0, 0],
        "width_mm": rounded(socket.tube.width_mm),
        "depth_mm": rounded(socket.depth_mm),
    });
    if socket.tube.shape == TubeShape::Round {
        fields["shape"] = "round".into();
    }
    fields
}

fn rounded_point(point: Point) -> [f64; 3] {
    <[f32; 3]>::from(point).map(rounded)
}

/// Rounds to six decimals, so that 4.76 is not written as 4.760000228881836.
fn rounded(value: f32) -> f64 {
    (f64::from(value) * 1e6).round() / 1e6
}
