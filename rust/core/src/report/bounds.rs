//! How a report keeps its levels to what the variable can do.

use super::maxima::{FEWEST_MAXIMA, Maxima};
use super::options::ReportOptions;
use crate::analysis::recipe::Recipe;
use crate::error::{Error, Result};
use crate::estimate::fit::Fit;
use crate::model::scheme::Scheme;
use crate::model::spec::{Parameter, Spec};
use crate::notes::Note;
use crate::numeric::jet::SHAPE;
use crate::numeric::sorted::ascending;
use crate::record::site::Record;
use crate::sample::bound::Bound;
use crate::sample::tail::Tail;

/// A running mean of values at a bound may pass it by this share, through rounding error.
const ROUNDING_ERROR: f64 = 1e-12;
/// A lower tail would cross zero if the interval of the level with this frequency, once in a hundred years, does
const CROSSING_FREQUENCY: f64 = 0.01;
/// at this normal quantile, that of 99%.
const CROSSING_CRITICAL: f64 = 2.576;
/// Under covariates it would cross too, if its mildest year lies this many times as far from zero as its most extreme.
const WIDE_SPREAD: f64 = 3.0;
/// The years at an atom follow a covariate if their mean is this many standard errors from that of all: a chance of 5%.
const BUNCHED: f64 = 1.96;

/// The oriented levels at which a record's extremes end.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bounds {
    /// No level passes it.
    pub bound: Option<Bound>,
    /// Whether that was taken without being asked for.
    pub is_unasked: bool,
    /// Years at this level are set aside, and their share is estimated.
    pub atom: Option<f64>,
    /// Values at this level are censored: but for it, they would have been as extreme or more.
    pub cap: Option<f64>,
    /// Whether that cap stands in for an atom, because the years at it follow the covariates.
    pub censors_atom: bool,
}

impl Bounds {
    pub(super) fn settle(
        record: &Record,
        recipe: &Recipe,
        options: &ReportOptions,
        maxima: &Maxima,
    ) -> Result<Self> {
        let tail = record.site.tail;
        let history = recipe.spec.history();
        let highest = history.iter().map(|year| year.range()[0]).fold(record.extent.highest, f64::max);
        // An atom that the record never came to is a bound, and no more.
        let unseen_atom = recipe.atom.filter(|&atom| highest < atom);
        let mut atom = recipe.atom.filter(|_| unseen_atom.is_none());
        // An atom has one share for all years. If a river dries up only in some climates, its dry years are censored instead.
        let censors_atom = tail == Tail::Lower
            && maxima.count(Some(highest)) >= FEWEST_MAXIMA
            && follows_covariates(maxima, &recipe.spec, highest);
        let censored_atom = atom.take_if(|atom| censors_atom && *atom == highest);
        let stated = options.bound.into_iter().chain(unseen_atom).chain(censored_atom).reduce(f64::min);
        let is_never_negative = tail == Tail::Lower && highest <= 0.0;
        let unasked = (stated.is_none() && is_never_negative && atom != Some(highest)).then_some(0.0);
        let Some(level) = stated.or(unasked).filter(|level| level.is_finite()) else {
            return Ok(Self { atom, ..Self::default() });
        };
        if highest > level + ROUNDING_ERROR * level.abs() {
            return Err(Error::invalid(format!(
                "bound={} must lie on the side of the extremes, and no value may pass it, but the data reach {}",
                tail.orient(level),
                tail.orient(highest),
            )));
        }
        let is_reached = highest >= level;
        let has_enough_others = maxima.count(Some(level)) >= FEWEST_MAXIMA;
        if is_reached && tail == Tail::Lower && has_enough_others && highest == level && !censors_atom {
            atom = atom.or(Some(level));
        }
        let cap = (is_reached && atom != Some(level)).then_some(level);
        // A shape that the user fixed, or gave a prior, is that of the values themselves.
        let has_own_shape =
            options.prior.is_some() || matches!(recipe.spec.parameters[SHAPE], Parameter::Fixed(_));
        let may_be_logged = tail == Tail::Lower && !is_reached && atom.is_none();
        let comes_near =
            || would_cross(maxima, level) || (!recipe.spec.is_stationary() && spreads_widely(maxima, level));
        let is_logged = may_be_logged && (options.bound == Some(level) || (!has_own_shape && comes_near()));
        Ok(Self {
            bound: Some(Bound { level, is_logged }),
            is_unasked: unasked.is_some(),
            atom,
            cap,
            censors_atom: censors_atom && cap.is_some(),
        })
    }

    /// Whether a note on tied maxima speaks of some other level than those that are allowed for.
    pub(super) fn has_tie_elsewhere(&self, note: &Note, tail: Tail) -> bool {
        let tied = note.facts.iter().find(|(name, _)| *name == "value").map(|&(_, value)| tail.orient(value));
        tied != self.atom && tied != self.cap
    }
}

/// Whether a GEV for the maxima themselves leaves room for rare levels beyond `level`. One with no fit does.
fn would_cross(maxima: &Maxima, level: f64) -> bool {
    let sample = maxima.plain_sample();
    let limits = Fit::new(&sample.rows, 1, &Spec::new(Scheme::Blocks)).and_then(|mut fit| {
        fit.profiled_level(CROSSING_FREQUENCY / sample.per_year.unwrap_or(1.0), CROSSING_CRITICAL)
    });
    !limits.is_ok_and(|[_, _, high]| high < level)
}

/// Whether the maxima differ so much, beside their distance from `level`, that a shift would take some of them past it.
fn spreads_widely(maxima: &Maxima, level: f64) -> bool {
    let distances = ascending(maxima.plain_sample().rows.into_iter().map(|x| level - x));
    distances.last().zip(distances.first()).is_some_and(|(far, near)| *far > WIDE_SPREAD * near)
}

/// Whether several years lie at `level`, and bunch at one end of any covariate.
fn follows_covariates(maxima: &Maxima, spec: &Spec, level: f64) -> bool {
    let count = maxima.years.len() as f64;
    let tied = maxima.years.iter().filter(|year| year.value == level).count() as f64;
    let rows = maxima.design_rows + spec.history().len();
    let is_bunched = |matrix: &[f64], column: usize| {
        let entries = || {
            maxima.years.iter().map(|year| (year.value, matrix[year.row * (matrix.len() / rows) + column]))
        };
        let mean = entries().map(|(_, x)| x).sum::<f64>() / count;
        let variance = entries().map(|(_, x)| (x - mean).powi(2)).sum::<f64>() / count;
        let excess: f64 = entries().filter(|&(value, _)| value == level).map(|(_, x)| x - mean).sum();
        excess.abs() > BUNCHED * (variance * tied * (1.0 - tied / count)).sqrt().max(f64::MIN_POSITIVE)
    };
    let has_bunched_column = |parameter: &Parameter| match parameter {
        Parameter::Linear(matrix) => (0..matrix.len() / rows).any(|column| is_bunched(matrix, column)),
        _ => false,
    };
    tied > 1.0 && spec.parameters.iter().any(has_bunched_column)
}
