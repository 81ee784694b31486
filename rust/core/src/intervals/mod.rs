//! Confidence limits by the profile likelihood, the delta method and the bootstrap.

mod atom;
mod compressed;
pub(crate) mod draws;
mod frontier;
mod inversion;
pub(crate) mod limits;
mod mean;
mod profile;
