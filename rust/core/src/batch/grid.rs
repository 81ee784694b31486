//! The maxima of each block at many sites, in one pass over the caller's own array.
//!
//! It settles the sites that are nearly complete and call for no note. The rest need [`super::blocks`].

use crate::interrupt::checkpoint;
use crate::numeric::lanes::dispatch;
use crate::record::codes::is_code;
use crate::sample::decimals::restore_decimals;
use crate::sample::tail::Tail;
use crate::sampling::checks::bar_of_largest;

/// Values that are compared side by side, in registers.
const ABREAST: usize = 8;
/// With time first, so many rows are read at once: few enough for the processor to fetch them all ahead.
const ROWS_AT_ONCE: usize = 8;
/// A block that lacks no more than this share is complete for every check.
const MOST_MISSING: f64 = 0.005;
/// A record that lacks more may keep to a schedule, or be a list of events.
const MOST_MISSING_IN_ALL: f64 = 0.09;
/// The timeline may begin or end within a block. One such in so many calls for no note.
const BLOCKS_PER_EDGE: usize = 10;
/// With fewer blocks, their extremes could all look like decimals by chance.
const FEWEST_FOR_DECIMALS: usize = 12;

/// A float as it is stored.
pub trait Stored: Copy + PartialOrd + Into<f64> + std::ops::Add<Output = Self> + From<f32> + Sync {
    /// Whether it is NaN.
    fn is_missing(self) -> bool;
}

impl Stored for f32 {
    #[inline(always)]
    fn is_missing(self) -> bool {
        self.is_nan()
    }
}

impl Stored for f64 {
    #[inline(always)]
    fn is_missing(self) -> bool {
        self.is_nan()
    }
}

/// Many sites' series on one timeline.
pub struct Grid<'a, T> {
    /// The values, with NaN where missing.
    pub values: &'a [T],
    /// How many sites.
    pub sites: usize,
    /// Whether all the sites' values at one time lie together, and not all of one site's.
    pub is_time_first: bool,
    /// Which end is extreme.
    pub tail: Tail,
}

/// The highest, the lowest and the count of NaN in each of several columns.
#[derive(Clone, Copy)]
struct Tally<T> {
    highest: [T; ABREAST],
    lowest: [T; ABREAST],
    missing: [T; ABREAST],
}

impl<T: Stored> Tally<T> {
    #[inline(always)]
    fn new() -> Self {
        let all = |start: f32| [T::from(start); ABREAST];
        Self { highest: all(f32::NEG_INFINITY), lowest: all(f32::INFINITY), missing: all(0.0) }
    }

    #[inline(always)]
    fn with(mut self, row: &[T]) -> Self {
        for (k, &x) in row[..ABREAST].iter().enumerate() {
            self.highest[k] = if self.highest[k] < x { x } else { self.highest[k] };
            self.lowest[k] = if x < self.lowest[k] { x } else { self.lowest[k] };
            self.missing[k] = self.missing[k] + T::from(if x.is_missing() { 1.0 } else { 0.0 });
        }
        self
    }

    #[inline(always)]
    fn column(&self, k: usize) -> [f64; 3] {
        [self.highest[k].into(), self.lowest[k].into(), self.missing[k].into()]
    }
}

/// Of one site's values.
#[inline(always)]
fn along<T: Stored>(values: &[T]) -> [f64; 3] {
    let (rows, rest) = values.as_chunks::<ABREAST>();
    let mut tally = Tally::new();
    for row in rows {
        tally = tally.with(row);
    }
    let mut found = tally.column(0);
    for k in 1..ABREAST {
        found = merge(found, tally.column(k));
    }
    rest.iter().fold(found, |found, &x| merge(found, [x.into(), x.into(), f64::from(x.is_missing())]))
}

/// Of rows with a value for each of so many sites. The last tally overlaps the one before, if they do not divide evenly.
#[inline(always)]
fn across<T: Stored>(values: &[T], sites: usize) -> Vec<Tally<T>> {
    let mut tallies = vec![Tally::new(); sites.div_ceil(ABREAST)];
    for rows in values.chunks(ROWS_AT_ONCE * sites) {
        for (index, slot) in tallies.iter_mut().enumerate() {
            let mut tally = *slot;
            let mut at = (index * ABREAST).min(sites - ABREAST);
            while at < rows.len() {
                tally = tally.with(&rows[at..]);
                at += sites;
            }
            *slot = tally;
        }
    }
    tallies
}

