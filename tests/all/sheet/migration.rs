//! A project from before frames had an identity keeps all that was attached to their numbers.

use std::path::Path;

use super::{column, pictures};
use crate::support::{Studio, copy_folder};

#[test]
fn what_was_attached_to_a_number_is_attached_to_its_frame() {
    let studio = Studio::empty();
    copy_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/projects/4"), &studio.path(""));
    // The shot has four frames, and its first is photographed. It once had six, and the same picture served the last.
    studio.execute_sql(
        "DELETE FROM still_range;
        INSERT INTO still_range VALUES (1, 1, 2), (1, 3, 6);
        INSERT INTO frame_weight VALUES (1, 3, 5);
        INSERT INTO frame_capture VALUES (1, 6, 1, 'chosen');
        UPDATE assignment SET pinned = 1 WHERE frame = 4;
        UPDATE step SET position = position + 10 WHERE frame = 2",
    );
    let project = studio.project();
    let shot = project.shot_named("nod").unwrap();
    let sheet = project.xsheet(&shot).unwrap();
    assert_eq!(sheet.still_ranges(), ["1-2".parse().unwrap(), "3-4".parse().unwrap()]);
    assert_eq!(sheet.shooting_order().map(|frame| frame.0).collect::<Vec<_>>(), [1, 3, 4, 2]);
    assert_eq!(project.frame_weights(shot.id).unwrap(), [("3".parse().unwrap(), 5.0)]);
    let pins = project.assignment(shot.id, sheet.parts[0].id).unwrap();
    assert_eq!(pins.iter().map(|assigned| assigned.is_pinned()).collect::<Vec<_>>(), [false, false, false, true]);

    studio.run("sheet film insert 0");
    assert_eq!(column(&studio, "nod", "note"), ["", "", "blink", "", ""]);
    project.put_shot("nod", 6, shot.fps).unwrap();
    assert_eq!(pictures(&studio, "nod"), "-1----1", "the picture past the end comes back with its frame");
}
