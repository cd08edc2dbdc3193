//! What a user does in each workspace of a planned film, without waiting for the jobs that this sets off.

use egui::{Key, vec2};

use super::driver::Driver;

const HEADS: &str = "The source beside the stop-motion version";
const WORKSPACES: [&str; 4] = ["Print", "Inventory", "Shoot", "Plan"];

/// Panics if the window does not follow.
pub fn run(driver: &mut Driver) {
    driver.scene = "Opening the film";
    driver.wait_for(HEADS);

    // Each stroke begins the planning again.
    driver.scene = "Plan, while planning";
    driver.click("Start afresh");
    driver.click("Paint");
    paint(driver);
    driver.wait_for("↶ Undo: change the paint on the face");
    paint(driver);
    scrub(driver);
    driver.wait_for("Apply");

    driver.scene = "Plan, while the cost is worked out";
    scrub(driver);
    paint(driver);

    driver.scene = "Print, while solids are made and exported";
    driver.click("Print");
    driver.click("Export plates");
    for tab in ["Piece", "Assembly", "Plates", "Budget"] {
        driver.click(tab);
        driver.drag_in_middle(&format!("dragging in {tab}"));
    }

    driver.scene = "Inventory, while thumbnails are drawn";
    driver.click("Inventory");
    driver.watch("looking at the pieces");
    driver.click("Select all");

    driver.scene = "Shoot, during those jobs";
    driver.click("Shoot");
    driver.press_repeatedly("stepping through the frames", Key::ArrowDown);

    driver.scene = "Plan, during those jobs";
    driver.click("Plan");
    paint(driver);
    scrub(driver);

    driver.scene = "Switching workspace";
    for workspace in WORKSPACES.repeat(2) {
        driver.click(workspace);
    }
}

/// Makes one stroke across the face of the left head.
fn paint(driver: &mut Driver) {
    let heads = driver.wait_for(HEADS);
    driver.drag("painting", heads.lerp_inside(vec2(0.2, 0.5)), heads.lerp_inside(vec2(0.3, 0.5)));
}

fn scrub(driver: &mut Driver) {
    let timeline = driver.wait_for("Timeline");
    driver.drag("scrubbing", timeline.lerp_inside(vec2(0.2, 0.5)), timeline.lerp_inside(vec2(0.8, 0.5)));
    assert!(!driver.has_words("Frame 1 of"), "scrubbing did not move the frame");
}
