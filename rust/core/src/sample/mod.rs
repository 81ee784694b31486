//! Samples, laid out for vector code, and how their values were recorded.

pub(crate) mod atom;
pub(crate) mod blocks;
pub(crate) mod bound;
pub(crate) mod decimals;
pub(crate) mod drawn;
pub(crate) mod excesses;
pub(crate) mod frequencies;
pub(crate) mod observation;
pub(crate) mod recording;
pub(crate) mod step;
pub(crate) mod tail;
pub(crate) mod units;
