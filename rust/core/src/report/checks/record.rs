//! Whether the record itself can bear a level.

use statrs::distribution::{Binomial, DiscreteCDF};

use super::evidence::Evidence;
use super::verdict::{CRITICAL, Lack, SIGNIFICANT, Verdict};
use crate::numeric::arrays::count_if;

/// A record that lacks more than this share may lack its largest events.
const MOST_MISSING: f64 = 0.1;
/// A level is taken to need a record at least this share as long as its period.
const LEAST_RECORD: f64 = 0.2;
/// The most extreme value is a limit if it recurs at least this often, and this many times as often as the next ones.
const LEAST_RECURRENCES: f64 = 4.0;
/// How many of those next values are compared with it.
const NEXT_VALUES: usize = 3;
/// The year's start splits a season if the months on either side of it have more extremes than chance gives this seldom.
const UNLIKELY_SEASON: f64 = 0.001;

pub(super) fn gaps(evidence: &Evidence) -> Option<Verdict> {
    let missing = evidence.record.missing_share();
    Some(Verdict::raised_if(missing > MOST_MISSING, [("share", missing)]))
}

pub(super) fn rounding(evidence: &Evidence) -> Option<Verdict> {
    let step = evidence.basis.rounding;
    let year = &evidence.level.year;
    let scale = match evidence.mixture.bound {
        Some(bound) if bound.is_logged => {
            let loc = evidence.mixture.median(&evidence.mixture.laws.locs);
            year.to_data(loc) - year.to_data(loc - evidence.level.scale)
        }
        _ => evidence.level.scale,
    };
    Some(Verdict::raised_if(step > scale, [("step", step), ("scale", scale)]).in_case(if step == 0.0 {
        "none"
    } else {
        ""
    }))
}

pub(super) fn clustering(evidence: &Evidence) -> Option<Verdict> {
    let basis = evidence.basis;
    if basis.storms.as_ref().is_some_and(|storms| storms.reach.is_none()) {
        return Some(Verdict::raised_if(true, []).in_case("long_storms"));
    }
    Some(match (basis.counts, &basis.choice) {
        (Some(counts), _) => Verdict::raised_if(counts.pvalue < SIGNIFICANT, [("pvalue", counts.pvalue)]),
        (None, None) => Verdict::NotMade(Lack::Peaks),
        (None, Some(_)) if evidence.lacks(Lack::CalmYears) => Verdict::NotMade(Lack::CalmYears),
        (None, Some(_)) => Verdict::NotMade(Lack::Years),
    })
}

/// Whether the year begins in the season of the extremes, so that one event can give two years theirs.
pub(super) fn season(evidence: &Evidence) -> Option<Verdict> {
    let record = evidence.record;
    let first = evidence.years?.extraction.partition.first_month;
    let mut counts = [0u64; 12];
    // A year at a mild atom, such as one with no snow, has its extreme on any day.
    let mild_atom = evidence.mixture.atom.filter(|atom| !atom.is_extreme).map(|atom| atom.level);
    for year in evidence.whole_years().filter(|year| Some(year.value) != mild_atom) {
        counts[record.site.timeline.month_of(year.row)] += 1;
    }
    let total: u64 = counts.iter().sum();
    let [before, after] = [(first + 11) % 12, first].map(|month| counts[month]);
    let months = record.observed.as_ref()?.season.iter().filter(|&&is_in| is_in).count() as f64;
    let pvalue = Binomial::new((2.0 / months).min(1.0), total).ok()?.sf((before + after).saturating_sub(1));
    // The best start has the fewest extremes near it, where a month counts for less the farther off it is.
    let near = |start: usize| {
        (0..6).map(|k| (counts[(start + k) % 12] + counts[(start + 11 - k) % 12]) << (6 - k)).sum::<u64>()
    };
    let quietest = (0..12).min_by_key(|&start| near(start))?;
    let facts = [("share", (before + after) as f64 / total as f64), ("year_start", quietest as f64 + 1.0)];
    Some(Verdict::raised_if(pvalue < UNLIKELY_SEASON && before.min(after) > 0 && quietest != first, facts))
}

pub(super) fn length(evidence: &Evidence) -> Option<Verdict> {
    // Each historical year is one more in which the largest floods would have been seen.
    let years = evidence.length + evidence.averaging.spec.history().len() as f64;
    let period = evidence.level.period;
    let facts = [("years", years), ("period", period), ("longest", years / LEAST_RECORD)];
    Some(Verdict::raised_if(years.round() < LEAST_RECORD * period, facts))
}

pub(super) fn pause(evidence: &Evidence) -> Option<Verdict> {
    Some(Verdict::raised_if(true, [("years", evidence.record.unlikely_pause()?)]))
}

/// Counts each spell at a value once, so that a flat crest is no recurrence.
pub(super) fn limit(evidence: &Evidence) -> Option<Verdict> {
    let record = evidence.record;
    let bounds = evidence.averaging.bounds;
    if !bounds.is_unasked && bounds.cap.or(bounds.atom) == Some(record.extent.highest) {
        return None;
    }
    let spells =
        |value: f64| record.values.chunk_by(|a, b| a == b).filter(|spell| spell[0] == value).count() as f64;
    let highest = record.extent.highest;
    // Values are counted far faster than spells, and are seldom tied.
    let ties = count_if(&record.values, |x| x == highest) as f64;
    let count = if ties < LEAST_RECURRENCES { ties } else { spells(highest) };
    if count < LEAST_RECURRENCES {
        return None;
    }
    let next_below = |&above: &f64| record.values.iter().copied().filter(|&x| x < above).reduce(f64::max);
    let next: f64 =
        std::iter::successors(next_below(&highest), next_below).take(NEXT_VALUES).map(spells).sum();
    let facts = [("value", record.site.tail.orient(highest)), ("count", count)];
    let usual = next / NEXT_VALUES as f64;
    // Coarse cells hold many values each, and then a lesser heap is beyond chance.
    let is_heaped = count - usual > CRITICAL * (count + usual / NEXT_VALUES as f64).sqrt();
    (count >= LEAST_RECURRENCES * usual || is_heaped).then(|| Verdict::raised_if(true, facts))
}
