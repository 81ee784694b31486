//! The same work at many sites, each reduced to one row of numbers.

pub(crate) mod blocks;
pub(crate) mod driver;
pub(crate) mod grid;
pub(crate) mod member;
pub(crate) mod row;
pub(crate) mod status;
