//! The data of a region and their independence likelihood.

use std::ops::Range;

use crate::error::{Result, require};
use crate::interrupt::checkpoint;
use crate::model::exact;
use crate::model::points::Points;
use crate::model::scheme::Scheme;
use crate::numeric::jet::{Jet, LOC, SCALE, SHAPE};
use crate::numeric::kernel::Point;
use crate::numeric::lanes::MAX_LANES;
use crate::numeric::newton::Objective;
use crate::numeric::quadratic::{Quadratic, dot};
use crate::numeric::sorted::{ascending, quantile};
use crate::sample::blocks::Blocks;

pub(crate) const MIN_YEARS: usize = 3;

/// Annual maxima at many sites, with their covariates. A *cell* is one site in one year, and
/// cells run year by year within each site.
///
/// The *coefficients* are the site means; the log dispersion and the shape; then the slopes of
/// the location, of the log dispersion and of the shape.
#[derive(Clone, Debug)]
pub struct Region {
    pub(crate) years: usize,
    pub(crate) sites: usize,
    /// The values, in units of `unit`.
    pub(crate) cells: Blocks,
    pub(crate) unit: f64,
    /// One row for each cell: the covariates of all three parameters, side by side.
    covariates: Vec<f64>,
    /// Which parameter each of those columns belongs to.
    owners: Vec<usize>,
    columns: [Range<usize>; 3],
    pub(crate) points: Points,
    jets: Vec<Jet<f64>>,
}

impl Region {
    /// `values` has one entry for each cell, NaN if missing. `covariates` has one row for each
    /// cell, with `widths` columns for location, dispersion and shape. They should be centred
    /// (those of the location within each site) and orthonormal, and may be NaN where the value is.
    pub fn new(values: &[f64], years: usize, covariates: &[f64], widths: [usize; 3]) -> Result<Self> {
        require(
            years > 0 && !values.is_empty() && values.len().is_multiple_of(years),
            "the values must fill a table of sites and years",
        )?;
        let owners: Vec<usize> = (0..3).flat_map(|which| std::iter::repeat_n(which, widths[which])).collect();
        require(
            covariates.len() == values.len() * owners.len(),
            "there must be one row of covariates for each cell",
        )?;
        require(!values.iter().any(|x| x.is_infinite()), "the data contain an infinite value")?;
        let enough = |site: &[f64]| site.iter().filter(|x| !x.is_nan()).count() >= MIN_YEARS;
        require(values.chunks(years).all(enough), "every site needs at least 3 values")?;
        let unit = quantile(&ascending(values.iter().copied()), 0.5);
        require(unit > 0.0, "the flood-index model needs positive data")?;

        let (n, stride) = (values.len(), values.len().next_multiple_of(MAX_LANES));
        let cells = Blocks {
            n,
            r: 1,
            stride,
            values: vec![f64::NAN; stride],
            depths: vec![0.0; stride],
            full: 0,
            order: Vec::new(),
        };
        let columns = [0..widths[0], widths[0]..widths[0] + widths[1], widths[0] + widths[1]..owners.len()];
        let (points, covariates) = (Points::new(n, false), covariates.to_vec());
        let mut region = Self {
            years,
            sites: n / years,
            cells,
            unit,
            covariates,
            owners,
            columns,
            points,
            jets: Vec::new(),
        };
        region.set_values(|cell| values[cell] / unit);
        Ok(region)
    }

    pub(crate) fn set_values(&mut self, mut value: impl FnMut(usize) -> f64) {
        for cell in 0..self.cells.n {
            let x = value(cell);
            (self.cells.values[cell], self.cells.depths[cell]) = (x, f64::from(!x.is_nan()));
        }
    }

    /// The number of coefficients that are not slopes.
    pub(crate) fn intercepts(&self) -> usize {
        self.sites + 2
    }

    /// The number of coefficients.
    pub fn size(&self) -> usize {
        self.intercepts() + self.owners.len()
    }

    /// What turns coefficient `k` into the user's units.
    pub(crate) fn unit_of(&self, k: usize) -> f64 {
        let of_location =
            k < self.sites || k.checked_sub(self.intercepts()).is_some_and(|slope| self.owners[slope] == LOC);
        if of_location { self.unit } else { 1.0 }
    }

