//! From a series to the positions of its independent extremes. Calendars are the caller's job.

pub(crate) mod groups;
pub(crate) mod runs;
pub(crate) mod storms;
