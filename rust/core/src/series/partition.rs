//! Cuts a timeline into blocks.

use super::calendar::{Calendar, DAY, Season};
use super::timeline::Timeline;
use crate::error::{Result, require};

/// What makes a block.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Block {
    /// Twelve months from this one, which is 0 for January.
    Year(usize),
    /// A calendar month.
    Month,
    /// This many sampling intervals.
    Steps(usize),
    /// This many ticks, counted from the midnight before the first value.
    Ticks(f64),
}

/// The blocks of a timeline. Sites that share the timeline and the season share these.
#[derive(Clone, Debug, Default)]
pub struct Partition {
    /// Each block's first position, and the one after its last.
    pub bounds: Vec<[usize; 2]>,
    /// The ticks in each when it is complete.
    pub durations: Vec<f64>,
    /// Each block's year (that in which it ends), its month as 12 × year + month − 1, or its number.
    pub labels: Vec<i64>,
    /// The month in which a yearly block begins, which is 0 for January.
    pub first_month: usize,
}

impl Partition {
    /// Only the months of `season` count toward a block's duration.
    pub fn new(timeline: &Timeline, block: Block, season: &Season) -> Result<Self> {
        let partition = match block {
            Block::Year(first) => Self::by_months(timeline, 12, first_month(first, season), season)?,
            Block::Month => Self::by_months(timeline, 1, 0, season)?,
            Block::Steps(steps) => Self::by_steps(timeline, steps, season),
            Block::Ticks(length) => Self::by_ticks(timeline, length, season)?,
        };
        require(!partition.labels.is_empty(), "no value falls in the given months")?;
        Ok(partition)
    }

    /// The month of the calendar in which the yearly block with this label begins.
    pub(crate) fn opening_month(&self, calendar: &Calendar, label: i64) -> usize {
        12 * (label - calendar.first_year - i64::from(self.first_month > 0)) as usize + self.first_month
    }

    fn by_months(timeline: &Timeline, length: usize, first_month: usize, season: &Season) -> Result<Self> {
        let calendar = timeline.calendar(if length == 1 { "block='month'" } else { "block='year'" })?;
        let mut partition = Self { first_month, ..Self::default() };
        for opening in (first_month..=calendar.months() - length).step_by(length) {
            let months = opening..opening + length;
            let positions = timeline.positions_in(months.clone());
            let duration: f64 =
                months.filter(|month| season[month % 12]).map(|month| calendar.month_length(month)).sum();
            if duration > 0.0 && positions.end > 0 && positions.start < timeline.len() {
                let last_month = 12 * calendar.first_year + (opening + length - 1) as i64;
                partition.bounds.push([positions.start, positions.end]);
                partition.durations.push(duration);
                partition.labels.push(last_month.div_euclid(length as i64));
            }
        }
        Ok(partition)
    }

    /// Only the blocks that have a row are listed.
    fn by_ticks(timeline: &Timeline, length: f64, season: &Season) -> Result<Self> {
        let starts = &timeline.calendar("a block given as a duration")?.month_starts;
        require(length >= timeline.step, "a block cannot be shorter than the series' step")?;
        let first = timeline.ticks[0];
        let midnight = first - (first - starts[starts.partition_point(|&start| start <= first) - 1]) % DAY;
        // Daily values must keep their day when the clocks change.
        let origin = midnight - if timeline.step > DAY / 2.0 { DAY / 4.0 } else { 0.0 };
        let number = |tick: f64| ((tick - origin) / length).floor() as i64;
        let mut partition = Self::default();
        let mut start = 0;
        for block in timeline.ticks.chunk_by(|&a, &b| number(a) == number(b)) {
            let positions = start..start + block.len();
            start = positions.end;
            if *season == [true; 12] || positions.clone().any(|position| season[timeline.month_of(position)])
            {
                partition.bounds.push([positions.start, positions.end]);
                partition.durations.push(length);
                partition.labels.push(number(block[0]));
            }
        }
        Ok(partition)
    }

    fn by_steps(timeline: &Timeline, steps: usize, season: &Season) -> Self {
        let ticks = timeline.even_ticks();
        let length = steps as f64 * timeline.step;
        let is_whole_year = *season == [true; 12];
        let mut openings = Vec::new();
        let mut previous = f64::NEG_INFINITY;
        let mut origin = 0.0;
        let mut opened = 0.0;
        for position in
            (0..ticks.len()).filter(|&position| is_whole_year || season[timeline.month_of(position)])
        {
            // Counting starts afresh after a break that could hold a whole block, such as that between seasons.
            if ticks[position] - previous > length + timeline.step / 2.0 {
                origin = ticks[position] - timeline.step / 2.0;
                opened = 0.0;
            }
            while ticks[position] >= origin + opened * length {
                openings.push(position);
                opened += 1.0;
            }
            previous = ticks[position];
        }
        let ends = openings.iter().skip(1).copied().chain([ticks.len()]);
        Self {
            bounds: openings.iter().zip(ends).map(|(&start, end)| [start, end]).collect(),
            durations: vec![length; openings.len()],
            labels: (0..openings.len() as i64).collect(),
            first_month: 0,
        }
    }
}

/// A season that crosses New Year starts after the last month that it leaves out.
fn first_month(given: usize, season: &Season) -> usize {
    let last_left_out = season.iter().rposition(|&is_in| !is_in);
    last_left_out.filter(|_| given == 0 && season[0] && season[11]).map_or(given, |month| month + 1)
}
