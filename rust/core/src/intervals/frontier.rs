//! The fall-back for a profile limit that lies on an edge of the parameter space.
//!
//! A limit is also the farthest that the target goes within the likelihood region. Differential
//! evolution finds that without derivatives, so kinks, edges and second ridges do not stop it.

use std::ops::Range;

use rand::RngExt;
use rand_distr::StandardNormal;

use super::compressed::HORIZON;
use crate::engine::streams::{Seed, Stream};
use crate::model::likelihood::Model;
use crate::numeric::quadratic::Quadratic;
use crate::quantity::function::Quantity;

/// A little above the customary ten, since the region is often thin and curved.
const MEMBERS_PER_COEFFICIENT: usize = 12;
/// A bounded region takes a few hundred.
const MOST_GENERATIONS: usize = 3000;
/// From a corner of the region most directions lead straight out of it.
const DIRECTIONS_PER_MEMBER: usize = 20;
/// In standard errors. It is outside most regions, so that the first members lie near the boundary.
const LONGEST_STEP: f64 = 4.0;
/// A step that leaves the region shrinks by this, gently so as to stay near the boundary.
const STEP_FACTOR: f64 = 0.7;
/// Enough to shrink a step to 1e-9 standard errors.
const MOST_SHRINKS: i32 = 60;
/// Of the difference of two members. A random weight keeps a small population from stalling.
const WEIGHTS: Range<f64> = 0.3..1.0;
/// The share of members that must agree. The rest may be left on a lesser ridge.
const AGREEING_SHARE: f64 = 0.75;
/// A point that has lost this share of the drop is on the contour, not on an edge.
const ON_CONTOUR: f64 = 0.98;
/// Below this shape, a likelihood above the maximum is due to the edge at −1, where it is bounded.
const SHORT_TAIL: f64 = -0.5;
/// Standardised coefficients are of order one, so an unfinished search that is past this is diverging.
const DIVERGED: f64 = 100.0;

/// The coefficients whose log-likelihood is within `drop` of `max_loglik`.
pub struct LikelihoodRegion<'a> {
    pub model: &'a mut Model,
    /// A local maximum, around which the search starts.
    pub center: &'a [f64],
    /// The factors of the information at the estimate.
    pub factors: &'a Quadratic,
    pub max_loglik: f64,
    pub drop: f64,
}

/// The point of the region where the target is most extreme.
pub struct Frontier {
    pub value: f64,
    /// False if an edge of the parameter space stopped it before the likelihood had fallen.
    pub is_limit: bool,
    /// Whether the region reaches where the likelihood is unbounded, or has no end.
    pub is_open: bool,
    pub beta: Vec<f64>,
}

struct Member {
    /// The target, signed so that more is better, and −∞ outside the region.
    score: f64,
    beta: Vec<f64>,
}

impl LikelihoodRegion<'_> {
    /// Searches in `direction`, from the center and from a `known` point of the region.
    pub fn frontier(
        &mut self,
        target: &dyn Quantity,
        direction: f64,
        known: &[f64],
        tolerance: f64,
    ) -> Frontier {
        let size = known.len();
        let mut stream = Seed::new(0).stream(0);
        let mut expansion = Quadratic::dense(size);
        let mut is_unbounded = false;
        let mut score = |beta: &[f64]| {
            let fall = self.max_loglik - self.model.log_posterior(beta);
            if fall > self.drop || fall.is_nan() {
                return f64::NEG_INFINITY;
            }
            is_unbounded |=
                fall < -self.drop && self.model.can_pile_up() && self.model.locate(beta) > SHORT_TAIL;
            target.expand(beta, 0.0, &mut expansion);
            if expansion.value.is_nan() { f64::NEG_INFINITY } else { direction * expansion.value }
        };
        let mut members = first_members(self.center, self.factors, known, &mut score, &mut stream);
        let has_converged = evolve(&mut members, tolerance, &mut score, &mut stream);
        let best = members.swap_remove(0);
        let has_diverged = !has_converged && best.beta.iter().any(|beta| beta.abs() > DIVERGED);
        Frontier {
            value: direction * best.score,
            is_limit: self.max_loglik - self.model.log_posterior(&best.beta) > ON_CONTOUR * self.drop,
            is_open: is_unbounded || has_diverged || best.score > HORIZON,
            beta: best.beta,
        }
    }
}

/// The `known` point, and points of the region in random directions from its `center`.
fn first_members(
    center: &[f64],
    factors: &Quadratic,
    known: &[f64],
    score: &mut impl FnMut(&[f64]) -> f64,
    stream: &mut Stream,
) -> Vec<Member> {
    let count = MEMBERS_PER_COEFFICIENT * center.len();
    let mut member = |beta: Vec<f64>| Member { score: score(&beta), beta };
    let mut members = vec![member(known.to_vec())];
    let drawn = (0..DIRECTIONS_PER_MEMBER * count).filter_map(|_| {
        let mut step: Vec<f64> = center.iter().map(|_| stream.sample(StandardNormal)).collect();
        factors.color(&mut step);
        let at =
            |length: f64| center.iter().zip(&step).map(|(center, step)| center + length * step).collect();
        (0..MOST_SHRINKS)
            .map(|shrinks| member(at(LONGEST_STEP * STEP_FACTOR.powi(shrinks))))
            .find(|member| member.score > f64::NEG_INFINITY)
    });
    members.extend(drawn.take(count - 1));
    members
}

/// Improves the members and sorts them, best first. Says whether they came to agree.
fn evolve(
    members: &mut [Member],
    tolerance: f64,
    score: &mut impl FnMut(&[f64]) -> f64,
    stream: &mut Stream,
) -> bool {
    let mut trial = members[0].beta.clone();
    for _ in 0..MOST_GENERATIONS {
        for index in 0..members.len() {
            let [base, to, from] =
                [0; 3].map(|_| &members[stream.random_range(0..members.len() as u64) as usize].beta);
            let weight = stream.random_range(WEIGHTS);
            (0..trial.len()).for_each(|k| trial[k] = base[k] + weight * (to[k] - from[k]));
            let value = score(&trial);
            if value > members[index].score {
                members[index].score = value;
                members[index].beta.copy_from_slice(&trial);
            }
        }
        members.sort_by(|a, b| b.score.total_cmp(&a.score));
        let last_agreeing = &members[(AGREEING_SHARE * members.len() as f64) as usize];
        if members[0].score > HORIZON || members[0].score - last_agreeing.score < tolerance {
            return true;
        }
    }
    false
}
