//! Arranges rectangles in blocks, each of which fits on a page. Lengths are in millimetres.
//!
//! Each rectangle in turn goes as high as it can in the current block, and then as far to the left. Small pictures thus
//! fill the room beside a large one.

use super::super::page::Area;

/// The room that is left between two rectangles.
const GAP_MM: f32 = 4.0;

/// Places rectangles of these widths and heights, in their order. Positions are from a block's top left corner.
/// A rectangle that is larger than `room` gets a block of its own.
pub fn arrange(sizes: &[[f32; 2]], room: [f32; 2]) -> Vec<Vec<Area>> {
    let mut blocks: Vec<Vec<Area>> = Vec::new();
    for &[width, height] in sizes {
        if let Some(block) = blocks.last_mut()
            && let Some(place) = highest_free_place(block, [width, height], room)
        {
            block.push(place);
        } else {
            blocks.push(vec![Area { left: 0.0, top: 0.0, width, height }]);
        }
    }
    blocks
}

fn highest_free_place(taken: &[Area], [width, height]: [f32; 2], [room_width, room_height]: [f32; 2]) -> Option<Area> {
    let right_of = |area: &Area| area.left + area.width + GAP_MM;
    let below = |area: &Area| area.top + area.height + GAP_MM;
    let are_apart =
        |a: &Area, b: &Area| right_of(a) <= b.left || right_of(b) <= a.left || below(a) <= b.top || below(b) <= a.top;
    let lefts = || taken.iter().map(right_of).chain([0.0]);
    let tops = taken.iter().map(below).chain([0.0]);
    tops.flat_map(|top| lefts().map(move |left| Area { left, top, width, height }))
        .filter(|place| place.left + width <= room_width && place.top + height <= room_height)
        .filter(|place| taken.iter().all(|other| are_apart(place, other)))
        .min_by(|a, b| a.top.total_cmp(&b.top).then(a.left.total_cmp(&b.left)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_pictures_go_beside_a_large_one_and_the_rest_start_a_new_block() {
        let sizes = [[100.0, 80.0], [40.0, 30.0], [30.0, 30.0], [30.0, 30.0], [150.0, 150.0]];
        let corners = |block: Vec<Area>| block.iter().map(|area| [area.left, area.top]).collect::<Vec<_>>();
        let blocks: Vec<_> = arrange(&sizes, [180.0, 200.0]).into_iter().map(corners).collect();
        assert_eq!(blocks, [vec![[0.0, 0.0], [104.0, 0.0], [148.0, 0.0], [104.0, 34.0]], vec![[0.0, 0.0]]]);
    }
}
