//! From the annual extremes of a network to the law at each of its sites.

use nalgebra::{DMatrix, DVector, Matrix3, Vector3};

use super::law::{Form, SiteLaw, skewness_variance};
use super::moments::{FEWEST_YEARS, lmoments, slope};
use super::neighbours::{Place, smoothers};
use super::shrink::{Borrowing, Neighbourhood, Shrunk, Statistic, dot};
use crate::error::{Result, require, require_count};
use crate::interrupt::paced;
use crate::law::table::Law;
use crate::numeric::sorted::{ascending, quantile};
use crate::sample::tail::Tail;

/// With fewer gauges, nothing shows how much they differ.
const FEWEST_SITES: usize = 4;
/// Values that are never negative have a true zero if their L-CV is typically above this. That of heat is half of it.
const LEAST_VARIATION: f64 = 0.06;
/// The weak prior on the L-skewness, as its mean and standard deviation: about that of a report on the shape.
const SKEWNESS_PRIOR: [f64; 2] = [0.17, 0.16];
/// The same for logarithms, which are about symmetric.
const LOG_SKEWNESS_PRIOR: [f64; 2] = [0.0, 0.16];
/// The errors are themselves estimated, from a few dozen years. Student's t with 18 degrees of freedom is this much wider.
const ESTIMATED_ERRORS: f64 = 1.07;
/// A smaller share of dry years is only the trace of a far neighbour's.
const NEGLIGIBLE_SHARE: f64 = 0.002;

/// Sites, and their annual extremes.
pub struct Network<'a> {
    /// A row of years for each site, with the user's sign, and NaN where missing.
    pub values: &'a [f64],
    /// One for each site.
    pub places: &'a [Place],
    /// A row for each site, which may be empty. Each column has about unit variance.
    pub descriptors: &'a [f64],
    /// Which end is extreme.
    pub tail: Tail,
    /// For a trend, one value for each year. The laws are for where it is 0.
    pub covariate: Option<&'a [f64]>,
    /// Whether it multiplies the values, and does not shift them.
    pub scales: bool,
    /// The law of every site.
    pub law: Law,
    /// Its shape, if that is not estimated.
    pub shape: Option<f64>,
}

/// What pooling makes of a network.
pub struct Pooled {
    /// How the laws are to be read.
    pub form: Form,
    /// At each site.
    pub laws: Vec<SiteLaw>,
    /// Each site's own, with no error. NaN where it has too few years, or only one value.
    pub own: Vec<SiteLaw>,
    /// For the skewness, the spread, the mean and any slope.
    pub borrowings: Vec<Borrowing>,
    /// How many standard deviations each site's skewness, spread or slope lies from its neighbours', at most.
    pub distances: Vec<f64>,
    /// The sites whose pooled L-skewness is that of no member of the law.
    pub misfits: Vec<usize>,
}

/// The pooled slopes, and the values without them.
struct Trend {
    slopes: Shrunk,
    own: Vec<f64>,
    variances: Vec<f64>,
    /// The covariate's mean over each site's years.
    middles: Vec<f64>,
}