#[inline(always)]
fn merge(one: [f64; 3], other: [f64; 3]) -> [f64; 3] {
    let highest = if other[0] > one[0] { other[0] } else { one[0] };
    [highest, if other[1] < one[1] { other[1] } else { one[1] }, one[2] + other[2]]
}

impl<T: Stored> Grid<'_, T> {
    /// For each site and then each block.
    fn tallies(&self, bounds: &[[usize; 2]]) -> Vec<[f64; 3]> {
        let mut found = vec![[0.0; 3]; self.sites * bounds.len()];
        if self.is_time_first {
            for (block, &[start, end]) in bounds.iter().enumerate() {
                checkpoint();
                let tallies = dispatch!(_zero => across(&self.values[start * self.sites..end * self.sites], self.sites));
                for site in 0..self.sites {
                    let first = (site - site % ABREAST).min(self.sites - ABREAST);
                    found[site * bounds.len() + block] = tallies[site / ABREAST].column(site - first);
                }
            }
            return found;
        }
        for (series, found) in
            self.values.chunks(self.values.len() / self.sites).zip(found.chunks_mut(bounds.len()))
        {
            checkpoint();
            for (&[start, end], slot) in bounds.iter().zip(found) {
                *slot = dispatch!(_zero => along(&series[start..end]));
            }
        }
        found
    }

    /// For each site: 1 if it is settled and else 0, and then each block's extreme.
    ///
    /// The blocks, at these `bounds`, must cover an evenly spaced timeline. `coverage` is that of a complete site.
    pub fn extremes(&self, bounds: &[[usize; 2]], coverage: &[f64], min_coverage: f64) -> Vec<f64> {
        let width = 1 + bounds.len();
        let mut rows = vec![0.0; self.sites * width];
        let length = self.values.len() / self.sites.max(1);
        let is_single = size_of::<T>() < size_of::<f64>();
        let is_within = |&[start, end]: &[usize; 2]| start <= end && end <= length;
        if length == 0
            || (self.is_time_first && self.sites < ABREAST)
            || bounds.is_empty()
            || !bounds.iter().all(is_within)
        {
            return rows;
        }
        for (tallies, row) in self.tallies(bounds).chunks(bounds.len()).zip(rows.chunks_mut(width)) {
            let [highest, lowest, missing] =
                tallies.iter().copied().fold([f64::NEG_INFINITY, f64::INFINITY, 0.0], merge);
            let mut is_settled =
                missing <= MOST_MISSING_IN_ALL * length as f64 && !is_code(highest) && !is_code(lowest);
            let mut edges = 0;
            let mut most_dropped = f64::NEG_INFINITY;
            let mut extremes = Vec::with_capacity(width + 1);
            for ((&[high, low, lacking], &[start, end]), &share) in tallies.iter().zip(bounds).zip(coverage) {
                let is_dropped = lacking == (end - start) as f64 || share < min_coverage - MOST_MISSING;
                let is_whole =
                    share >= 1.0 - MOST_MISSING / 2.0 && lacking <= MOST_MISSING * (end - start) as f64;
                let is_edge = !is_whole && lacking == 0.0 && share >= min_coverage;
                edges += usize::from(is_edge);
                is_settled &= is_dropped || is_edge || (is_whole && min_coverage <= 1.0 - 2.0 * MOST_MISSING);
                let extreme = if self.tail == Tail::Upper { high } else { low };
                if is_dropped {
                    most_dropped = most_dropped.max(self.tail.orient(extreme));
                }
                extremes.push(if is_dropped { f64::NAN } else { extreme });
            }
            is_settled &= most_dropped == f64::NEG_INFINITY
                || most_dropped <= bar_of_largest(extremes.iter().map(|&x| self.tail.orient(x)));
            let kept = extremes.iter().filter(|x| !x.is_nan()).count();
            is_settled &= edges * BLOCKS_PER_EDGE <= kept;
            if is_single {
                is_settled &= kept >= FEWEST_FOR_DECIMALS;
                // The largest magnitude sets the number of places.
                extremes.extend([highest, lowest]);
                restore_decimals(&mut extremes);
            }
            row[0] = f64::from(is_settled || missing == length as f64);
            row[1..].copy_from_slice(&extremes[..bounds.len()]);
        }
        rows
    }
}
