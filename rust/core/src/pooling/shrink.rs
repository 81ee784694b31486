//! Moves one statistic of each site toward its neighbours', by as much as is estimated to cut the error most.

use nalgebra::{DMatrix, DVector};
use statrs::distribution::{Continuous, ContinuousCDF, Normal};

use super::neighbours::{Room, Smoother};

/// The neighbours are tried as worth these powers of two, in years.
const WORTHS: std::ops::Range<i32> = -2..12;
/// Lengths of record within about 2% of each other are one.
const LENGTHS_IN_OCTAVE: f64 = 32.0;
/// Which of the smoothers, from the nearest, stand for a site's surroundings and for its region.
const NEAR: usize = 1;
const WIDE: usize = 3;
/// The local spread is a mean of surprises, with these weights for the site's own, its surroundings' and the network's.
const SURPRISE_WEIGHTS: [f64; 3] = [0.1, 0.2, 0.7];
/// A place with no gauge has no surprise of its own, and its surroundings' take this weight.
const UNGAUGED_SURPRISE_WEIGHT: f64 = 0.5;
/// Enough exchanges between pairs of weights to settle a dozen.
const SWEEPS: usize = 40;
/// So many sites, evenly taken, show how uncertain the spread is.
const MOST_SAMPLED: usize = 5000;

/// A number at each site, with a row of its years' influences. Both are 0 where there is no gauge.
#[derive(Clone)]
pub(super) struct Statistic {
    pub values: Vec<f64>,
    pub influences: Vec<f64>,
}

/// What was borrowed for one statistic, over the whole network.
#[derive(Clone, Copy, Debug)]
pub struct Borrowing {
    /// The years that a site's neighbours are worth.
    pub worth: f64,
    /// From how far, typically.
    pub distance: f64,
    /// The standard deviation by which a site truly differs from them.
    pub spread: f64,
}

pub(super) struct Shrunk {
    pub pooled: Statistic,
    /// The neighbours' share at each site.
    pub shares: Vec<f64>,
    /// The variance of the bias that they bring.
    pub bias: Vec<f64>,
    /// The squared gap to them, over its expected value.
    pub surprises: Vec<f64>,
    pub borrowing: Borrowing,
}

pub(super) struct Neighbourhood<'a> {
    pub smoothers: Vec<Smoother<'a>>,
    /// Each site's.
    pub years: &'a [f64],
}

/// The gaps to a weighted mean of the smoothers.
struct Gaps {
    gaps: Statistic,
    spread: f64,
    /// The variance that sampling gives each gap.
    noise: Vec<f64>,
    surprises: Vec<f64>,
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Minimises `w'Aw + 2b'w` over weights that are not negative and add up to 1, by exchanges between pairs.
fn best_weights(a: &DMatrix<f64>, b: &DVector<f64>) -> (DVector<f64>, f64) {
    let count = b.len();
    let mut weights = DVector::from_element(count, (count as f64).recip());
    for (i, j) in (0..SWEEPS).flat_map(|_| (0..count).flat_map(|i| (0..i).map(move |j| (i, j)))) {
        let slope = a.column(i).dot(&weights) + b[i] - a.column(j).dot(&weights) - b[j];
        let curvature = (a[(i, i)] - 2.0 * a[(i, j)] + a[(j, j)]).max(f64::MIN_POSITIVE);
        let step = (-slope / curvature).max(-weights[i]).min(weights[j]);
        weights[i] += step;
        weights[j] -= step;
    }
    let risk = (a * &weights + 2.0 * b).dot(&weights);
    (weights, risk)
}

impl Neighbourhood<'_> {
    fn over(&self, index: usize, values: &[f64]) -> Vec<f64> {
        self.smoothers[index.min(self.smoothers.len() - 1)].plain(values)
    }

    /// The mean over the sites around each.
    pub fn near(&self, values: &[f64]) -> Vec<f64> {
        self.over(NEAR, values)
    }

    /// The mean over the other sites of the region. `values` has a row for each site.
    pub fn wide(&self, values: &[f64]) -> Vec<f64> {
        self.over(WIDE, values)
    }

    /// The region's typical value of something that falls with the years as a variance does, for each site's years.
    pub fn typical(&self, each: impl Fn(usize) -> f64) -> Vec<f64> {
        let in_one_year: Vec<f64> =
            self.years.iter().enumerate().map(|(site, years)| years * each(site)).collect();
        self.wide(&in_one_year)
            .into_iter()
            .zip(self.years)
            .map(|(mean, years)| if *years > 0.0 { mean / years } else { mean })
            .collect()
    }