impl Network<'_> {
    fn length(&self) -> usize {
        self.values.len() / self.places.len()
    }

    /// Pools the trend, and then the skewness, the spread and the mean.
    pub fn pool(&self) -> Result<Pooled> {
        let sites = self.places.len();
        let fits = sites > 0
            && !self.values.is_empty()
            && self.values.len().is_multiple_of(sites)
            && self.descriptors.len().is_multiple_of(sites);
        require(
            fits && self.covariate.is_none_or(|x| x.len() == self.length()),
            "each site needs a place and a row of years",
        )?;
        let known = self.places.iter().flatten().chain(self.descriptors).chain(self.covariate.unwrap_or(&[]));
        require(
            known.into_iter().all(|x| x.is_finite()),
            "places, descriptors and covariates must be finite",
        )?;
        require(!self.values.iter().any(|x| x.is_infinite()), "data must be finite or NaN, never infinite")?;
        let is_never_negative = !self.values.iter().any(|&x| x < 0.0);
        require(
            is_never_negative || !self.scales,
            "scaling= needs values that are never negative; use loc=",
        )?;
        self.check_law(is_never_negative)?;

        let length = self.length();
        // No law holds many years at zero, so they are set aside and counted.
        let wet = |&x: &f64| if x == 0.0 && is_never_negative { f64::NAN } else { self.tail.orient(x) };
        let mut values: Vec<f64> = self.values.iter().map(wet).collect();
        let mut scratch = vec![0.0; length];
        let usable_years = |row: &[f64]| {
            let mut present = row.iter().filter(|x| !x.is_nan());
            let count = present.clone().count();
            let first = present.next();
            let has_slope = self.covariate.is_none_or(|x| slope(row, x, self.scales, &mut scratch).is_some());
            if count >= FEWEST_YEARS && present.any(|x| Some(x) != first) && has_slope {
                count as f64
            } else {
                0.0
            }
        };
        let years: Vec<f64> = paced(values.chunks(length)).map(usable_years).collect();
        require_count(
            "sites with five years or more",
            years.iter().filter(|&&years| years > 0.0).count(),
            FEWEST_SITES,
        )?;
        let neighbourhood =
            Neighbourhood { smoothers: smoothers(self.places, &years, self.descriptors), years: &years };
        let trend = self.covariate.map(|covariate| self.take_trend(&mut values, covariate, &years));
        let is_logarithmic = self.law.is_logarithmic();
        if is_logarithmic {
            values.iter_mut().for_each(|x| *x = self.law.linearize(*x));
        }
        let (is_ratio, own) = self.statistics(&values, &neighbourhood, is_never_negative && !is_logarithmic);
        drop(values);

        let (shrunk, biases) = pool_in_turn(&own, &neighbourhood);
        let prior = if is_logarithmic { LOG_SKEWNESS_PRIOR } else { SKEWNESS_PRIOR };
        let mut laws = with_errors(&own, &shrunk, &biases, &neighbourhood, prior);
        let dry = self.dry_shares(is_never_negative, &neighbourhood);
        for (law, &[share, error]) in laws.iter_mut().zip(&dry) {
            law.dry = share;
            law.dry_error = error;
        }
        let own_law = |site: usize| {
            let centre =
                std::array::from_fn(|k| if years[site] > 0.0 { own[k].values[site] } else { f64::NAN });
            SiteLaw {
                centre,
                dry: dry[site][0],
                slope: trend.as_ref().map_or(0.0, |trend| trend.own[site]),
                ..SiteLaw::default()
            }
        };
        let own = (0..sites).map(own_law).collect();
        if let Some(trend) = &trend {
            for (site, law) in laws.iter_mut().enumerate() {
                law.slope = trend.slopes.pooled.values[site];
                law.middle = trend.middles[site];
                law.slope_error = trend.variances[site].sqrt();
            }
        }
        let slopes = trend.as_ref().map(|trend| &trend.slopes);
        let distance = |site: usize| {
            shrunk[..2].iter().chain(slopes).map(|one| one.surprises[site]).fold(0.0, f64::max).sqrt()
        };
        let Self { tail, scales, law, shape, .. } = *self;
        let form = Form { tail, is_ratio, is_never_negative, scales, law, shape };
        Ok(Pooled {
            form,
            misfits: paced(0..sites).filter(|&site| !form.holds(laws[site].centre[0])).collect(),
            laws,
            own,
            borrowings: shrunk.iter().chain(slopes).map(|one| one.borrowing).collect(),
            distances: (0..sites).map(distance).collect(),
        })
    }

    fn check_law(&self, is_never_negative: bool) -> Result<()> {
        require(
            !self.law.has_second_shape(),
            "a law with two shapes cannot be pooled, since pooling borrows only the mean, the spread and the \
             L-skewness; choose a law with one shape, such as 'gev' or 'glo'",
        )?;
        require(
            !self.law.is_logarithmic() || is_never_negative,
            "negative values have no logarithm; set them to NaN if they mark gaps, or choose a law of the \
             values themselves, such as 'pearson3'",
        )?;
        require(
            !self.law.is_logarithmic() || self.covariate.is_none() || self.scales,
            "a pooled trend in a law of logarithms multiplies the values; use scaling= in place of loc=",
        )
    }

    /// Each site's own share of years at zero or, with no record, that of the sites around it; with its error.
    fn dry_shares(&self, is_never_negative: bool, neighbourhood: &Neighbourhood) -> Vec<[f64; 2]> {
        let count = |row: &[f64]| row.iter().filter(|x| !x.is_nan()).count() as f64;
        let share = |row: &[f64]| {
            row.iter().filter(|&&x| x == 0.0 && is_never_negative).count() as f64 / count(row).max(1.0)
        };
        let shares: Vec<f64> = self.values.chunks(self.length()).map(share).collect();
        let around = neighbourhood.near(&shares);
        let of_site = |((row, own), around): ((&[f64], &f64), f64)| {
            let years = count(row).max(FEWEST_YEARS as f64);
            let share = if count(row) < years { around.clamp(0.0, 1.0) } else { *own };
            [share, if share > NEGLIGIBLE_SHARE { 0.5 / years.sqrt() } else { 0.0 }]
        };
        self.values.chunks(self.length()).zip(&shares).zip(around).map(of_site).collect()
    }

    /// Moves `values` to where the covariate is 0.
    fn take_trend(&self, values: &mut [f64], covariate: &[f64], years: &[f64]) -> Trend {
        let length = self.length();
        let mut influences = vec![0.0; values.len()];
        let of_site = |((row, influences), &years): ((&[f64], &mut [f64]), &f64)| {
            let [slope, middle, squares] = (years > 0.0)
                .then(|| slope(row, covariate, self.scales, influences))
                .flatten()
                .unwrap_or_default();
            (slope, middle, squares)
        };
        let (own, middles, squares): (Vec<f64>, Vec<f64>, Vec<f64>) =
            values.chunks(length).zip(influences.chunks_mut(length)).zip(years).map(of_site).collect();
        // A slope is known by how much the covariate varies, so a short record counts for far less than its years.
        let most = squares.iter().copied().fold(0.0, f64::max);
        let longest = years.iter().copied().fold(0.0, f64::max);
        let worths: Vec<f64> = squares.iter().map(|squares| longest * squares / most).collect();
        let neighbourhood =
            Neighbourhood { smoothers: smoothers(self.places, &worths, self.descriptors), years: &worths };
        let slopes = neighbourhood.shrink(&Statistic { values: own.clone(), influences });
        for (row, slope) in values.chunks_mut(length).zip(&slopes.pooled.values) {
            for (value, x) in row.iter_mut().zip(covariate) {
                *value = if self.scales { *value * (-slope * x).exp() } else { *value - slope * x };
            }
        }
        // A slope's error depends on the span of the record and on the site's unit, so the region's can only steady it.
        let sampling: Vec<f64> = slopes.pooled.influences.chunks(length).map(|row| dot(row, row)).collect();
        let regional = neighbourhood.wide(&sampling);
        let variance = |site: usize| {
            let steadied = (sampling[site] + regional[site].min(2.0 * sampling[site])) / 2.0;
            sampling[site].max(steadied) + slopes.bias[site]
        };
        Trend { variances: (0..sampling.len()).map(variance).collect(), slopes, own, middles }
    }

    /// Whether the values have a true zero; and the L-skewness, the log of the L-CV and the log of the mean if so, or else the
    /// L-skewness, the log of the second L-moment and the mean.
    fn statistics(
        &self,
        values: &[f64],
        neighbourhood: &Neighbourhood,
        is_never_negative: bool,
    ) -> (bool, [Statistic; 3]) {
        let length = self.length();
        let years = neighbourhood.years;
        let mut influences = vec![[0.0; 3]; values.len()];
        let of_site = |((row, influences), &years): ((&[f64], &mut [[f64; 3]]), &f64)| {
            (years > 0.0).then(|| lmoments(row, influences)).flatten()
        };
        let moments: Vec<Option<[f64; 3]>> =
            paced(values.chunks(length).zip(influences.chunks_mut(length)).zip(years)).map(of_site).collect();
        let variations =
            ascending(moments.iter().flatten().map(|[mean, l2, _]| l2 / self.tail.orient(*mean)));
        let is_ratio = is_never_negative
            && variations.first().is_some_and(|&least| least > 0.0)
            && quantile(&variations, 0.5) > LEAST_VARIATION;

        let mut own: [Statistic; 3] = std::array::from_fn(|_| Statistic {
            values: vec![0.0; years.len()],
            influences: vec![0.0; values.len()],
        });
        let mut biases = vec![[0.0; 2]; years.len()];
        for (site, &[mean, l2, l3]) in
            moments.iter().enumerate().filter_map(|(site, moments)| Some((site, moments.as_ref()?)))
        {
            let skewness = l3 / l2;
            let inverse_mean = if is_ratio { mean.recip() } else { 0.0 };
            let mean_unit = if is_ratio { inverse_mean } else { 1.0 };
            own[0].values[site] = skewness;
            own[1].values[site] = (l2 * mean_unit.abs()).ln();
            own[2].values[site] = if is_ratio { mean.abs().ln() } else { mean };
            for (k, &[of_mean, of_l2, of_l3]) in (site * length..).zip(&influences[site * length..][..length])
            {
                own[0].influences[k] = (of_l3 - skewness * of_l2) / l2;
                own[1].influences[k] = of_l2 / l2 - of_mean * inverse_mean;
                own[2].influences[k] = mean_unit * of_mean;
                biases[site][0] += own[0].influences[k] * of_l2 / l2;
                biases[site][1] += ((of_l2 / l2).powi(2) - (of_mean * inverse_mean).powi(2)) / 2.0;
                own[2].values[site] += (of_mean * inverse_mean).powi(2) / 2.0;
            }
        }
        // Ratios and logarithms are a little biased, and a bias does not average out.
        for k in 0..2 {
            let typical = neighbourhood.typical(|site| biases[site][k]);
            (0..years.len())
                .filter(|&site| years[site] > 0.0)
                .for_each(|site| own[k].values[site] += typical[site]);
        }
        (is_ratio, own)
    }
}

