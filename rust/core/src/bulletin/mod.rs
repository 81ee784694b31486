//! Flood frequency by Bulletin 17C: log-Pearson III, fitted by expected moments.
//!
//! `study` takes flows and `curve` gives them. Between the two, everything is in their base-10 logarithms.

mod covariance;
pub(crate) mod curve;
mod expected_moments;
mod grid;
mod low_outliers;
pub(crate) mod moments;
mod noncentral_t;
pub(crate) mod record;
pub(crate) mod skew;
pub(crate) mod study;
mod truncated;
