//! What libraries of each size would cost in material, printer time and money, and planning within such a limit.

mod compare;
mod estimate;
mod floor;
mod report;
mod sample;
mod within_limit;

pub use self::{
    compare::budget,
    estimate::{Estimate, LibraryCost},
    report::BudgetReport,
    within_limit::{Limit, plan_within},
};
