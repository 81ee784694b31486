//! One site's values, and the first look at them: their tail, gaps, storms and years.

pub(crate) mod codes;
pub(crate) mod gaps;
pub(crate) mod screen;
pub(crate) mod seasons;
pub(crate) mod short_gaps;
pub(crate) mod site;
pub(crate) mod storms;
pub(crate) mod years;
