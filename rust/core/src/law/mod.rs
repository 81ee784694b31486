//! The laws that block maxima may follow. Each is one file, and one row of `table`.

mod formulas;
mod functions;
pub(crate) mod gev;
mod kappa;
mod logistic;
mod normal;
mod pearson;
pub(crate) mod table;
mod variate;
mod weibull;