    fn gauged(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.years.len()).filter(|&site| self.years[site] > 0.0)
    }

    pub fn shrink(&self, own: &Statistic) -> Shrunk {
        let width = own.influences.len() / self.years.len();
        let count = self.smoothers.len();
        let mut gaps = DMatrix::<f64>::zeros(count, self.years.len());
        let mut covariances = gaps.clone();
        let mut room = Room::default();
        for (k, smoother) in self.smoothers.iter().enumerate() {
            let means = smoother.predict(&own.values, &mut room).to_vec();
            let influences = smoother.predict(&own.influences, &mut room);
            for (site, (theirs, mine)) in
                influences.chunks(width).zip(own.influences.chunks(width)).enumerate()
            {
                gaps[(k, site)] = means[site] - own.values[site];
                covariances[(k, site)] =
                    theirs.iter().zip(mine).map(|(theirs, mine)| (theirs - mine) * mine).sum();
            }
        }
        // The risk is an unbiased estimate of the change in squared error. Sites of about one length share its factors.
        let mut by_years = std::collections::BTreeMap::new();
        for site in self.gauged() {
            let empty =
                || (self.years[site], DMatrix::<f64>::zeros(count, count), DVector::<f64>::zeros(count));
            let length = (LENGTHS_IN_OCTAVE * self.years[site].log2()).round() as i64;
            let (_, products, sums) = by_years.entry(length).or_insert_with(empty);
            products.ger(1.0, &gaps.column(site), &gaps.column(site), 1.0);
            *sums += covariances.column(site);
        }
        let weights_if_worth = |worth: f64| {
            let mut a = DMatrix::<f64>::zeros(count, count);
            let mut b = DVector::<f64>::zeros(count);
            for (years, products, sums) in by_years.values() {
                let share = 1.0 / (1.0 + years / worth);
                a += products * (share * share);
                b += sums * share;
            }
            best_weights(&a, &b)
        };
        let tried = WORTHS.map(|power| 2f64.powi(power)).map(|worth| (worth, weights_if_worth(worth)));
        let (worth, (weights, _)) = tried
            .reduce(|best, next| if next.1.1 < best.1.1 { next } else { best })
            .unwrap_or((0.0, weights_if_worth(1.0)));

        let Gaps { gaps, spread, noise, surprises } = self.gaps(own, &weights, worth, &mut room);
        let around = self.near(&surprises);
        let mut pooled = own.clone();
        let mut shares = vec![1.0; self.years.len()];
        let mut bias = vec![0.0; self.years.len()];
        let mut borrow = |site: usize, share: f64, gaps: &Statistic| {
            pooled.values[site] += share * gaps.values[site];
            (site * width..(site + 1) * width)
                .for_each(|k| pooled.influences[k] += share * gaps.influences[k]);
        };
        for site in self.gauged() {
            // Where the sites around it differ more than most, as along a coast, a site keeps more of its own.
            let excess = dot(&SURPRISE_WEIGHTS, &[surprises[site], around[site], 1.0]).max(1.0);
            shares[site] = worth / (self.years[site] + worth) / excess;
            bias[site] = shares[site].powi(2) * (excess * (spread + noise[site]) - noise[site]);
            borrow(site, shares[site], &gaps);
        }
        if self.years.contains(&0.0) {
            // With nothing of its own, a place wants the mean that predicts best, which may be another.
            let alone = self.gaps(own, &weights_if_worth(f64::INFINITY).0, f64::INFINITY, &mut room);
            let around = self.near(&alone.surprises);
            let noise = self.wide(&alone.noise);
            for site in (0..self.years.len()).filter(|&site| self.years[site] == 0.0) {
                let excess = 1.0 + UNGAUGED_SURPRISE_WEIGHT * (around[site] - 1.0).max(0.0);
                bias[site] = excess * (alone.spread + noise[site]) - noise[site];
                borrow(site, 1.0, &alone.gaps);
            }
        }
        let distance =
            self.smoothers.iter().zip(&weights).map(|(smoother, weight)| weight * smoother.distance).sum();
        Shrunk {
            pooled,
            shares,
            bias,
            surprises,
            borrowing: Borrowing { worth, distance, spread: spread.sqrt() },
        }
    }

    fn gaps(&self, own: &Statistic, weights: &DVector<f64>, worth: f64, room: &mut Room) -> Gaps {
        let width = own.influences.len() / self.years.len();
        let mut gaps_of = |values: &[f64]| {
            let mut gaps: Vec<f64> = values.iter().map(|x| -x).collect();
            for (smoother, weight) in self.smoothers.iter().zip(weights).filter(|(_, weight)| **weight > 0.0)
            {
                gaps.iter_mut()
                    .zip(smoother.predict(values, room))
                    .for_each(|(gap, mean)| *gap += weight * mean);
            }
            gaps
        };
        let gaps = Statistic { values: gaps_of(&own.values), influences: gaps_of(&own.influences) };
        let row = |site: usize| &gaps.influences[site * width..][..width];

        // Sites truly differ by their gaps less the noise of those. A long record shows that best.
        let trust = |site: usize| (self.years[site].recip() + worth.recip()).powi(-2);
        let total: f64 = self.gauged().map(trust).sum();
        let excess = |site: usize| trust(site) * (gaps.values[site].powi(2) - dot(row(site), row(site)));
        let estimate = self.gauged().map(excess).sum::<f64>() / total;
        let stride = self.gauged().count().div_ceil(MOST_SAMPLED);
        let sampled: f64 = self.gauged().step_by(stride).map(trust).sum();
        let mut products = DMatrix::<f64>::zeros(width, width);
        for site in self.gauged().step_by(stride) {
            let influences = DVector::from_column_slice(row(site));
            products.ger(trust(site) / sampled, &influences, &influences, 1.0);
        }
        // It may be poorly known, and cannot be negative, so it is taken at its posterior mean.
        let error = (2.0 * (products.norm_squared() - products.diagonal().norm_squared())).sqrt();
        let normal = Normal::standard();
        let z = (estimate / error).max(-30.0);
        let spread =
            if error > 0.0 { error * (z + normal.pdf(z) / normal.cdf(z)) } else { estimate.max(0.0) };

        let noise = self.typical(|site| dot(row(site), row(site)));
        let surprise = |site: usize| match self.years[site] > 0.0 {
            true => gaps.values[site].powi(2) / (spread + noise[site]).max(f64::MIN_POSITIVE),
            false => 0.0,
        };
        let surprises = (0..self.years.len()).map(surprise).collect();
        Gaps { gaps, spread, noise, surprises }
    }
}
