//! Models, their estimators and their confidence limits.

pub(crate) mod alternate;
mod checks;
pub(crate) mod design;
pub(crate) mod exact;
pub(crate) mod fitted;
mod frontier;
pub(crate) mod interval;
pub(crate) mod lmoments;
mod marginal;
pub(crate) mod model;
pub(crate) mod pickands;
mod posterior_mean;
pub(crate) mod prior;
mod profile;
mod search;
mod simulate;
pub(crate) mod spec;
pub(crate) mod target;
