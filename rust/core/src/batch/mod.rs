//! The same work at many sites, each reduced to one row of numbers.

pub(crate) mod blocks;
pub(crate) mod fits;
pub(crate) mod grid;
pub(crate) mod reports;
