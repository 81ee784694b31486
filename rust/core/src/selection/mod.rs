//! From candidates to a choice.

pub(crate) mod candidates;
pub(crate) mod discrepancy;
pub(crate) mod selector;
pub(crate) mod sequence;
pub(crate) mod stopping;
