//! A model's covariates over one record: which rows stand for a year, and what a maximum would have been in another.

use super::maxima::{Maxima, Maximum};
use crate::error::{Result, require};
use crate::mixture::laws::Laws;
use crate::mixture::posterior::Mixture;
use crate::mixture::trend::Trend;
use crate::mixture::year::Counting;
use crate::model::scenario::Scenario;
use crate::model::spec::{Parameter, ScaleLink, Spec};
use crate::record::site::Record;

/// A year with seasons is taken at this many times: four a month, which also suits a noisy covariate.
const TIMES_IN_YEAR: usize = 48;
/// The frequencies that an adjusted maximum is kept between, so that one beyond the typical law's ends stays among the others.
const FREQUENCIES: [f64; 2] = [1e-9, 20.0];

pub(super) struct Covariates<'a> {
    record: &'a Record<'a>,
    /// Each parameter's design, row by row. Empty for a constant.
    designs: [&'a [f64]; 3],
    /// How many rows those have, without any for a history.
    count: usize,
    /// And with them.
    all_rows: usize,
    /// Those that have a value, in order of time.
    pub rows: Vec<usize>,
    /// Whether any column follows the seasons.
    pub is_seasonal: bool,
}

impl<'a> Covariates<'a> {
    /// `None` for a model without any. The designs have a row for each time of a series, or else for each of the `blocks`.
    pub fn of(record: &'a Record<'a>, spec: &'a Spec, blocks: Option<&Maxima>) -> Result<Option<Self>> {
        if spec.is_stationary() {
            return Ok(None);
        }
        require(
            spec.scale_link == ScaleLink::Log,
            "a level is averaged only under the log link of the scale",
        )?;
        require(
            blocks.is_none_or(|blocks| blocks.per_year.is_none_or(|rate| rate == 1.0)),
            "a level is averaged under covariates only for a series or for annual extremes",
        )?;
        let count = blocks.map_or(record.values.len(), |blocks| blocks.design_rows);
        let all_rows = count + spec.observations.len();
        let designs = spec.parameters.each_ref().map(|parameter| match parameter {
            Parameter::Linear(matrix) => &matrix[..],
            _ => &[],
        });
        require(
            designs.iter().all(|design| design.len() % all_rows == 0),
            "a design matrix needs one row for each row of the data",
        )?;
        let rows = blocks.map_or_else(
            || record.observed_rows(),
            |blocks| blocks.years.iter().map(|year| year.row).collect(),
        );
        let mut covariates = Self { record, designs, count, all_rows, rows, is_seasonal: false };
        let columns = covariates.columns();
        require(
            columns.iter().flatten().all(|x| x.is_finite()),
            "a covariate is missing where there is a value",
        )?;
        covariates.is_seasonal = blocks.is_none() && record.follows_the_seasons(&covariates.rows, &columns);
        Ok(Some(covariates))
    }

    pub fn design_rows(&self) -> usize {
        self.count
    }

