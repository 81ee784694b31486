//! Numbers derived from a fit or a posterior. Each has a file, with all that is particular to it.

pub(crate) mod attribution;
pub(crate) mod coefficient;
pub(crate) mod conditions;
pub(crate) mod function;
pub(crate) mod level;
pub(crate) mod mean;
pub(crate) mod probability;
pub(crate) mod question;
