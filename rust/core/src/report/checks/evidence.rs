//! All that a check may look at.

use std::cell::OnceCell;

use super::ranked_years::RankedYears;
use super::verdict::Lack;
use crate::error::Result;
use crate::mixture::posterior::Mixture;
use crate::mixture::spreads::{CLOSE, ROUGH};
use crate::mixture::year::{Counting, Year};
use crate::model::scheme::Scheme;
use crate::model::spec::{Parameter, Spec};
use crate::numeric::jet::SHAPE;
use crate::record::site::Record;
use crate::record::years::Years;
use crate::report::average::Averaging;
use crate::report::maxima::{FEWEST_YEARS, Maxima, Maximum};
use crate::report::part::{Component, Part};
use crate::report::route::Basis;

pub(in crate::report) struct Evidence<'a> {
    pub record: &'a Record<'a>,
    /// For a series.
    pub years: Option<&'a Years>,
    /// The record's length in years or, if it has no rate, in blocks.
    pub length: f64,
    /// Under covariates, each is moved to the level that is as rare under the mixture's conditions.
    pub maxima: &'a Maxima,
    pub basis: &'a Basis,
    pub averaging: &'a Averaging<'a>,
    pub components: &'a [Component],
    pub mixture: &'a Mixture,
    pub level: CheckedLevel<'a>,
    /// A few nodes of equal weight, for a check that needs no more.
    pub thinned: Mixture,
    /// Several checks share it.
    pub ranked_years: OnceCell<RankedYears>,
}

/// The level for which the checks are made.
pub(in crate::report) struct CheckedLevel<'a> {
    /// The mixture under its own conditions.
    pub year: Year<'a>,
    pub period: f64,
    pub frequency: f64,
    pub counting: Counting,
    /// The oriented level, near enough to the reported one for any test.
    pub median: f64,
    /// The median scale of a year's maximum, on the scale of the model.
    pub scale: f64,
}

impl<'a> CheckedLevel<'a> {
    pub fn new(mixture: &'a Mixture, thinned: &Mixture, period: f64, counting: Counting) -> Result<Self> {
        let year = mixture.year()?;
        let frequency = counting.frequency(period);
        let scale = thinned.median(&thinned.laws.scales);
        let [median] = year.level_quantiles(frequency, counting, [0.5], ROUGH);
        Ok(Self { median, year, period, frequency, counting, scale })
    }

    /// The level for a message. Only that of a raised check quotes it, and must then quote it exactly.
    pub fn quoted(&self, is_raised: bool) -> f64 {
        if is_raised {
            self.year.level_quantiles(self.frequency, self.counting, [0.5], CLOSE)[0]
        } else {
            self.median
        }
    }

    /// The posterior chance that it is at most the oriented level `x`.
    pub fn chance_below(&self, x: f64) -> f64 {
        self.year.chance_below(x, self.frequency, self.counting)
    }
}

impl Evidence<'_> {
    pub(super) fn lacks(&self, need: Lack) -> bool {
        let bounds = self.averaging.bounds;
        match need {
            Lack::Years => self.whole_years().count() < FEWEST_YEARS,
            Lack::CalmYears => self.maxima.calm_years > 0,
            Lack::Order => self.averaging.is_of_series && self.years.is_none(),
            Lack::Series => !self.averaging.is_of_series,
            Lack::Dates => self.record.site.timeline.calendar.is_none(),
            Lack::Continuity => bounds.atom.or(bounds.cap).is_some(),
            Lack::FreeShape => matches!(self.averaging.spec.parameters[SHAPE], Parameter::Fixed(_)),
            // Only the checks themselves can tell.
            Lack::Peaks | Lack::PlainFit | Lack::Steadiness | Lack::SuccessiveYears => false,
        }
    }

    /// An oriented level, or a direction, in the user's sign.
    pub(super) fn for_user(&self, x: f64) -> f64 {
        self.record.site.tail.orient(x)
    }

    /// The maxima of the years that were mostly observed, in order of time.
    pub(super) fn whole_years(&self) -> impl Iterator<Item = &Maximum> + Clone {
        self.maxima.years.iter().filter(|year| year.is_mostly_observed())
    }

    pub(super) fn ranked_years(&self) -> &RankedYears {
        // The maximum of a share p of a year is lower by about the scale times −log p.
        let as_if_whole = |year: &Maximum| match self.lacks(Lack::Continuity) {
            true => (year.time, year.value),
            false => (year.time, self.level.year.to_model(year.value) - self.level.scale * year.share.ln()),
        };
        // Covariates say how the extremes move, and not how milder values do.
        let years = self.years.filter(|_| self.mixture.trend.is_none() && !self.record.holds_events());
        let series = years.map(|years| (self.record, &years.extraction));
        self.ranked_years.get_or_init(|| RankedYears::new(self.whole_years().map(as_if_whole), series))
    }

    /// These maxima with a GEV that has no covariates, on the scale of the model.
    /// A history joins them unless covariates make its years unlike theirs.
    pub(super) fn plain_part(&self, maxima: &Maxima) -> Result<Part> {
        let spec = self.averaging.spec;
        let mut plain = Spec::new(Scheme::Blocks);
        if spec.is_stationary() {
            plain = spec.clone();
        } else if let fixed @ Parameter::Fixed(_) = &spec.parameters[SHAPE] {
            plain.parameters[SHAPE] = fixed.clone();
        }
        let highest = maxima.years.iter().map(|year| year.value).fold(f64::NEG_INFINITY, f64::max);
        Averaging { spec: &plain, highest, trend: None, ..*self.averaging }.part_of_maxima(maxima, 0.0)
    }
}
