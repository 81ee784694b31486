//! Means over the other sites around each one, at a cost that is linear in the sites.

use std::ops::Range;

use nalgebra::DMatrix;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::interrupt::paced;
use crate::numeric::arrays::map;
use crate::numeric::lanes::Real;
use crate::numeric::lanes::dispatch;
use crate::numeric::sorted::{ascending, quantile};

/// On a plane, or in the space around a sphere.
pub type Place = [f64; 3];

/// The nearest mean is over about this many sites, and each next one over this many times more.
const FEWEST: usize = 2;
const GROWTH: usize = 4;
/// Up to so many neighbours are taken one by one. More are taken in groups, about `GROWTH` to a bandwidth.
const MOST_SINGLE: usize = 8;
/// A kernel is cut off after this many times the groups within its bandwidth, where it has fallen to a twentieth.
const CUTOFF: usize = 3;
/// A direction of the descriptors with less than this share of the largest one's variance is constant or repeated.
const COLLINEAR: f64 = 1e-10;

/// A Gaussian kernel on groups of gauged sites, with each site weighted by its years.
struct Kernel {
    /// Each group's sites.
    groups: Vec<Vec<usize>>,
    /// For each site, `reach` groups and their weights.
    nearest: Vec<u32>,
    weights: Vec<f32>,
    reach: usize,
    /// What each site itself adds to its weighted sum, which is then taken off.
    own: Vec<f64>,
    totals: Vec<f64>,
}

/// Memory for one mean after another. Fresh memory would cost as much as the sums do.
#[derive(Default)]
pub(super) struct Room {
    sums: Vec<f64>,
    means: Vec<f64>,
}

/// A mean over about so many of the other sites.
pub(super) struct Smoother<'a> {
    years: &'a [f64],
    kernel: Kernel,
    /// The typical bandwidth.
    pub distance: f64,
    /// Each site's descriptors less its neighbours', and the inverse of their weighted products.
    descriptors: Option<(Vec<f64>, DMatrix<f64>)>,
}

#[inline(always)]
fn add(sums: &mut [f64], weight: f64, row: &[f64]) {
    for (sum, x) in sums.iter_mut().zip(row) {
        *sum += weight * x;
    }
}

fn squared_distance(a: &Place, b: &Place) -> f64 {
    (0..3).map(|k| (a[k] - b[k]).powi(2)).sum()
}

/// Halves the sites along their longest side again and again, so that near ones end up near in the list.
fn arrange(sites: &mut [usize], places: &[Place]) {
    if sites.len() <= MOST_SINGLE / 2 {
        return;
    }
    let extent = |axis: usize| {
        let along = || sites.iter().map(|&site| places[site][axis]);
        along().fold(f64::NEG_INFINITY, f64::max) - along().fold(f64::INFINITY, f64::min)
    };
    let extents = [0, 1, 2].map(extent);
    let axis = (0..3).max_by(|&a, &b| extents[a].total_cmp(&extents[b])).unwrap_or(0);
    let half = sites.len() / 2;
    sites.select_nth_unstable_by(half, |&a, &b| places[a][axis].total_cmp(&places[b][axis]).then(a.cmp(&b)));
    let (first, second) = sites.split_at_mut(half);
    arrange(first, places);
    arrange(second, places);
}

/// Those halves that first have no more than `most` sites.
fn halves(range: Range<usize>, most: usize, out: &mut Vec<Range<usize>>) {
    if range.len() <= most {
        return out.push(range);
    }
    let middle = range.start + range.len() / 2;
    halves(range.start..middle, most, out);
    halves(middle..range.end, most, out);
}

/// From the nearest to that over all the others. `years` is 0 at a site with no gauge.
pub(super) fn smoothers<'a>(places: &[Place], years: &'a [f64], descriptors: &[f64]) -> Vec<Smoother<'a>> {
    let mut gauged: Vec<usize> = (0..places.len()).filter(|&site| years[site] > 0.0).collect();
    arrange(&mut gauged, places);
    let counts = std::iter::successors(Some(FEWEST), |count| Some(count * GROWTH));
    let local = counts.take_while(|&count| 2 * count <= gauged.len());
    let smoother = |count: usize| Smoother::new(places, years, &gauged, count).described_by(descriptors);
    local.chain([gauged.len()]).map(smoother).collect()
}

