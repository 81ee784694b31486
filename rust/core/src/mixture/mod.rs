//! A posterior of the law of a year's maximum, as weighted nodes, and what it says of any one year.

mod draws;
pub(crate) mod laws;
pub(crate) mod posterior;
pub(crate) mod spreads;
pub(crate) mod trend;
pub(crate) mod year;
