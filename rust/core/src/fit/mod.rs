//! Models, their estimators and their confidence limits.

pub(crate) mod design;
pub(crate) mod exact;
pub(crate) mod fitted;
pub(crate) mod interval;
pub(crate) mod lmoments;
pub(crate) mod model;
mod profile;
mod search;
pub(crate) mod spec;
pub(crate) mod target;
