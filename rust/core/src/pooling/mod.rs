//! Borrowing strength across a network of sites, without a model of the storms that they share.
//!
//! Each statistic comes with every year's influence on it, and those influences go through every step
//! that the statistic does. Their products then give its error, however the sites depend on each other.

pub(crate) mod law;
mod moments;
mod neighbours;
pub(crate) mod network;
mod shrink;
