//! The one path from a site to its report.

use super::average::Averaging;
use super::bounds::Bounds;
use super::candidates;
use super::catalogue;
use super::checks::evidence::{CheckedLevel, Evidence};
use super::checks::table::{Check, make_checks};
use super::covariates::Covariates;
use super::ladder::Ladder;
use super::maxima::{FEWEST_MAXIMA, Maxima};
use super::options::ReportOptions;
use super::part::Component;
use super::route::{Basis, Fallback, Route};
use crate::analysis::recipe::{Analysis, Recipe};
use crate::engine::driver::Runner;
use crate::engine::replicates::Replicates;
use crate::error::{Result, require};
use crate::mixture::posterior::Mixture;
use crate::mixture::year::Counting;
use crate::model::scheme::Scheme;
use crate::model::spec::{Parameter, Spec};
use crate::notes::{Flag, Note};
use crate::numeric::jet::SHAPE;
use crate::quantity::question::Context;
use crate::record::site::{Record, Site};
use crate::record::years::Years;
use crate::sampling::checks::check_sample;
use crate::sampling::peaks::{PeakRule, Thresholds};
use crate::sampling::scheme::Sampling;
use crate::series::calendar::DAY;

/// A year that a history also has is left to the history if less than this share of it was gauged.
const GAUGED_YEAR: f64 = 0.8;

/// So many nodes give a median level to about a tenth of its standard deviation.
const THINNED_NODES: usize = 128;

/// All that is known of a site's averaged level.
#[derive(Clone, Debug)]
pub struct Report {
    /// What it rests on.
    pub basis: Basis,
    /// The posterior.
    pub mixture: Mixture,
    /// Its parts, in the order of its nodes.
    pub components: Vec<Component>,
    /// What its answers need to know of the site.
    pub context: Context,
    /// Where its levels end.
    pub bounds: Bounds,
    /// The record's maxima. Under covariates, each is moved to the level that is as rare under the mixture's conditions.
    pub maxima: Maxima,
    /// Under covariates without seasons, the row at the end of the record.
    pub latest_row: Option<usize>,
    /// Empty unless they were asked for.
    pub checks: Vec<Check>,
    /// The record's length in years or, if it has no rate, in blocks.
    pub years: f64,
    /// Twice a storm's reach, in days or, without dates, in steps.
    pub storm_length: Option<f64>,
    /// How many missing values a window bridged.
    pub bridged: usize,
    /// Under a window, the values that were analysed, with the user's sign. A brief recipe leaves them out.
    pub windowed: Option<Vec<f64>>,
}

/// A report in the making.
pub struct Reporter<'a> {
    /// The samples and the model. A series with the default thresholds gets a ladder of its own.
    pub recipe: &'a Recipe,
    /// The rest.
    pub options: &'a ReportOptions,
    /// Those of the recipe's bootstraps, whose seed a Markov chain takes too.
    pub replicates: Replicates,
    /// The outcome of the recipe at this site, if it has been run already.
    pub choice: Option<&'a Analysis>,
}

/// What a route makes of a record.
struct Routed<'a> {
    basis: Basis,
    maxima: Maxima,
    bounds: Bounds,
    /// For a series.
    years: Option<Years>,
    covariates: Option<Covariates<'a>>,
}

