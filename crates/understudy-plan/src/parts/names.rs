//! Orders the regions of a divided face from the top down, and names each for where it lies.
//!
//! One region is called `face`, and two are `top` and `bottom`. Among more, each gets a level (`top`, `middle` or
//! `bottom`), then a side (`-left` or `-right`) if it lies on one, then a number if that name is taken. Left is the
//! character's own, which is +X.

use understudy_model::{Point, numeric::vector::argsort_descending};

/// A region with more than this share of its area on one side is named for that side. It is below 1 because a seam
/// down the middle of a face is seldom exactly on the plane of symmetry.
const MIN_SHARE_ON_SIDE: f32 = 0.85;
/// A region's level goes by its height, on a scale from 0 for the lowest region to 1 for the highest. These limits
/// round that height to the nearest of 0 (`bottom`), a half (`middle`) and 1 (`top`).
const TOP_ABOVE: f32 = 0.75;
const MIDDLE_ABOVE: f32 = 0.25;
/// Every region starts with this area, so that an empty one causes no division by zero.
const AREA_EPSILON_MM2: f32 = 1e-9;

/// A small piece of the skin, such as one triangle, and the region that it lies in.
pub struct SkinElement {
    pub region: usize,
    pub area_mm2: f32,
    pub centre: Point,
}

/// The parts that the regions become. Parts are numbered from the top down.
pub struct PartNames {
    /// For each region, the number of its part.
    pub part_of_region: Vec<u8>,
    /// For each part, its name.
    pub names: Vec<String>,
}

/// Area-weighted sums over the elements of one region.
#[derive(Clone)]
struct RegionSums {
    area_mm2: f32,
    left_area_mm2: f32,
    area_times_height: f32,
}

/// Names the regions `0..region_count`, of which there is at least one. Elements of any other region are ignored.
/// The head's plane of symmetry is `x = middle_x`.
pub fn name_parts(elements: impl Iterator<Item = SkinElement>, region_count: usize, middle_x: f32) -> PartNames {
    let empty = RegionSums { area_mm2: AREA_EPSILON_MM2, left_area_mm2: 0.0, area_times_height: 0.0 };
    let mut sums = vec![empty; region_count];
    for SkinElement { region, area_mm2, centre } in elements.filter(|element| element.region < region_count) {
        sums[region].area_mm2 += area_mm2;
        sums[region].left_area_mm2 += area_mm2 * f32::from(centre.x > middle_x);
        sums[region].area_times_height += area_mm2 * centre.y;
    }
    let heights: Vec<f32> = sums.iter().map(|sum| sum.area_times_height / sum.area_mm2).collect();
    let top_down = argsort_descending(&heights);
    let highest = heights[top_down[0]];
    let lowest = heights[top_down[region_count - 1]];

    let mut part_of_region = vec![0; region_count];
    let mut names = Vec::new();
    for (part, &region) in top_down.iter().enumerate() {
        let name = match region_count {
            1 => "face".to_owned(),
            2 => ["top", "bottom"][part].to_owned(),
            _ => {
                let level = level_name((heights[region] - lowest) / (highest - lowest));
                let side = side_suffix(sums[region].left_area_mm2 / sums[region].area_mm2);
                format!("{level}{side}")
            }
        };
        names.push(make_unique(&name, &names));
        part_of_region[region] = part as u8;
    }
    PartNames { part_of_region, names }
}

fn level_name(relative_height: f32) -> &'static str {
    if relative_height > TOP_ABOVE {
        "top"
    } else if relative_height > MIDDLE_ABOVE {
        "middle"
    } else {
        "bottom"
    }
}

fn side_suffix(share_on_left: f32) -> &'static str {
    if share_on_left > MIN_SHARE_ON_SIDE {
        "-left"
    } else if share_on_left < 1.0 - MIN_SHARE_ON_SIDE {
        "-right"
    } else {
        ""
    }
}

/// The first of `name`, `name-2`, `name-3` and so on that is not taken.
fn make_unique(name: &str, taken: &[String]) -> String {
    let mut candidate = name.to_owned();
    let mut number = 1;
    while taken.contains(&candidate) {
        number += 1;
        candidate = format!("{name}-{number}");
    }
    candidate
}
