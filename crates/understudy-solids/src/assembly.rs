//! How a generation's solids go together. Every place and direction is in head space.

use serde_json::{Value, json};
use understudy_model::{Build, Point};

use super::{Mounting, SolidSettings, Tube, TubeShape};

#[derive(Clone, Debug)]
pub struct Assembly {
    pub build: Build,
    pub settings: SolidSettings,
    /// The direction in which each part comes off.
    pub pulls: Vec<Point>,
    /// The part that the others mount on.
    pub base: usize,
    pub pockets: Vec<Pocket>,
    pub socket: Option<Socket>,
    pub eyes: Vec<EyeSeat>,
}

/// The place where a part's magnet meets its partner in the base.
#[derive(Clone, Copy, Debug)]
pub struct Pocket {
    pub part: usize,
    pub at: Point,
}

/// It runs straight up from its mouth.
#[derive(Clone, Copy, Debug)]
pub struct Socket {
    pub tube: Tube,
    pub at: Point,
    pub depth_mm: f32,
}

#[derive(Clone, Copy, Debug)]
pub struct EyeSeat {
    pub centre: Point,
    pub diameter_mm: f32,
}

impl Assembly {
    /// The pockets that a part has, or its plugs.
    pub fn pockets_of(&self, part: usize) -> impl Iterator<Item = &Pocket> {
        self.pockets.iter().filter(move |pocket| pocket.part == part || part == self.base)
    }

    /// How many magnets each piece of a part takes.
    pub fn magnets(&self, part: usize) -> usize {
        if self.settings.mounting == Mounting::Magnets { self.pockets_of(part).count() } else { 0 }
    }

    /// The contents of `assembly.json`. Only masks have one, since they all share one pull.
    pub fn to_json(&self, part_names: &[String]) -> Value {
        let triple = |point: Point| <[f32; 3]>::from(point).map(rounded);
        let magnet = |pocket: &Pocket| json!({ "part": part_names[pocket.part], "at": triple(pocket.at) });
        let eye = |eye: &EyeSeat| json!({ "at": triple(eye.centre), "diameter_mm": rounded(eye.diameter_mm) });
        let socket = |socket: Socket| {
            let mut fields = json!({
                "at": triple(socket.at),
                "axis": [0, 1, 0],
                "side": [1, 0, 0],
                "width_mm": rounded(socket.tube.width_mm),
                "depth_mm": rounded(socket.depth_mm),
            });
            if socket.tube.shape == TubeShape::Round {
                fields["shape"] = "round".into();
            }
            fields
        };
        json!({
            "pull": triple(self.pulls[0]),
            "magnet_mm": self.settings.magnet_mm.map(rounded),
            "magnets": self.pockets.iter().map(magnet).collect::<Value>(),
            "socket": self.socket.map(socket),
            "eyes": self.eyes.iter().map(eye).collect::<Value>(),
        })
    }
}

/// To six decimals, so that 4.76 is not written as 4.760000228881836.
fn rounded(value: f32) -> f64 {
    (f64::from(value) * 1e6).round() / 1e6
}