impl<'a> Reporter<'a> {
    /// `notes` gains what the values themselves call for; those on a choice are its recipe's to give.
    pub fn report(&self, site: Site, runner: &mut Runner, notes: &mut Vec<Note>) -> Result<Report> {
        let record = site.record(notes)?;
        record.require_variation()?;
        let spec = &self.recipe.spec;
        require(
            spec.scheme == Scheme::Blocks || spec.is_stationary(),
            "a choice of threshold averages levels only without covariates; give the formulas to analyze",
        )?;
        let ladder = match &self.recipe.sampling {
            Sampling::Peaks(rule @ PeakRule { thresholds: Thresholds::Default, .. }) => Some(rule),
            _ => None,
        };
        let Routed { mut basis, maxima, bounds, years, covariates } = match ladder {
            Some(rule) => self.of_series(&record, rule, runner, notes),
            None => self.of_candidates(&record, runner, notes),
        }?;
        if bounds.atom.or(bounds.cap).is_some() {
            notes.retain(|note| note.flag != Flag::Atom || bounds.has_tie_elsewhere(note, site.tail));
        }
        let is_seasonal = covariates.as_ref().is_some_and(|covariates| covariates.is_seasonal);
        require(
            !is_seasonal || !basis.parts.is_empty(),
            "a seasonal model needs storm peaks, and this record is modelled by its annual extremes; leave the season out",
        )?;
        let is_logged = bounds.bound.is_some_and(|bound| bound.is_logged);
        let of_maxima = model_of_maxima(spec);
        let averaging = Averaging {
            spec: &of_maxima,
            maxima: Some(&maxima)
                .filter(|maxima| !is_seasonal && (ladder.is_some() || !maxima.years.is_empty())),
            is_of_series: ladder.is_some(),
            bounds,
            highest: record.extent.highest,
            prior: self.options.prior.or(spec.prior[SHAPE]),
            trend: covariates
                .as_ref()
                .map(|covariates| covariates.trend(self.options.at.as_ref(), spec.scaling && !is_logged)),
        };
        let (mut mixture, components) = averaging.mix(&mut basis, self.replicates, runner)?;
        if self.options.counting == Counting::Storms {
            // A level can be asked for that every year passes, and that lies short of all that was fitted.
            mixture.floor = match basis.route {
                Route::Maxima => maxima.years.iter().map(|year| year.value).reduce(f64::min),
                Route::Peaks if covariates.is_none() => Some(components[0].value),
                _ => mixture.floor,
            };
        }
        if site.frequencies.is_some() {
            // A catalogue's thresholds may be passed far less than once a year, unlike those of a series.
            let rung = |nodes: &mut usize, component: &Component| {
                *nodes += component.posterior.weights.len();
                Some((component.value, *nodes))
            };
            mixture.rungs = components.iter().scan(0, rung).collect();
        }
        if ladder.is_some() && basis.route == Route::Maxima {
            basis.peaks = maxima.years.iter().map(|year| year.row).collect();
        }

        let adjusted = covariates
            .as_ref()
            .map(|covariates| covariates.adjusted(&maxima, &mixture, bounds.cap))
            .transpose()?;
        let maxima = adjusted.as_ref().unwrap_or(&maxima);
        let length = match ladder.is_some() || maxima.years.is_empty() {
            true => record.years_for(&[]).unwrap_or(f64::NAN),
            false => maxima.years.len() as f64 / maxima.per_year.unwrap_or(1.0),
        };
        let checks = match self.options.checked_period {
            Some(period) => {
                let thinned = mixture.resampled(THINNED_NODES);
                let evidence = Evidence {
                    record: &record,
                    years: years.as_ref(),
                    length,
                    maxima,
                    basis: &basis,
                    averaging: &averaging,
                    components: &components,
                    level: CheckedLevel::new(&mixture, &thinned, period, self.options.counting)?,
                    mixture: &mixture,
                    thinned,
                    ranked_years: Default::default(),
                };
                make_checks(&evidence)
            }
            None => Vec::new(),
        };
        let ticks_in_unit = if site.timeline.calendar.is_some() { DAY } else { 1.0 };
        let windowed = site
            .window
            .filter(|_| !self.recipe.is_brief)
            .map(|_| record.values.iter().map(|&x| site.tail.orient(x)).collect());
        Ok(Report {
            context: Context {
                counting: self.options.counting,
                atom: mixture.atom,
                ..Context::new(site.tail, record.extent)
            },
            storm_length: basis
                .storms
                .as_ref()
                .and_then(|storms| storms.reach)
                .map(|reach| 2.0 * reach / ticks_in_unit),
            maxima: maxima.clone(),
            latest_row: covariates.filter(|_| !is_seasonal).map(|covariates| covariates.latest()),
            bridged: record.unwindowed.map_or(0, |unwindowed| unwindowed.bridged),
            years: length,
            basis,
            mixture,
            components,
            bounds,
            checks,
            windowed,
        })
    }

