//! From a site's record to a level that allows for the choices made, with the checks on it.
//!
//! The record gives its `maxima`, which settle its `bounds`. A route (`ladder` for a series, and else
//! `candidates`) gives several `part`s, whose posteriors `average` mixes. `checks` then look at the whole.

pub(crate) mod average;
pub(crate) mod bounds;
mod candidates;
mod catalogue;
pub(crate) mod checks;
mod covariates;
mod ladder;
pub(crate) mod maxima;
pub(crate) mod options;
pub(crate) mod part;
mod process;
pub(crate) mod route;
pub(crate) mod run;
mod stormy_years;
