//! Every block's parameters, ready to load into vectors.

use std::ops::Range;

use super::design::{Design, Term};
use super::spec::ScaleLink;
use crate::interrupt::{checkpoint, paced};
use crate::numeric::jet::{LOC, SCALE, SHAPE};
use crate::numeric::kernel::Point;
use crate::numeric::lanes::{MAX_LANES, Real, dispatch};

type Group = Point<[f64; MAX_LANES]>;

fn group_of(point: Point<f64>) -> Group {
    let Point { loc, scale, shape, log_scale, inv_scale, inv_shape } = point;
    let [loc, scale, shape, log_scale, inv_scale, inv_shape] =
        [loc, scale, shape, log_scale, inv_scale, inv_shape].map(|x| [x; MAX_LANES]);
    Point { loc, scale, shape, log_scale, inv_scale, inv_shape }
}

fn predictor(groups: &mut [Group], which: usize, slot: usize) -> &mut f64 {
    let Point { loc, log_scale, shape, .. } = &mut groups[slot / MAX_LANES];
    let column = match which {
        LOC => loc,
        SCALE => log_scale,
        _ => shape,
    };
    &mut column[slot % MAX_LANES]
}

/// Sets one parameter at each row, or copies it from the first row that is like that one. The padding repeats the last.
#[inline(always)]
fn fill_column(
    groups: &mut [Group],
    rows: &Range<usize>,
    which: usize,
    first_alike: &[usize],
    value: impl Fn(usize) -> f64,
) {
    for slot in 0..groups.len() * MAX_LANES {
        let row = (rows.start + slot).min(rows.end - 1);
        let earlier = first_alike.get(row).filter(|&&first| first < row);
        *predictor(groups, which, slot) =
            earlier.map_or_else(|| value(row), |&first| *predictor(groups, which, first));
    }
}

/// Turns predictors into parameters, as [`Design::point`] does. Under scaling, the location's is the growth.
#[inline(always)]
fn complete<T: Real>(zero: T, groups: &mut [Group], design: &Design, beta: &[f64]) {
    let at_centre = design.terms[SCALE].predict(0, beta);
    let height = design.scaling.as_ref().map(|scaling| scaling.height(beta));
    let central_scale = at_centre.exp();
    let has_log_link = design.link == ScaleLink::Log || design.terms[SCALE].is_constant();
    let has_one_shape = design.terms[SHAPE].is_constant();
    for group in groups {
        for lane in (0..MAX_LANES).step_by(T::LANES) {
            let predictor = zero.load(&group.log_scale[lane..]);
            let [log_scale, scale] = match height {
                Some(height) => {
                    let growth = zero.load(&group.loc[lane..]);
                    let gain = growth.expo_m1();
                    (gain * height + beta[0]).store(&mut group.loc[lane..]);
                    [growth + at_centre, (gain + 1.0) * central_scale]
                }
                None if has_log_link => [predictor, predictor.expo()],
                None => [predictor.loge(), predictor.when(predictor.above(0.0), zero.splat(f64::NAN))],
            };
            log_scale.store(&mut group.log_scale[lane..]);
            scale.store(&mut group.scale[lane..]);
            (zero.splat(1.0) / scale).store(&mut group.inv_scale[lane..]);
            if !has_one_shape {
                (zero.splat(1.0) / zero.load(&group.shape[lane..])).store(&mut group.inv_shape[lane..]);
            }
        }
    }
}

#[derive(Clone, Debug)]
pub struct Points {
    groups: Vec<Group>,
    /// Zero when all blocks share one group, so that indexing needs no branch.
    mask: usize,
}

impl Points {
    pub fn new(blocks: usize, shared: bool) -> Self {
        let (groups, mask) = if shared { (1, 0) } else { (blocks.div_ceil(MAX_LANES), usize::MAX) };
        Self { groups: vec![group_of(Point::new(1.0, 0.0, 1.0)); groups], mask }
    }

    /// Fills the table for `blocks` blocks, and returns the lowest shape.
    pub fn fill(&mut self, blocks: usize, point: impl Fn(usize) -> Point<f64>) -> f64 {
        if self.mask == 0 {
            self.groups[0] = group_of(point(0));
            return self.groups[0].shape[0];
        }
        let mut lowest = f64::INFINITY;
        for block in paced(0..blocks) {
            let point = point(block);
            self.set(block, &point);
            lowest = lowest.min(point.shape);
        }
        lowest
    }

    /// Fills the table for a design with covariates, and returns the lowest shape of its `blocks` blocks.
    /// The rows of its `others` observations start at the next whole vector.
    pub fn predict(
        &mut self,
        design: &Design,
        beta: &[f64],
        [blocks, others]: [usize; 2],
        first_alike: &[usize],
    ) -> f64 {
        let own = blocks.div_ceil(MAX_LANES);
        self.groups.clear();
        self.groups.resize(own + others.div_ceil(MAX_LANES), group_of(design.point(0, beta)));
        let (of_blocks, of_others) = self.groups.split_at_mut(own);
        for (groups, rows) in [(of_blocks, 0..blocks), (of_others, blocks..blocks + others)] {
            checkpoint();
            for (which, term) in design.terms.iter().enumerate().filter(|(_, term)| !term.is_constant()) {
                match design.scaling.as_ref().filter(|_| which == LOC) {
                    Some(scaling) => fill_column(groups, &rows, which, first_alike, |row| {
                        scaling.growth(term.row(row), beta)
                    }),
                    None => fill_column(groups, &rows, which, first_alike, |row| term.predict(row, beta)),
                }
            }
        }
        if design.scaling.is_some() || !design.terms[SCALE..].iter().all(Term::is_constant) {
            dispatch!(zero => complete(zero, &mut self.groups, design, beta));
        }
        let varying = if design.terms[SHAPE].is_constant() { 1 } else { own };
        self.groups[..varying].iter().flat_map(|group| group.shape).fold(f64::INFINITY, f64::min)
    }

    #[inline]
    fn set(&mut self, block: usize, point: &Point<f64>) {
        let group = &mut self.groups[block / MAX_LANES];
        let lane = block % MAX_LANES;
        group.loc[lane] = point.loc;
        group.scale[lane] = point.scale;
        group.shape[lane] = point.shape;
        group.log_scale[lane] = point.log_scale;
        group.inv_scale[lane] = point.inv_scale;
        group.inv_shape[lane] = point.inv_shape;
    }

    /// The parameters of the blocks from `block` on.
    #[inline(always)]
    pub fn load<T: Real>(&self, zero: T, block: usize) -> Point<T> {
        let block = block & self.mask;
        let (group, lane) =
            (&self.groups[block / MAX_LANES], if T::LANES == MAX_LANES { 0 } else { block % MAX_LANES });
        Point {
            loc: zero.load(&group.loc[lane..]),
            scale: zero.load(&group.scale[lane..]),
            shape: zero.load(&group.shape[lane..]),
            log_scale: zero.load(&group.log_scale[lane..]),
            inv_scale: zero.load(&group.inv_scale[lane..]),
            inv_shape: zero.load(&group.inv_shape[lane..]),
        }
    }

    #[inline]
    pub fn get(&self, block: usize) -> Point<f64> {
        self.load(0.0, block)
    }
}
