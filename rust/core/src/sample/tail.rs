//! Which end of the data is extreme, and how far a record reaches.

/// Which end of the data is extreme.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tail {
    /// Large values.
    #[default]
    Upper,
    /// Small values.
    Lower,
}

impl Tail {
    /// Turns the user's values into ones whose extremes are large, and back.
    pub fn orient(self, x: f64) -> f64 {
        if self == Self::Upper { x } else { 0.0 - x }
    }
}

/// The least and the most extreme of a record's values, oriented.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extent {
    /// The least extreme.
    pub lowest: f64,
    /// The most extreme.
    pub highest: f64,
}