    /// One row of one parameter's design.
    fn row_of(&self, design: &'a [f64], row: usize) -> &'a [f64] {
        let width = design.len() / self.all_rows;
        &design[row * width..][..width]
    }

    /// The entries of all the designs in one row.
    pub fn entries(&self, row: usize) -> impl Iterator<Item = f64> {
        self.designs.into_iter().flat_map(move |design| self.row_of(design, row)).copied()
    }

    /// Every column of every design, at the rows that have a value.
    pub fn columns(&self) -> Vec<Vec<f64>> {
        let mut columns = vec![Vec::with_capacity(self.rows.len()); self.entries(0).count()];
        for &row in &self.rows {
            columns.iter_mut().zip(self.entries(row)).for_each(|(column, entry)| column.push(entry));
        }
        columns
    }

    fn scenario(&self, rows: &[usize]) -> Scenario {
        let matrices = self
            .designs
            .map(|design| rows.iter().flat_map(|&row| self.row_of(design, row)).copied().collect());
        Scenario { bases: vec![0.0; rows.len()], matrices }
    }

    /// The covariates of the year around a row: its own or, with seasons, those of times spread evenly over that year.
    ///
    /// A time that was not observed is taken from the nearest year in which it was.
    fn year_around(&self, row: usize) -> Scenario {
        let timeline = self.record.site.timeline;
        let (true, Ok(year)) = (self.is_seasonal, self.record.ticks_in_year()) else {
            return self.scenario(&[row]);
        };
        let tolerance = (year / TIMES_IN_YEAR as f64).max(timeline.step) / 2.0;
        let observed_near = |tick: f64| {
            let next = self.rows.partition_point(|&row| timeline.ticks[row] < tick);
            let distance = |row: &usize| (timeline.ticks[*row] - tick).abs();
            let either_side = self.rows[next.saturating_sub(1)..].iter().take(2).copied();
            either_side
                .min_by(|a, b| distance(a).total_cmp(&distance(b)))
                .filter(|row| distance(row) <= tolerance)
        };
        let years = ((timeline.ticks[timeline.len() - 1] - timeline.ticks[0]) / year) as i32 + 1;
        let stand_in = |time: usize| {
            let tick = timeline.ticks[row] + year * ((time as f64 + 0.5) / TIMES_IN_YEAR as f64 - 0.5);
            (0..=years)
                .flat_map(|away| [-away, away])
                .find_map(|shift| observed_near(tick + year * f64::from(shift)))
        };
        self.scenario(&(0..TIMES_IN_YEAR).filter_map(stand_in).collect::<Vec<_>>())
    }

    /// The last row that has a value.
    pub fn latest(&self) -> usize {
        self.rows[self.rows.len() - 1]
    }

    /// With no slopes yet. Its conditions are `at`, or else those at the end of the record.
    pub fn trend(&self, at: Option<&Scenario>, is_scaling: bool) -> Trend {
        let mut means =
            self.columns().into_iter().map(|column| column.iter().sum::<f64>() / column.len() as f64);
        let centre = self.designs.map(|design| means.by_ref().take(design.len() / self.all_rows).collect());
        let conditions = at.cloned().unwrap_or_else(|| self.year_around(self.latest()));
        Trend { centre, slopes: Vec::new(), is_scaling, conditions }
    }

    /// Moves each maximum to the level that is as rare under the mixture's conditions as it was in its own year.
    pub fn adjusted(&self, maxima: &Maxima, mixture: &Mixture, cap: Option<f64>) -> Result<Maxima> {
        let typical = typical_node(mixture);
        let conditions = typical.year()?;
        let adjust = |year: &Maximum| {
            if Some(year.value) == mixture.atom.map(|atom| atom.level)
                || cap.is_some_and(|cap| year.value >= cap)
            {
                return Ok(*year);
            }
            let frequency =
                conditions.under(&self.year_around(year.row))?.frequencies(year.value, Counting::Storms)[0];
            let value =
                conditions.levels(frequency.clamp(FREQUENCIES[0], FREQUENCIES[1]), Counting::Storms)[0];
            Ok(Maximum { value: mixture.atom.map_or(value, |atom| atom.bound(value)), ..*year })
        };
        Ok(Maxima { years: maxima.years.iter().map(adjust).collect::<Result<_>>()?, ..*maxima })
    }
}

/// A mixture of one law, with the median of each parameter and the mean of each slope.
fn typical_node(mixture: &Mixture) -> Mixture {
    let Laws { locs, scales, shapes } = &mixture.laws;
    let [locs, scales, shapes] = [locs, scales, shapes].map(|values| vec![mixture.median(values)]);
    let mean_slopes = |trend: &Trend| {
        let size = trend.slopes.len() / mixture.weights.len();
        trend.with_slopes(
            (0..size).map(|k| mixture.mean(trend.slopes[k..].iter().step_by(size).copied())).collect(),
        )
    };
    Mixture {
        laws: Laws { locs, scales, shapes },
        weights: vec![1.0],
        trend: mixture.trend.as_ref().map(mean_slopes),
        bound: mixture.bound,
        ..Mixture::default()
    }
}
