//! The interface that other programs can rely on. It checks its arguments, and shows none of the solver's own types.

mod animation;
mod error;
mod options;
mod order;
mod solve;
#[cfg(test)]
mod tests;

pub use self::{
    animation::Animation,
    error::Error,
    options::Options,
    order::shooting_order,
    solve::{Library, solve},
};
