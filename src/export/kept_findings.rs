//! Keeps what the check of a piece's fit has found in the project's cache, so that the same solids are tried only once.

use serde::{Deserialize, Serialize};
use understudy_solids::{FitFindings, Flaw, FlawKind};

use crate::{
    project::{CacheKey, SolidCache},
    stage::PieceSolid,
};

#[derive(Serialize, Deserialize)]
struct KeptFindings {
    flaws: Vec<KeptFlaw>,
    thin_mm2: f32,
}

#[derive(Serialize, Deserialize)]
struct KeptFlaw {
    #[serde(with = "KeptFlawKind")]
    kind: FlawKind,
    places: Vec<[f32; 3]>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "FlawKind")]
enum KeptFlawKind {
    Overlaps { other_part: usize, mm3: f64 },
    Trapped { share: f32 },
    BadPocket,
    BadSocket,
    BlocksNeck,
}

/// The key of the findings for one solid, when it is tried against `head`, which has one piece of each part.
pub fn findings_key(tried: &PieceSolid, head: &[&PieceSolid]) -> CacheKey {
    head.iter().fold(tried.key.with_text("fit"), |key, other| key.with_value(other.key))
}

pub fn read_findings(cache: &SolidCache, key: CacheKey) -> Option<FitFindings> {
    let KeptFindings { flaws, thin_mm2 } = cache.read_json(key)?;
    let restore = |KeptFlaw { kind, places }| Flaw { kind, places: places.into_iter().map(Into::into).collect() };
    Some(FitFindings { flaws: flaws.into_iter().map(restore).collect(), thin_mm2 })
}

pub fn keep_findings(cache: &SolidCache, key: CacheKey, FitFindings { flaws, thin_mm2 }: &FitFindings) {
    let keep =
        |flaw: &Flaw| KeptFlaw { kind: flaw.kind, places: flaw.places.iter().map(|&place| place.into()).collect() };
    cache.write_json(key, &KeptFindings { flaws: flaws.iter().map(keep).collect(), thin_mm2: *thin_mm2 });
}