impl<'a> Smoother<'a> {
    fn new(places: &[Place], years: &'a [f64], gauged: &[usize], count: usize) -> Self {
        let is_global = count == gauged.len();
        let group_size = if is_global {
            count
        } else if count > MOST_SINGLE {
            count / GROWTH
        } else {
            1
        };
        let mut ranges = Vec::new();
        halves(0..gauged.len(), group_size, &mut ranges);
        let groups: Vec<Vec<usize>> = ranges.into_iter().map(|range| gauged[range].to_vec()).collect();
        let sizes: Vec<f64> =
            groups.iter().map(|group| group.iter().map(|&site| years[site]).sum()).collect();
        let centre = |(group, size): (&Vec<usize>, &f64)| -> Place {
            std::array::from_fn(|k| group.iter().map(|&site| years[site] / size * places[site][k]).sum())
        };
        let centres: Vec<Place> = groups.iter().zip(&sizes).map(centre).collect();
        let tree = RTree::bulk_load(
            centres.iter().zip(0u32..).map(|(&centre, group)| GeomWithData::new(centre, group)).collect(),
        );
        let within = (count * groups.len()).div_ceil(gauged.len()).max(FEWEST);
        let reach = (CUTOFF * within + 1).min(groups.len());

        let mut nearest = vec![0; places.len() * reach];
        let mut weights = vec![0.0; places.len() * reach];
        let mut own = vec![0.0; places.len()];
        let mut totals = vec![0.0; places.len()];
        let mut bandwidths = Vec::new();
        // The sites of a group share one search. A site with no gauge has its own, and no group to pass over in it.
        let ungauged: Vec<[usize; 1]> =
            (0..places.len()).filter(|&site| years[site] == 0.0).map(|site| [site]).collect();
        let of_groups = groups
            .iter()
            .zip(&centres)
            .zip(0u32..)
            .map(|((sites, centre), group)| (&sites[..], centre, Some(group)));
        for (sites, centre, group) in
            paced(of_groups.chain(ungauged.iter().map(|site| (&site[..], &places[site[0]], None))))
        {
            let found: Vec<(u32, f64)> = tree
                .nearest_neighbor_iter_with_distance_2(centre)
                .take(reach)
                .map(|(item, square)| (item.data, square))
                .collect();
            let edge = (within - usize::from(group.is_none())).min(reach - 1);
            // Many sites at one place leave the bandwidth to the farthest that was found, or equal weights.
            let square = [found[edge].1, found[reach - 1].1, f64::INFINITY]
                .into_iter()
                .find(|&square| square > 0.0 && !is_global)
                .unwrap_or(f64::INFINITY);
            bandwidths.extend(group.map(|_| found[edge].1.sqrt()));
            for &site in sites {
                let power = |&(other, _): &(u32, f64)| {
                    -(squared_distance(&places[site], &centres[other as usize]) / square).min(30.0)
                };
                let kernel = map!(power = found.iter().map(power).collect::<Vec<_>>() => power.expo());
                for (k, (&(other, _), weight)) in found.iter().zip(kernel).enumerate() {
                    let weight = weight as f32;
                    nearest[site * reach + k] = other;
                    weights[site * reach + k] = weight;
                    let own_years = if Some(other) == group { years[site] } else { 0.0 };
                    own[site] += f64::from(weight) * own_years;
                    totals[site] += f64::from(weight) * (sizes[other as usize] - own_years);
                }
            }
        }
        if is_global {
            bandwidths = gauged
                .iter()
                .map(|&site| 2.0 * squared_distance(&places[site], &centres[0]).sqrt())
                .collect();
        }
        let distance = quantile(&ascending(bandwidths), 0.5);
        Self {
            years,
            kernel: Kernel { groups, nearest, weights, reach, own, totals },
            distance,
            descriptors: None,
        }
    }

    fn described_by(self, descriptors: &[f64]) -> Self {
        let count = descriptors.len() / self.years.len();
        if count == 0 {
            return self;
        }
        let local: Vec<f64> =
            descriptors.iter().zip(self.plain(descriptors)).map(|(own, mean)| own - mean).collect();
        let products = DMatrix::<f64>::from_fn(count, count, |a, b| {
            local.chunks(count).zip(self.years).map(|(row, years)| years * row[a] * row[b]).sum()
        });
        let least = COLLINEAR * self.years.iter().sum::<f64>().max(products.amax());
        Self { descriptors: products.pseudo_inverse(least).ok().map(|inverse| (local, inverse)), ..self }
    }

    /// The means of `values`, which has a row of any length for each site.
    pub fn plain(&self, values: &[f64]) -> Vec<f64> {
        let mut room = Room::default();
        self.fill(values, &mut room);
        room.means
    }

    fn fill(&self, values: &[f64], room: &mut Room) {
        // The compiler then uses the widest vectors that the processor has.
        dispatch!(_zero => self.means(values, room))
    }

    #[inline(always)]
    fn means(&self, values: &[f64], Room { sums, means }: &mut Room) {
        let Kernel { groups, nearest, weights, reach, own, totals } = &self.kernel;
        let width = values.len() / self.years.len();
        sums.clear();
        sums.resize(groups.len() * width, 0.0);
        for (sums, group) in sums.chunks_mut(width).zip(groups) {
            for &site in group {
                add(sums, self.years[site], &values[site * width..][..width]);
            }
        }
        means.resize(values.len(), 0.0);
        for (site, means) in paced(means.chunks_mut(width).enumerate()) {
            let share = totals[site].recip();
            means.fill(0.0);
            for (&group, &weight) in nearest[site * reach..][..*reach].iter().zip(&weights[site * reach..]) {
                add(means, share * f64::from(weight), &sums[group as usize * width..][..width]);
            }
            add(means, -share * own[site], &values[site * width..][..width]);
        }
    }

    /// The same, with what a regression on the differences of the descriptors from the neighbours' adds.
    pub fn predict<'r>(&self, values: &[f64], room: &'r mut Room) -> &'r [f64] {
        self.fill(values, room);
        let means = &mut room.means;
        let Some((local, inverse)) = &self.descriptors else { return means };
        let width = values.len() / self.years.len();
        let count = inverse.nrows();
        let mut products = DMatrix::<f64>::zeros(width, count);
        for (((values, means), local), years) in
            values.chunks(width).zip(means.chunks(width)).zip(local.chunks(count)).zip(self.years)
        {
            for (column, difference) in products.as_mut_slice().chunks_mut(width).zip(local) {
                (0..width).for_each(|k| column[k] += years * difference * (values[k] - means[k]));
            }
        }
        let slopes = products * inverse;
        for (means, local) in means.chunks_mut(width).zip(local.chunks(count)) {
            for (column, difference) in slopes.as_slice().chunks(width).zip(local) {
                (0..width).for_each(|k| means[k] += difference * column[k]);
            }
        }
        means
    }
}