/// The size of the errors in each statistic, relative to other sites': those of the mean go with the pooled spread.
fn unit(statistic: usize, shrunk: &[Shrunk], site: usize) -> f64 {
    if statistic == 2 { shrunk[1].pooled.values[site].exp() } else { 1.0 }
}

/// The pooled statistics and, at each site, how the biases of the three poolings enter them.
fn pool_in_turn(own: &[Statistic; 3], neighbourhood: &Neighbourhood) -> (Vec<Shrunk>, Vec<Matrix3<f64>>) {
    let years = neighbourhood.years;
    let length = own[0].influences.len() / years.len();
    let row = |k: usize, site: usize| &own[k].influences[site * length..][..length];
    let gauged = || (0..years.len()).filter(|&site| years[site] > 0.0);
    let mut shrunk: Vec<Shrunk> = Vec::new();
    let mut biases = vec![Matrix3::zeros(); years.len()];
    for k in 0..3 {
        // A storm that raised a site's skewness raised its spread and its mean too, so that part is taken back.
        let products =
            DMatrix::<f64>::from_fn(k, k, |a, b| gauged().map(|site| dot(row(a, site), row(b, site))).sum());
        let sums = DVector::<f64>::from_fn(k, |a, _| {
            gauged().map(|site| dot(row(a, site), row(k, site)) / unit(k, &shrunk, site)).sum()
        });
        let slopes = products.cholesky().map_or(DVector::zeros(k), |factors| factors.solve(&sums));
        let mut adjusted = own[k].clone();
        for site in gauged() {
            for (j, earlier) in shrunk.iter().enumerate() {
                let slope = slopes[j] * unit(k, &shrunk, site);
                adjusted.values[site] += slope * (earlier.pooled.values[site] - own[j].values[site]);
                for year in site * length..(site + 1) * length {
                    adjusted.influences[year] +=
                        slope * (earlier.pooled.influences[year] - own[j].influences[year]);
                }
                let inherited = biases[site].row(k) + slope * biases[site].row(j);
                biases[site].set_row(k, &inherited);
            }
        }
        let pooled = neighbourhood.shrink(&adjusted);
        for (site, bias) in biases.iter_mut().enumerate() {
            bias.row_mut(k).scale_mut(1.0 - pooled.shares[site]);
            bias[(k, k)] = pooled.bias[site].sqrt();
        }
        shrunk.push(pooled);
    }
    (shrunk, biases)
}

