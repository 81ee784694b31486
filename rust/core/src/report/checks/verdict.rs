//! What a check can find.

/// The level of most tests. With so many of them, over nine sound records in ten get a clean report.
pub(super) const SIGNIFICANT: f64 = 0.005;
/// The normal quantile of a two-sided interval at 99%.
pub(super) const CRITICAL: f64 = 2.576;

/// Why a check cannot be made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Lack {
    /// It needs ten years that were mostly observed.
    Years,
    /// It needs a maximum for every year, and a list of events leaves some years empty.
    CalmYears,
    /// It needs years, and the values have no dates or order that make them.
    Order,
    /// It needs a series, and not its extremes alone.
    Series,
    /// It needs dates.
    Dates,
    /// It needs peaks over a threshold, and none were taken.
    Peaks,
    /// It would speak of the years away from an atom or a cap as if they were all.
    Continuity,
    /// The shape is fixed.
    FreeShape,
    /// A plain GEV has no fit to the maxima.
    PlainFit,
    /// A step would pass for what it looks for.
    Steadiness,
    /// It needs years that follow each other, each with one value.
    SuccessiveYears,
}

/// The outcome of a check.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// It was made.
    Made {
        /// Whether it found nothing.
        passed: bool,
        /// Which of its wordings applies, if it has several.
        case: &'static str,
        /// The numbers behind it, by name. Levels have the user's sign.
        facts: Vec<(&'static str, f64)>,
    },
    /// It could not be.
    NotMade(Lack),
}

impl Verdict {
    pub(super) fn raised_if<const N: usize>(is_raised: bool, facts: [(&'static str, f64); N]) -> Self {
        Self::Made { passed: !is_raised, case: "", facts: facts.to_vec() }
    }

    pub(super) fn in_case(self, case: &'static str) -> Self {
        match self {
            Self::Made { passed, facts, .. } => Self::Made { passed, case, facts },
            not_made => not_made,
        }
    }

    /// Whether it found something.
    pub fn is_raised(&self) -> bool {
        matches!(self, Self::Made { passed: false, .. })
    }
}
