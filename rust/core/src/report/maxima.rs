//! The maximum of each year or block of a record, however little of it was observed.

use crate::error::Result;
use crate::model::spec::Spec;
use crate::numeric::sorted::sort_by;
use crate::numeric::weighted::weighted_quantiles;
use crate::record::site::Record;
use crate::record::years::Years;
use crate::sample::atom::Atom;
use crate::sample::drawn::Sample;
use crate::sample::observation::Observation;
use crate::series::extraction::Extraction;
use crate::series::schedule::Spacing;

/// Fewer maxima than this add nothing to a mixture, and show no pattern.
pub(super) const FEWEST_YEARS: usize = 10;
/// Fewer cannot serve even as a fall-back.
pub(super) const FEWEST_MAXIMA: usize = 5;
/// A year with this share of its extremes observed can stand beside whole ones in a check or a plot.
const MOSTLY_OBSERVED: f64 = 0.5;

/// That of one year or block.
#[derive(Clone, Copy, Debug)]
pub struct Maximum {
    /// Oriented.
    pub value: f64,
    /// The share of the year's extremes that would have been seen.
    pub share: f64,
    /// Its row of the model's designs. In a series, that is its position.
    pub row: usize,
    /// The year's own number or, if the record's rows are blocks, its row.
    pub label: i64,
    /// When it was, in years if that is known.
    pub time: f64,
}

impl Maximum {
    /// Whether enough of its year was observed to compare it with the others.
    pub fn is_mostly_observed(&self) -> bool {
        self.share >= MOSTLY_OBSERVED
    }
}

/// The maxima of a record.
#[derive(Clone, Debug, Default)]
pub struct Maxima {
    /// In order of time.
    pub years: Vec<Maximum>,
    /// Blocks a year, if that is known.
    pub per_year: Option<f64>,
    /// How many rows the model's designs have.
    pub(super) design_rows: usize,
    /// How many years a list of events leaves empty. Their maxima lie below any that is listed, so the others are no fair sample.
    pub calm_years: usize,
}

impl Maxima {
    /// Of a series.
    pub(super) fn of_years(record: &Record, years: &Years) -> Self {
        let extraction = &years.extraction;
        let maximum = |((&position, &share), &label): ((&i64, &f64), &i64)| {
            let row = usize::try_from(position).ok().filter(|_| share > 0.0)?;
            Some(Maximum { value: record.values[row], share, row, label, time: label as f64 })
        };
        let all = extraction.positions.iter().zip(&years.shares).zip(&extraction.partition.labels);
        let maxima: Vec<Maximum> = all.filter_map(maximum).collect();
        let calm_years = if record.site.timeline.spacing == Spacing::Events {
            let stated =
                record.site.rows_per_year.map(|rate| (record.present as f64 / rate).round() as usize);
            stated.unwrap_or(years.shares.len()).saturating_sub(maxima.len())
        } else if record.site.is_selected {
            let unfilled =
                extraction.positions.iter().zip(&years.shares).filter(|&(&position, _)| position < 0);
            unfilled.map(|(_, share)| share).sum::<f64>().round() as usize
        } else {
            0
        };
        Self { years: maxima, per_year: Some(1.0), design_rows: record.values.len(), calm_years }
    }

    /// Of the record's own blocks, or of those that were taken from it.
    pub(super) fn of_blocks(record: &Record, sample: &Sample, extraction: Option<&Extraction>) -> Self {
        let maximum = |(&row, values): (&usize, &[f64])| {
            let label = extraction.map_or(row as i64, |extraction| extraction.partition.labels[row]);
            let time = record.site.labels.map_or(label as f64, |labels| labels.years[row]);
            Maximum { value: values[0], share: 1.0, row, label, time }
        };
        let mut years: Vec<Maximum> =
            sample.sources.iter().zip(sample.rows.chunks(sample.r)).map(maximum).collect();
        sort_by(&mut years, |a, b| a.time.total_cmp(&b.time).then(a.row.cmp(&b.row)));
        let design_rows =
            extraction.map_or(record.site.timeline.len(), |extraction| extraction.coverage.len());
        Self { years, per_year: sample.per_year, design_rows, calm_years: 0 }
    }

    /// How many years they are worth, apart from any at a `cap`. None if they are no fair sample.
    pub(super) fn count(&self, cap: Option<f64>) -> usize {
        let usable = || {
            self.years.iter().filter(|year| self.calm_years == 0 && cap.is_none_or(|cap| year.value < cap))
        };
        let in_all = usable().map(|year| year.share).sum::<f64>().round() as usize;
        in_all.max(usable().filter(|year| year.is_mostly_observed()).count())
    }

    /// The years that are mostly observed, as a plain sample.
    pub(super) fn plain_sample(&self) -> Sample {
        let years = self.years.iter().filter(|year| year.is_mostly_observed());
        let (sources, rows) = years.map(|year| (year.row, year.value)).unzip();
        Sample { rows, r: 1, sources, per_year: self.per_year, ..Sample::default() }
    }

    /// All that the years say, as a sample with its model. `atom` and `cap` are oriented levels that years may lie at.
    ///
    /// A low maximum of a year with share `p` need not follow the GEV. So below the quantile `1 − p` of
    /// the maxima, or their median if that is lower, it is used only as a sign that the year stayed lower still.
    pub(super) fn evidence(
        &self,
        spec: &Spec,
        rounding: f64,
        atom: Option<f64>,
        cap: Option<f64>,
    ) -> Result<(Sample, Spec)> {
        let (at_atom, others): (Vec<Maximum>, Vec<Maximum>) =
            self.years.iter().partition(|year| Some(year.value) == atom);
        let (values, shares): (Vec<f64>, Vec<f64>) =
            others.iter().map(|year| (year.value, year.share)).unzip();
        let mut sample = Sample { r: 1, rounding, per_year: self.per_year, ..Sample::default() };
        let mut added = Vec::new();
        // Of a few years, censoring might leave no spread to fit.
        let can_censor = others.len() >= FEWEST_YEARS;
        for &Maximum { value, share, row, .. } in &others {
            let lowest_trusted = match share < 1.0 && can_censor {
                true => weighted_quantiles(&values, &shares, [(1.0 - share).min(0.5)])[0],
                false => f64::NEG_INFINITY,
            };
            if let Some(cap) = cap.filter(|&cap| value >= cap) {
                added.push((row, Observation::Between(cap - rounding / 2.0, f64::INFINITY)));
            } else if value < lowest_trusted {
                added.push((
                    row,
                    Observation::Exposure { above: lowest_trusted - rounding / 2.0, blocks: share },
                ));
            } else {
                sample.rows.push(value);
                sample.sources.push(row);
                // From the top of the value's cell: from any lower point, the likelihood has no bound as the scale shrinks.
                let unobserved =
                    Observation::Unobserved { above: value + rounding / 2.0, blocks: 1.0 - share };
                added.extend((share < 1.0).then_some((row, unobserved)));
            }
        }
        if let Some(least) =
            others.iter().min_by(|a, b| a.value.total_cmp(&b.value)).filter(|_| self.calm_years > 0)
        {
            let above = least.value - rounding / 2.0;
            added.push((least.row, Observation::Exposure { above, blocks: self.calm_years as f64 }));
        }
        let mut spec = spec.in_rows(self.design_rows, &sample.sources, &added)?;
        if let Some(level) = atom {
            let ties: Vec<f64> = at_atom.iter().map(|year| year.share).collect();
            sample.atom = Some(Atom::of(level, &ties, &values, &shares, spec.history())?);
            spec.atom = sample.atom;
        }
        Ok((sample, spec))
    }
}
