//! Arithmetic with no statistics in it.

pub(crate) mod arrays;
pub(crate) mod chi_squares;
pub(crate) mod elementary;
pub(crate) mod gamma;
pub(crate) mod instructions;
pub(crate) mod jet;
pub(crate) mod kernel;
pub(crate) mod lanes;
pub(crate) mod newton;
pub(crate) mod nodes;
pub(crate) mod normal;
pub(crate) mod pearson;
pub(crate) mod quadratic;
pub(crate) mod quantile_regression;
pub(crate) mod sorted;
pub(crate) mod spectrum;
pub(crate) mod weighted;
