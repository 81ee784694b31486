//! A level that allows for the choice: posteriors at several candidates, mixed.
//!
//! A test accepts a threshold, or an r, long before the bias of a far level is small beside its
//! standard error. The spread between the candidates shows that bias, where no resampling can.

pub(crate) mod chain;
pub(crate) mod gev;
mod grid;
pub(crate) mod importance;
pub(crate) mod pareto;
pub(crate) mod sandwich;
