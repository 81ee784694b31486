"""What a user should know of a result: a warning at one site, and a flag in a batch."""

from collections.abc import Iterable
from typing import NamedTuple

from .. import _wire
from .errors import warn


class Note(NamedTuple):
    flag: str
    message: str


# Each is filled from the core's facts, and from the words that its caller knows.
_WORDING = {
    "missing_code": "the data have the value {code:.7g} {count:.0f} time(s), far from the others "
    "({lowest:g} to {highest:g}). If it is a missing-value code, replace it with NaN",
    "missing_rank": "{row} has a missing value between two others; it is treated as a short block, so the "
    "values after the gap move up a rank",
    "total_row": "{row} is the sum of the other rows, so it looks like a total and not like data; drop it",
    "outlier": "the most extreme value, {value:g}, is out of all proportion to the next, {next:g}, and "
    "rules the fit. If it is an error or in another unit, correct it or replace it with NaN",
    "rounding_too_coarse": "rounding={step:g}, but most values lie much closer together than that. It is a "
    "step, such as 0.01, not a number of digits",
    "same_storm": "{share:.0%} of the {r:.0f} most extreme values of each block come right after another of "
    "them, so one storm counts several times. Take them by block_maxima or select_r with storm_length=, "
    "such as '3D', or with storm_length=0 to keep them",
    "clustered": "{share:.0%} of the exceedances come right after another, so one storm counts several "
    "times. Pass run_length=, such as '3D', or run_length=0 to keep them",
    "seasonal_blocks": "each value is taken as the extreme of its own block, but the time of year explains "
    "{explained:.0%} of their ranks, so one GEV cannot suit them all. Fit block_maxima(data) for annual "
    "extremes, or pass blocks_per_year= to a fit to keep these",
    "gaps_in_season": "{count:.0f} of the {total:.0f} years that were kept lack much of the season in which "
    "the extremes come, so theirs are too mild. Use block_maxima with a higher min_coverage=, or with "
    "months=",
    "scarce_season": "some exceedances fall in a month that was observed for only {years:.2g} years, so "
    "their rate is uncertain. Use peaks_over_threshold with months= to keep to the observed season",
    "sparse_values": "{share:.0%} of the times are NaN and count as not observed, with the "
    "{present:.0f} values scattered among them. If those are all the events, or annual maxima, drop "
    "the NaN rows; if the other times were dry or calm, fill them in",
    "impossible_event": "the event lies beyond the fitted endpoint in both climates, so it has no "
    "probability ratio. If it is not in the data, fit again with it",
    "atom": "{count:.0f} of the {total:.0f} block extremes are exactly {value:g}, which no GEV "
    "allows. If that is a bound, such as no flow, pass atom={value:g} or, to analyze, bound={value:g}; "
    "if it is the end of the gauge's range, the fit is wrong",
    "infinite_mean": "{name} or its far limit is infinite, because the shape or its upper limit reaches 1, "
    "where a tail has no mean. Quote a quantile instead",
    "shape_prior": "the {count:.0f} values away from the atom give no estimate of the shape, so it "
    "was given a weak prior between -1 and 0. Levels at the atom do not depend on it; the others are rough",
    "contradicted_history": "{passed:.0f} of the {gauged:.0f} gauged years pass the perception threshold "
    "{threshold:g}, but {floods:.0f} of its {years:.0f} historical ones do. Check its unit, and that "
    "no flood is left out",
    "wrong_tail": "{share:.0%} of the values lie beyond the threshold, so this is no tail. For "
    "losses that are negative returns, pass tail='lower' with a negative threshold, or with a small quantile",
    "lost_to_gaps": "the value {value:g}, one of the most extreme, lies between gaps, so no window "
    "holds it and its block's extreme may be too mild. Fill the gaps around it if you can",
    "dropped_extreme": "the value {value:g} at {row} is one of the most extreme, but its block is dropped "
    "with only {coverage:.0%} of its time observed, so levels from the others may be far too mild. analyze "
    "counts incomplete years, and block_maxima with a lower min_coverage= keeps the block",
    "ambiguous_rows": "these {count:.0f} rows lie scattered over {span:.0f} years, and are taken as annual "
    "maxima with the other years missing. If they are, pass rows='maxima'; if the other years had no such "
    "event, pass rows='events' to analyze or fit_gpd",
    "historic_floods": "the first {count:.0f} value(s), from {first:.0f} on, are among the most extreme and "
    "stand long before the others, which begin in {gauged:.0f}. If they were noted because they were great, "
    "they raise every level: drop them, and pass them as history=History(floods, periods) to analyze or "
    "fit_gev",
    "history_unit": "the history reaches {value:g}, out of all proportion to the gauged {gauged:g}. Check "
    "that both are in one unit",
    "accumulated": "the series rises {rises:.0f} times for {falls:.0f} falls, as a total that accumulates "
    "until it is reset does. If it is one, take the amount in each step: its difference, or the value itself "
    "just after a reset",
    "unequal_rates": "a few of the {count:.0f} events over the threshold hold most of their rate, so they "
    "are worth only {effective:.0f} equal ones. The intervals are then too short; use a larger catalogue "
    "if you can",
    "contradicted_prior": "the prior holds the shape at {shape:.2f}, but the data by themselves clearly "
    "put it near {own:.2f}, so the levels may be far too mild. Leave prior= out, unless you have other "
    "grounds for it",
    "ranks_misfit": "the columns do not behave as the most extreme values of each block: the steps between "
    "them are far too even (their coefficient of variation is {variation:.2f}, not 1). If they are "
    "durations or sites, fit one column at a time or use extremal.batch",
    "short_tail": "the shape is {shape:.3f}, below -0.5, where standard errors and likelihood intervals are "
    "not reliable",
    "outside_support": "the L-moment estimate leaves some of the data outside its support; try "
    "method='mle' or 'mps' and, if they have no fit, another law",
    "ignored_rounding": "the values look rounded to {step:.4g}, which is coarse for their spread, but were "
    "treated as continuous; pass rounding={step:.4g} to allow for it",
    "skipped_candidates": "{count:.0f} candidate(s) could not be tested and were left out (see skipped). At "
    "{name} = {candidate:g}: {reason}",
    "all_rejected": "every {name} is rejected, so nothing is selected: the model does not suit these data "
    "at any of the {count:.0f} candidates",
    "strong_rejection": "the choice {name} = {selected:g} passes over a strong rejection at {name} = "
    "{candidate:g} (p = {pvalue:.2g}); look at plot(), and at what the other rules choose",
    "failed_replicates": "{failed:.0f} of {total:.0f} bootstrap replicates had no estimate and were left "
    "out, so the result may be biased; the sample is small or its tail very short",
    "infinite_limit": "a {confidence:.0%} profile limit does not exist for {name}, and is reported as "
    "infinite: before the likelihood has fallen far enough it levels off, rises again, or reaches shape -1. "
    "The record is too short to bound it",
    "far_level": "the level {level:.4g} lies far beyond the record, whose most extreme value is {record:g}, "
    "and rests on the fitted shape alone. Steady the shape with prior=Prior(shape=scipy.stats.beta(9, 6, "
    "loc=-0.5)), or ask for a shorter period",
    "impossible_sign": "the level {level:.4g} lies beyond zero, which the record never passes (its most "
    "extreme value is {record:g}). If the quantity cannot pass zero, as a flow cannot, take the level as 0, "
    "or use analyze with bound=0",
    "below_threshold": "a period is shorter than that of the threshold, where the model says nothing",
}
# Above this a code is a fill value, of which three digits say enough.
_HUGE_CODE = 1e19


def worded(note: _wire.Note, **words: object) -> Note:
    facts = dict(note["facts"])
    if abs(facts.get("code", 0)) > _HUGE_CODE:
        facts["code"] = float(f"{facts['code']:.3g}")
    return Note(note["flag"], _WORDING[note["flag"]].format_map({**facts, **words}))


def announce(notes: Iterable[Note]) -> None:
    for note in notes:
        warn(note.message, note.flag)
