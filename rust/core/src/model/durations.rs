//! How the intensity of rain falls with its duration (Koutsoyiannis et al., 1998).

/// Location and scale are those of one hour, times `((d + offset) / (1 + offset))^(−exponent)` for `d` hours.
///
/// Each of the two is fixed, or else a slope of the location. A row of its design is a 1, then `d`, then
/// a 0 if both are free.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Durations {
    /// The exponent, if it is fixed.
    pub exponent: Option<f64>,
    /// The offset in hours, if it is fixed.
    pub offset: Option<f64>,
}

/// The logarithm of the factor, with its derivatives in the free slopes.
pub(crate) struct Growth {
    pub value: f64,
    pub gradient: [f64; 2],
    pub hessian: [[f64; 2]; 2],
}

impl Durations {
    /// How many of the two are estimated.
    pub(crate) fn free(&self) -> usize {
        usize::from(self.exponent.is_none()) + usize::from(self.offset.is_none())
    }

    /// The logarithm of the ratio that is raised to the exponent.
    pub(crate) fn log_ratio(hours: f64, offset: f64) -> f64 {
        (hours + offset).ln() - offset.ln_1p()
    }

    pub(crate) fn growth(&self, hours: f64, slopes: &[f64]) -> Growth {
        let exponent = self.exponent.unwrap_or(slopes[0]);
        let offset = self.offset.unwrap_or(slopes[self.free() - 1]);
        let log_ratio = Self::log_ratio(hours, offset);
        let by_offset = (hours + offset).recip() - (1.0 + offset).recip();
        let by_offset_twice = (1.0 + offset).powi(-2) - (hours + offset).powi(-2);
        let value = -exponent * log_ratio;
        if self.exponent.is_some() {
            let hessian = [[-exponent * by_offset_twice, 0.0], [0.0; 2]];
            return Growth { value, gradient: [-exponent * by_offset, 0.0], hessian };
        }
        Growth {
            value,
            gradient: [-log_ratio, -exponent * by_offset],
            hessian: [[0.0, -by_offset], [-by_offset, -exponent * by_offset_twice]],
        }
    }
}
