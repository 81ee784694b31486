//! A record's short gaps: how much of them counts as observed, and which of them a window may bridge.

use super::site::Record;
use crate::numeric::sorted::kept_if;
use crate::series::observed::time_observed;
use crate::series::schedule::Spacing;
use crate::series::short_gaps::Gap;

/// In years. Little of a longer gap could be seen from its ends, and it may be the break between two seasons.
const LONGEST: f64 = 1.0 / 6.0;
/// In steps. Exceedances on either side of so short a gap are likelier of one storm than of two.
const LONGEST_IN_CLUSTER: f64 = 5.0;
/// How long events last is judged by the spells of this share of the values, the most extreme.
const SPELL_SHARE: f64 = 0.1;
/// A gap is bridged if such a spell lasts this many times as long, on average.
const SPELLS_OVER_GAP: f64 = 2.0;
/// A series with this share of its values at one end is intermittent, as rain is. Its neighbours say little of a gap.
const INTERMITTENT: f64 = 0.25;

/// None for events, or for a schedule, which has no gaps of one length to speak of.
pub(super) fn find_short_gaps(record: &Record) -> Vec<Gap> {
    let timeline = record.site.timeline;
    let is_even = matches!(timeline.spacing, Spacing::Regular | Spacing::Scattered)
        && record.observed.as_ref().is_none_or(|observed| observed.duty == 1.0);
    if !is_even || record.site.width > 1 || (record.missing == 0 && !timeline.has_gaps) {
        return Vec::new();
    }
    let by_dates = timeline.calendar.as_ref().map(|calendar| calendar.year);
    let longest = LONGEST * by_dates.or(record.site.rows_per_year).unwrap_or(f64::INFINITY);
    let mut gaps = timeline.gaps(&record.values);
    if record.site.rows_per_year.is_some() {
        // A stated rate counts rows, so those that are absent may have been calm.
        gaps.retain(|gap| gap.steps == (gap.after - gap.before - 1) as f64);
    }
    let crosses_break = |gap: &Gap| {
        let is_out =
            |position: usize| record.site.season.is_some_and(|season| !season[timeline.month_of(position)]);
        (gap.before..=gap.after).any(is_out)
    };
    gaps.retain(|gap| gap.steps * timeline.spans[gap.before] <= longest && !crosses_break(gap));
    gaps
}

/// Those that are much shorter than the record's events, and shorter than a window of so many steps.
pub(super) fn gaps_to_bridge(record: &Record, window: usize) -> Vec<Gap> {
    if record.short_gaps.is_empty() {
        return Vec::new();
    }
    let [one_end, other_end] = [record.extent.lowest, record.extent.highest];
    let at_end = |end: f64| record.values.iter().filter(|&&x| x == end).count() as f64;
    if at_end(one_end).max(at_end(other_end)) >= INTERMITTENT * record.present as f64 {
        return Vec::new();
    }
    let mut present = kept_if(&record.values, |x| !x.is_nan());
    let rank = (SPELL_SHARE * present.len() as f64) as usize;
    let (_, &mut level, _) = present.select_nth_unstable_by(rank, |a, b| b.total_cmp(a));
    let persistence =
        record.site.timeline.persistence(&record.values, |position| record.values[position] >= level);
    let longest = (1.0 - persistence).recip() / SPELLS_OVER_GAP;
    record
        .short_gaps
        .iter()
        .copied()
        .filter(|gap| gap.steps <= longest && gap.steps < window as f64)
        .collect()
}

impl Record<'_> {
    /// For each short gap, its first position and the ticks of it in which a spell would have been seen all the same.
    pub(crate) fn seen_in_gaps(
        &self,
        is_in_spell: impl Fn(usize) -> bool,
    ) -> impl Iterator<Item = (usize, f64)> {
        let timeline = self.site.timeline;
        let persistence =
            if self.short_gaps.is_empty() { 0.0 } else { timeline.persistence(&self.values, is_in_spell) };
        self.short_gaps
            .iter()
            .map(move |gap| (gap.before, gap.steps_seen(persistence) * timeline.spans[gap.before]))
    }

    /// How many times more clusters are counted than the observed time holds, given `count` of them and their run length in ticks.
    /// A short gap hides few of them, and splits any that goes on across it for longer than the run length.
    pub(crate) fn gain_from_gaps(
        &self,
        is_in_spell: impl Fn(usize) -> bool + Copy,
        count: usize,
        run_length: f64,
    ) -> f64 {
        if self.short_gaps.is_empty() {
            return 1.0;
        }
        let timeline = self.site.timeline;
        let seen: f64 = self.seen_in_gaps(is_in_spell).map(|(_, ticks)| ticks).sum();
        let splits = |gap: &&Gap| {
            let is_flanked = is_in_spell(gap.before) && is_in_spell(gap.after);
            is_flanked
                && gap.steps <= LONGEST_IN_CLUSTER
                && timeline.ticks[gap.after] - timeline.ticks[gap.before] > run_length
        };
        let whole = count.saturating_sub(self.short_gaps.iter().filter(splits).count()).max(1);
        (1.0 + seen / time_observed(&timeline.spans, &self.values)) * (count as f64 / whole as f64)
    }
}
