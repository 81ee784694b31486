//! From a sequence of tests to a choice.

pub(crate) mod candidates;
pub(crate) mod stopping;
