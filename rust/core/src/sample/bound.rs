//! A level that the variable cannot pass, on the side of its extremes.

/// No level lies beyond it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bound {
    /// The bound, oriented.
    pub level: f64,
    /// Whether the model is of the logarithm of the distance from it, as for a flow that never ceases.
    /// Otherwise the model is of the values themselves, which are cut off there.
    pub is_logged: bool,
}

impl Bound {
    /// An oriented value on the model's scale. It is infinite if it cannot be reached.
    pub(crate) fn to_model(self, x: f64) -> f64 {
        match x {
            _ if x > self.level => f64::INFINITY,
            _ if self.is_logged => -(self.level - x).ln(),
            _ => x,
        }
    }

    /// The oriented value of one on the model's scale.
    pub(crate) fn to_data(self, y: f64) -> f64 {
        match y {
            _ if self.is_logged => self.level - (-y).exp(),
            _ if y > self.level => self.level,
            _ => y,
        }
    }
}
