//! Sites and their times, as `extremal._wire` describes them.

use extremal_core::{self as core, Result, Season, Tail, Timeline};
use pyo3::prelude::*;

use crate::call::{Floats, Wire, tagged};
use crate::names::Named;

#[derive(FromPyObject)]
struct Dates {
    ticks: Floats,
    first_year: i64,
    month_starts: Floats,
    year: f64,
    block: Option<f64>,
}

#[derive(FromPyObject)]
pub struct Times {
    length: usize,
    dates: Option<Dates>,
    are_events: bool,
}

impl Times {
    pub fn timeline(self) -> Result<Timeline> {
        let timeline = match self.dates {
            Some(Dates { ticks, first_year, month_starts, year, block }) => Timeline::dated(
                ticks.0,
                core::Calendar { first_year, month_starts: month_starts.0, year },
                block,
            )?,
            None => Timeline::undated(self.length),
        };
        Ok(if self.are_events { timeline.of_events() } else { timeline })
    }
}

tagged! { core::BlockLabels {
    BlockLabels { years: Floats, coverage: Floats } => core::BlockLabels { years: years.0, coverage: coverage.0 },
}}

/// Any number of sites on one timeline, before that is worked out.
#[derive(FromPyObject)]
pub struct Sites {
    values: Floats,
    width: usize,
    times: Times,
    tail: Named<Tail>,
    season: Option<Season>,
    rows_per_year: Option<f64>,
    years: Option<f64>,
    frequencies: Option<Floats>,
    is_selected: bool,
    window: Option<Wire<core::Window>>,
    labels: Option<Wire<core::BlockLabels>>,
}

/// The same, ready for the core to borrow.
pub struct Panel {
    values: Vec<f64>,
    width: usize,
    pub timeline: Timeline,
    tail: Tail,
    pub season: Option<Season>,
    rows_per_year: Option<f64>,
    years: Option<f64>,
    frequencies: Option<Vec<f64>>,
    is_selected: bool,
    window: Option<core::Window>,
    labels: Option<core::BlockLabels>,
    length: usize,
}

impl Sites {
    pub fn panel(self) -> Result<Panel> {
        let Self {
            values,
            width,
            times,
            tail,
            season,
            rows_per_year,
            years,
            frequencies,
            is_selected,
            window,
            labels,
        } = self;
        let length = (times.length * width).max(1);
        Ok(Panel {
            values: values.0,
            width,
            timeline: times.timeline()?,
            tail: tail.0,
            season,
            rows_per_year,
            years,
            is_selected,
            frequencies: frequencies.map(|rates| rates.0),
            window: window.map(|window| window.0),
            labels: labels.map(|labels| labels.0),
            length,
        })
    }
}

impl Panel {
    fn site<'a>(&'a self, values: &'a [f64]) -> core::Site<'a> {
        let &Self { width, tail, season, rows_per_year, years, is_selected, window, .. } = self;
        core::Site {
            values,
            width,
            timeline: &self.timeline,
            tail,
            season,
            rows_per_year,
            years,
            is_selected,
            window,
            labels: self.labels.as_ref(),
            frequencies: self.frequencies.as_deref(),
        }
    }

    pub fn sites(&self) -> impl Iterator<Item = core::Site<'_>> {
        self.values.chunks(self.length).map(|values| self.site(values))
    }

    pub fn only_site(&self) -> core::Site<'_> {
        self.site(&self.values)
    }
}
