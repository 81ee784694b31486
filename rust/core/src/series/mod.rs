//! From a series to the positions of its independent extremes, and the time that it covers.
//!
//! Times are *ticks*: microseconds for a dated series, and steps for any other.

pub(crate) mod calendar;
pub(crate) mod extraction;
pub(crate) mod extremogram;
pub(crate) mod groups;
pub(crate) mod observed;
pub(crate) mod partition;
pub(crate) mod running;
pub(crate) mod runs;
pub(crate) mod schedule;
pub(crate) mod short_gaps;
pub(crate) mod storms;
pub(crate) mod timeline;
pub(crate) mod windows;