    pub(crate) fn row(&self, cell: usize) -> &[f64] {
        &self.covariates[cell * self.owners.len()..][..self.owners.len()]
    }

    pub(crate) fn location_slopes(&self) -> usize {
        self.columns[LOC].len()
    }

    /// The cells of `site` that have a value, with the value.
    pub(crate) fn observed(&self, site: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        (site * self.years..(site + 1) * self.years)
            .map(|cell| (cell, self.cells.values[cell]))
            .filter(|(_, x)| !x.is_nan())
    }

    /// A cell's parameters. They are NaN if its location is not positive.
    pub(crate) fn point(&self, cell: usize, beta: &[f64]) -> Point<f64> {
        let (row, slopes) = (self.row(cell), &beta[self.intercepts()..]);
        let [loc, dispersion, shape] =
            self.columns.each_ref().map(|columns| dot(&row[columns.clone()], &slopes[columns.clone()]));
        index_point(
            beta[cell / self.years] + loc,
            beta[self.sites] + dispersion,
            beta[self.sites + 1] + shape,
        )
    }

    /// Sets `points`, and returns the lowest shape.
    pub(crate) fn locate(&mut self, beta: &[f64]) -> f64 {
        let (mut points, unused) =
            (std::mem::replace(&mut self.points, Points::new(0, false)), Point::new(1.0, 0.0, 0.0));
        let lowest = points.fill(self.cells.n, |cell| {
            if self.cells.values[cell].is_nan() { unused } else { self.point(cell, beta) }
        });
        self.points = points;
        lowest
    }
}

pub(crate) fn index_point(loc: f64, log_dispersion: f64, shape: f64) -> Point<f64> {
    Point::new(loc, log_dispersion + loc.ln(), shape)
}

/// From derivatives in location and log scale to those in location and log dispersion.
pub(crate) fn to_dispersion(mut jet: Jet<f64>, loc: f64) -> Jet<f64> {
    let [loc_loc, loc_scale, loc_shape, scale_scale, scale_shape, _] = jet.hessian;
    let inverse = loc.recip();
    jet.hessian[0] = loc_loc + (2.0 * loc_scale + (scale_scale - jet.gradient[SCALE]) * inverse) * inverse;
    jet.hessian[1] = loc_scale + scale_scale * inverse;
    jet.hessian[2] = loc_shape + scale_shape * inverse;
    jet.gradient[LOC] += jet.gradient[SCALE] * inverse;
    jet
}

/// Adds a site's jet to the coefficients that are not slopes.
pub(crate) fn add_site(jet: Jet<f64>, site: usize, sites: usize, out: &mut Quadratic) {
    let places = [site, sites, sites + 1];
    out.value += jet.value;
    for i in [LOC, SCALE, SHAPE] {
        out.gradient[places[i]] += jet.gradient[i];
        (i..3).for_each(|j| *out.second_mut(places[i], places[j]) += jet.second(i, j));
    }
}

impl Objective for Region {
    fn expand(&mut self, beta: &[f64], out: &mut Quadratic) -> bool {
        checkpoint();
        if self.locate(beta) <= -1.0 {
            return false;
        }
        exact::each(Scheme::Blocks, &self.cells, &self.points, &mut self.jets);
        out.clear();
        let first = self.intercepts();
        for site in 0..self.sites {
            let mut total = Jet::constant(0.0);
            for (cell, _) in self.observed(site) {
                let (jet, row) = (to_dispersion(self.jets[cell], self.points.get(cell).loc), self.row(cell));
                total = total + jet;
                for (j, (&owner, x)) in self.owners.iter().zip(row).enumerate() {
                    out.gradient[first + j] += x * jet.gradient[owner];
                    for (which, place) in [site, self.sites, self.sites + 1].into_iter().enumerate() {
                        *out.second_mut(place, first + j) += x * jet.second(which, owner);
                    }
                    (0..=j).for_each(|i| {
                        *out.second_mut(first + i, first + j) +=
                            x * row[i] * jet.second(self.owners[i], owner)
                    });
                }
            }
            add_site(total, site, self.sites, out);
        }
        out.value.is_finite()
    }
}
