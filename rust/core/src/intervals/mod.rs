//! Confidence limits by the profile likelihood, the delta method and the bootstrap.

pub(crate) mod draws;
pub(crate) mod limits;
