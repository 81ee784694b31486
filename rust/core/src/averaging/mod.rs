//! A level that allows for the choice: posteriors at several candidates, mixed.
//!
//! A test accepts a threshold, or an r, long before the bias of a far level is small beside its
//! standard error. The spread between the candidates shows that bias, where no resampling can.

pub(crate) mod chain;
mod grid;
pub(crate) mod importance;
mod integrand;
pub(crate) mod quadrature;
pub(crate) mod sandwich;
