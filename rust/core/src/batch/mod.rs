//! The same analysis at many independent sites.

pub(crate) mod job;
pub(crate) mod sites;
