//! A sample joined to a specification: designs, likelihoods and priors. Nothing is estimated here.

pub(crate) mod basis;
mod cells;
pub(crate) mod censored;
pub(crate) mod checks;
pub(crate) mod design;
pub(crate) mod durations;
pub(crate) mod exact;
pub(crate) mod history;
pub(crate) mod likelihood;
mod marginal;
pub(crate) mod points;
pub(crate) mod prior;
mod process;
pub(crate) mod scaling;
pub(crate) mod scenario;
pub(crate) mod scheme;
mod simulate;
mod simulate_history;
pub(crate) mod spec;
