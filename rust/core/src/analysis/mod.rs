//! The one path from a site's record to its fit, its evidence and its notes.

pub(crate) mod answers;
pub(crate) mod fit_checks;
pub(crate) mod recipe;
