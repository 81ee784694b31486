//! Samples, laid out for vector code, and how their values were recorded.

pub(crate) mod blocks;
pub(crate) mod recording;
pub(crate) mod units;
