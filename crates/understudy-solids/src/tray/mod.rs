//! Printed things other than faces: the storage tray, and the test piece for the fit of magnets and of the neck's tube.

mod blocks;
mod fit_test;
mod storage;

pub use self::{
    fit_test::fit_test_solid,
    storage::{tray_pitch, tray_solid},
};
