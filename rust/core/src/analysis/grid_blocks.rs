//! The maxima of each block at many sites, in one pass over the caller's own array.
//!
//! It settles the sites that are nearly complete and call for no note. The rest need [`super::batch_blocks`].

use super::codes::is_code;
use super::site::Tail;
use crate::interrupt::checkpoint;
use crate::numeric::lanes::dispatch;
use crate::sample::decimals::restore_decimals;

/// Values of one site that are compared side by side. It is several vectors, which hides their latency.
const ABREAST: usize = 32;
/// A block that lacks no more than this share is complete for every check.
const MOST_MISSING: f64 = 0.005;
/// A record that lacks more may keep to a schedule, or be a list of events.
const MOST_MISSING_IN_ALL: f64 = 0.09;
/// The timeline may begin or end within a block. One such in so many calls for no note.
const BLOCKS_PER_EDGE: usize = 10;
/// With fewer blocks, their extremes could all look like decimals by chance.
const FEWEST_FOR_DECIMALS: usize = 12;

/// A float as it is stored.
pub trait Stored: Copy + PartialOrd + Into<f64> + std::ops::Add<Output = Self> + From<f32> + Sync {}

impl Stored for f32 {}
impl Stored for f64 {}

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
struct Tally<T>([Vec<T>; 3]);

impl<T: Stored> Tally<T> {
    fn new(columns: usize) -> Self {
        Self([f32::NEG_INFINITY, f32::INFINITY, 0.0].map(|start| vec![start.into(); columns]))
    }

    fn clear(&mut self) {
        self.0
            .iter_mut()
            .zip([f32::NEG_INFINITY, f32::INFINITY, 0.0])
            .for_each(|(part, start)| part.fill(start.into()));
    }

    #[inline(always)]
    fn add(&mut self, rows: &[T]) {
        let [highest, lowest, missing] = &mut self.0;
        for row in rows.chunks(highest.len()) {
            for (((&x, high), low), count) in
                row.iter().zip(&mut *highest).zip(&mut *lowest).zip(&mut *missing)
            {
                *high = if x > *high { x } else { *high };
                *low = if x < *low { x } else { *low };
                *count = *count + T::from(if x.partial_cmp(&x).is_none() { 1.0 } else { 0.0 });
            }
        }
    }

    fn column(&self, index: usize) -> [f64; 3] {
        [self.0[0][index].into(), self.0[1][index].into(), self.0[2][index].into()]
    }
}

fn merge(one: [f64; 3], other: [f64; 3]) -> [f64; 3] {
    let highest = if other[0] > one[0] { other[0] } else { one[0] };
    [highest, if other[1] < one[1] { other[1] } else { one[1] }, one[2] + other[2]]
}

impl<T: Stored> Grid<'_, T> {
    /// For each site and then each block.
    fn tallies(&self, bounds: &[[usize; 2]]) -> Vec<[f64; 3]> {
        let mut found = vec![[0.0; 3]; self.sites * bounds.len()];
        let mut tally = Tally::new(if self.is_time_first { self.sites } else { ABREAST });
        let mut of = |values: &[T], take: &mut dyn FnMut(&Tally<T>)| {
            tally.clear();
            dispatch!(_zero => tally.add(values));
            take(&tally);
        };
        if self.is_time_first {
            for (block, &[start, end]) in bounds.iter().enumerate() {
                checkpoint();
                of(&self.values[start * self.sites..end * self.sites], &mut |tally| {
                    (0..self.sites).for_each(|site| found[site * bounds.len() + block] = tally.column(site));
                });
            }
            return found;
        }
        for (series, found) in
            self.values.chunks(self.values.len() / self.sites).zip(found.chunks_mut(bounds.len()))
        {
            checkpoint();
            for (&[start, end], slot) in bounds.iter().zip(found) {
                of(&series[start..end], &mut |tally| {
                    *slot = (1..ABREAST).map(|k| tally.column(k)).fold(tally.column(0), merge)
                });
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
        if length == 0 || bounds.is_empty() || !bounds.iter().all(is_within) {
            return rows;
        }
        for (tallies, row) in self.tallies(bounds).chunks(bounds.len()).zip(rows.chunks_mut(width)) {
            let [highest, lowest, missing] =
                tallies.iter().copied().fold([f64::NEG_INFINITY, f64::INFINITY, 0.0], merge);
            let mut is_settled =
                missing <= MOST_MISSING_IN_ALL * length as f64 && !is_code(highest) && !is_code(lowest);
            let mut edges = 0;
            let mut extremes = Vec::with_capacity(width + 1);
            for ((&[high, low, lacking], &[start, end]), &share) in tallies.iter().zip(bounds).zip(coverage) {
                let is_dropped = lacking == (end - start) as f64 || share < min_coverage - MOST_MISSING;
                let is_whole =
                    share >= 1.0 - MOST_MISSING / 2.0 && lacking <= MOST_MISSING * (end - start) as f64;
                let is_edge = !is_whole && lacking == 0.0 && share >= min_coverage;
                edges += usize::from(is_edge);
                is_settled &= is_dropped || is_edge || (is_whole && min_coverage <= 1.0 - 2.0 * MOST_MISSING);
                extremes.push(if is_dropped {
                    f64::NAN
                } else if self.tail == Tail::Upper {
                    high
                } else {
                    low
                });
            }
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