    fn of_series<'r>(
        &self,
        record: &'r Record<'r>,
        rule: &PeakRule,
        runner: &mut Runner,
        notes: &mut Vec<Note>,
    ) -> Result<Routed<'r>>
    where
        'a: 'r,
    {
        record.require_series()?;
        record.ticks_in_year()?;
        let recipe = self.recipe;
        let spec = &recipe.spec;
        if let Some(frequencies) = record.site.frequencies {
            let maxima = Maxima::default();
            let bounds = Bounds::settle(record, recipe, self.options, &maxima)?;
            require(
                bounds.atom.or(bounds.cap).is_none() && spec.is_stationary() && spec.history().is_empty(),
                "unequal frequencies allow no covariates, no history, and no values at an atom or a bound",
            )?;
            let basis = catalogue::basis(record, frequencies, recipe, notes)?;
            return Ok(Routed { basis, maxima, bounds, years: None, covariates: None });
        }
        let years = record.years(self.options.first_month);
        let mut maxima = years.as_ref().map_or_else(Maxima::default, |years| Maxima::of_years(record, years));
        if record.site.timeline.calendar.is_some() {
            maxima
                .years
                .retain(|year| year.share >= GAUGED_YEAR || !spec.historical_years.contains(&year.label));
            spec.require_history_apart_from(maxima.years.iter().map(|year| year.label))?;
        }
        let bounds = Bounds::settle(record, recipe, self.options, &maxima)?;
        let covariates = Covariates::of(record, spec, None)?;
        let mut basis = if !spec.history().is_empty() {
            Basis::of_maxima(Some(Fallback::History))
        } else if bounds.atom.is_some() || bounds.censors_atom {
            Basis::of_maxima(Some(Fallback::Atom))
        } else {
            let is_seasonal = covariates.as_ref().is_some_and(|covariates| covariates.is_seasonal);
            let ladder = Ladder {
                record,
                recipe,
                rule,
                covariates: covariates.as_ref(),
                years: years.as_ref().filter(|_| maxima.calm_years == 0),
                can_fall_back: maxima.count(bounds.cap) >= FEWEST_MAXIMA && !is_seasonal,
                cap: bounds.cap,
            };
            ladder.basis(runner, notes)?
        };
        let mut sample = maxima.plain_sample();
        if basis.choice.is_none() {
            basis.rounding = recipe.rounding.step(&sample.rows, f64::NEG_INFINITY, notes);
        }
        sample.rounding = basis.rounding;
        if maxima.count(None) >= FEWEST_MAXIMA {
            match basis.choice {
                // The peaks have had the other checks of a sample.
                Some(_) => notes.extend(sample.unmodelled_atom(record.site.tail.orient(1.0), false)),
                None => {
                    check_sample(&Sampling::Rows { r: 1, per_year: None }, spec, record, &sample, None, notes)
                }
            }
        }
        Ok(Routed { basis, maxima, bounds, years, covariates })
    }

    fn of_candidates<'r>(
        &self,
        record: &'r Record<'r>,
        runner: &mut Runner,
        notes: &mut Vec<Note>,
    ) -> Result<Routed<'r>>
    where
        'a: 'r,
    {
        let (storms, declustered) = candidates::with_storms(self.recipe, record)?;
        let recipe = declustered.as_ref().unwrap_or(self.recipe);
        // The years at an atom are set aside later, since they have a place in the checks.
        let samples =
            Recipe { atom: None, ..recipe.with(recipe.sampling.clone()) }.checked_samples(record, notes)?;
        let first = samples.candidates.iter().find_map(|(_, sample)| sample.as_ref().ok());
        let of_blocks =
            first.filter(|_| matches!(recipe.sampling, Sampling::Rows { .. } | Sampling::Blocks(_)));
        let maxima = of_blocks.map_or_else(Maxima::default, |sample| {
            Maxima::of_blocks(record, sample, samples.extraction.as_ref())
        });
        let bounds = Bounds::settle(record, recipe, self.options, &maxima)?;
        let has_more = samples.candidates.len() > 1;
        let mut basis = match (bounds.atom, bounds.cap, self.choice.filter(|_| declustered.is_none())) {
            _ if !recipe.spec.history().is_empty() => Basis::of_maxima(has_more.then_some(Fallback::History)),
            (Some(_), ..) => Basis::of_maxima(has_more.then_some(Fallback::Atom)),
            (_, Some(_), _) => Basis::of_maxima(has_more.then_some(Fallback::Cap)),
            (.., Some(choice)) => candidates::basis(recipe, record, &samples, choice.selected)?,
            _ => {
                let run = |_| recipe.run_on(record, self.replicates, runner, &mut Vec::new());
                let choice = recipe.selector.as_ref().map(run).transpose()?;
                let selected = choice.as_ref().and_then(|choice| choice.selected);
                Basis { choice, ..candidates::basis(recipe, record, &samples, selected)? }
            }
        };
        basis.rounding = first.map_or(0.0, |sample| sample.rounding);
        if storms.as_ref().is_some_and(|storms| storms.reach.is_none()) {
            basis.fallback = Some(Fallback::LongStorms);
        }
        basis.storms = storms;
        require(
            self.recipe.spec.is_stationary() || of_blocks.is_some(),
            "only a choice of r averages levels under covariates",
        )?;
        let covariates = Covariates::of(record, &self.recipe.spec, Some(&maxima))?;
        Ok(Routed { basis, maxima, bounds, years: None, covariates })
    }
}

/// The recipe's own model or, if that is of excesses, a GEV with the same shape.
fn model_of_maxima(spec: &Spec) -> Spec {
    match spec.scheme {
        Scheme::Blocks => spec.clone(),
        Scheme::Excesses => {
            let parameters = [Parameter::Free, Parameter::Free, spec.parameters[SHAPE].clone()];
            Spec { parameters, ..Spec::new(Scheme::Blocks) }
        }
    }
}
