//! Two variables at once: their storms, their margins, and how their extremes go together.
//!
//! All values here are oriented, so extremes are high. A *side* is 0 for the first variable and 1 for the second.

mod align;
pub(crate) mod answers;
mod chi;
mod conditional;
pub(crate) mod events;
mod lag;
pub(crate) mod limits;
mod logistic;
mod margin;
pub(crate) mod model;
mod pairing;
pub(crate) mod sample;
pub(crate) mod sampling;
mod simulate;