/// Each site's law, with the covariance of its errors.
fn with_errors(
    own: &[Statistic; 3],
    shrunk: &[Shrunk],
    biases: &[Matrix3<f64>],
    neighbourhood: &Neighbourhood,
    skewness_prior: [f64; 2],
) -> Vec<SiteLaw> {
    let years = neighbourhood.years;
    let length = own[0].influences.len() / years.len();
    let row = |statistic: &Statistic, site: usize| -> Vec<f64> {
        statistic.influences[site * length..][..length].to_vec()
    };
    let units = |site: usize| Vector3::from_fn(|k, _| unit(k, shrunk, site));
    // One site's own influences are too noisy, so each takes the covariance that is typical around it, for its years.
    let usual =
        quantile(&ascending(years.iter().filter(|&&years| years > 0.0).map(|years| years.recip())), 0.5);
    let size = |site: usize| usual + if years[site] > 0.0 { years[site].recip() } else { usual };
    let sampling = |site: usize| {
        let rows: [Vec<f64>; 3] = std::array::from_fn(|k| row(&shrunk[k].pooled, site));
        let units = units(site);
        Matrix3::from_fn(|a, b| dot(&rows[a], &rows[b]) / (units[a] * units[b] * size(site)))
    };
    let each: Vec<f64> =
        paced(0..years.len()).flat_map(|site| sampling(site).data.0.into_iter().flatten()).collect();
    let typical = neighbourhood.wide(&each);
    let of_skewness: Vec<f64> =
        own[0].influences.chunks(length).zip(years).map(|(row, years)| years * dot(row, row)).collect();
    let seen = neighbourhood.wide(&of_skewness);

    let law = |site: usize| {
        let mut centre = Vector3::from_fn(|k, _| shrunk[k].pooled.values[site]);
        // Records with no great storm understate their own error, so it is raised to what the fitted law implies.
        let raise = (skewness_variance(centre[0]) / seen[site]).max(1.0).sqrt();
        let factors = Matrix3::from_diagonal(&units(site).component_mul(&Vector3::new(raise, raise, 1.0)));
        let mut covariance =
            factors * Matrix3::from_column_slice(&typical[9 * site..][..9]) * factors * size(site)
                + biases[site] * biases[site].transpose();
        let [mean, deviation] = skewness_prior;
        let gain = covariance.column(0) / (covariance[(0, 0)] + deviation * deviation);
        centre += gain * (mean - centre[0]);
        covariance -= gain * covariance.row(0);
        let root = covariance
            .cholesky()
            .map_or(Matrix3::from_diagonal(&covariance.diagonal().map(|x| x.max(0.0).sqrt())), |factors| {
                factors.unpack()
            });
        SiteLaw {
            centre: centre.into(),
            root: (ESTIMATED_ERRORS * root).transpose().into(),
            ..SiteLaw::default()
        }
    };
    paced(0..years.len()).map(law).collect()
}
