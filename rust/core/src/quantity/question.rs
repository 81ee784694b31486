//! A quantity as a user asks for it.

use super::conditions::Conditions;
use super::function::Quantity;
use crate::error::{Error, Result};
use crate::estimate::fit::Fit;
use crate::mixture::year::{Counting, Year};
use crate::model::scenario::Scenario;
use crate::notes::{Flag, Note};
use crate::sample::atom::Atom;
use crate::sample::drawn::Rate;
use crate::sample::tail::{Extent, Tail};

/// What a fit or a mixture alone does not know of its site.
#[derive(Clone, Copy, Debug)]
pub struct Context {
    /// Which end is extreme.
    pub tail: Tail,
    /// Of the whole record.
    pub extent: Extent,
    /// Blocks or exceedances in a unit of period.
    pub per_period: f64,
    /// For excesses, how often the threshold is passed.
    pub rate: Option<Rate>,
    /// For blocks, those that were set aside at a bound.
    pub atom: Option<Atom>,
    /// What the frequencies of a mixture count.
    pub counting: Counting,
    /// In a batch, the site's own oriented threshold. It is added to the bases of each scenario.
    pub threshold: f64,
    /// In a batch, the site's own level, in place of that of an attribution or of an averaged period.
    pub event: Option<f64>,
}

/// A way to find the answer to a question of the blocks away from an atom.
pub type OfOthers<'a> = &'a mut dyn FnMut(&dyn Question) -> Result<f64>;

/// What can be asked of a fit, of draws of its coefficients, or of a mixture.
///
/// Levels that are given have the user's sign. Those that come back are oriented.
pub trait Question: Send + Sync {
    /// As a function of the coefficients. `None` where the model says nothing, as short of its threshold.
    fn quantity(&self, fit: &Fit, context: &Context) -> Result<Option<Box<dyn Quantity>>>;

    /// Its posterior median and limits under a mixture, which lie at these probabilities.
    fn averaged(&self, _year: &Year, _context: &Context, _probabilities: [f64; 3]) -> Result<[f64; 3]> {
        Err(Error::invalid("this quantity is not averaged; ask a fit for it"))
    }

    /// Its value if the context's atom has this share.
    fn beside_atom(
        &self,
        _atom: &Atom,
        _share: f64,
        _context: &Context,
        _of_others: OfOthers,
    ) -> Result<f64> {
        Err(Error::invalid(ONLY_LEVELS_AND_CHANCES))
    }

    /// Whether an atom has any bearing on it.
    fn depends_on_atom(&self) -> bool {
        true
    }

    /// Whether the oriented answer rises as extremes become likelier.
    fn rises_with_extremes(&self) -> bool {
        true
    }

    /// Whether the answer is a level, which can be held against the record.
    fn is_level(&self) -> bool {
        false
    }

    /// Whether the answer is in the data's unit, and so changes sign with the tail.
    fn has_units(&self) -> bool {
        self.is_level()
    }

    /// The level that it asks about, if any.
    fn given_level(&self) -> Option<f64> {
        None
    }

    /// Whether an infinite limit is an ordinary result, and no failure of the profile.
    fn may_be_infinite(&self) -> bool {
        false
    }

    /// What there is to know of its estimate and limits.
    fn notes_on(&self, _answer: [f64; 3], _context: &Context) -> Vec<Note> {
        Vec::new()
    }
}

pub(super) const ONLY_LEVELS_AND_CHANCES: &str =
    "a fit with an atom gives only the levels and the chances of single years or periods";

impl Context {
    /// For one block in each unit of period.
    pub fn new(tail: Tail, extent: Extent) -> Self {
        Self {
            tail,
            extent,
            per_period: 1.0,
            rate: None,
            atom: None,
            counting: Counting::Years,
            threshold: 0.0,
            event: None,
        }
    }

    pub(super) fn conditions(&self, fit: &Fit, scenario: &Scenario) -> Result<Conditions> {
        Conditions::new(&fit.model, scenario, self.threshold)
    }

    /// The reduced variate of the level that one observation passes with this chance, unless it lies short of the threshold.
    pub(super) fn reduced_of_loss(&self, chance: f64) -> Option<f64> {
        /// A reduced variate this close to 0 is the threshold's own, but for rounding error.
        const AT_THRESHOLD: f64 = 1e-9;
        Some((self.rate?.chance() / chance).ln()).filter(|&reduced| reduced > -AT_THRESHOLD)
    }

    /// A note if a loss measure rests on most of the values, as when gains were fitted in place of losses.
    pub(super) fn wrong_tail(&self) -> Option<Note> {
        let share = self.rate?.chance();
        let has_both_signs = self.extent.lowest < 0.0 && self.extent.highest > 0.0;
        (share > 0.5 && has_both_signs).then(|| Flag::WrongTail.with([("share", share)]))
    }
}
