//! Every check, with what it needs. A new one is a function, a row here, and its wording in Python.

use super::evidence::Evidence;
use super::verdict::Lack::{self, CalmYears, Continuity, Dates, FreeShape, Order, Series, Years};
use super::verdict::Verdict;
use super::{change, law, record, rivals};

/// One check of one report.
#[derive(Clone, Debug)]
pub struct Check {
    /// Its place among [`check_names`].
    pub number: usize,
    /// Its name.
    pub name: &'static str,
    /// What it found.
    pub verdict: Verdict,
}

/// A name, what the evidence must not lack, and the check. One that gives `None` has nothing to say, and is not listed.
type Row = (&'static str, &'static [Lack], fn(&Evidence) -> Option<Verdict>);

const TABLE: [Row; 17] = [
    ("trend", &[Order, CalmYears, Years], change::trend),
    ("step", &[Order, CalmYears, Years], change::step),
    ("memory", &[Order, CalmYears, Years], change::memory),
    ("gaps", &[], record::gaps),
    ("rounding", &[], record::rounding),
    ("clustering", &[Series, Order], record::clustering),
    ("season", &[Series, Dates, CalmYears, Years], record::season),
    ("fit", &[Order, CalmYears, Years], law::fit),
    ("exceedances", &[Order], law::exceedances),
    ("dominant_value", &[Order, Continuity], law::dominant_value),
    ("record_length", &[], record::length),
    ("annual_maxima", &[Order, CalmYears, Years, Continuity], law::plain_fit),
    ("prior", &[FreeShape], law::prior),
    ("pause", &[], record::pause),
    ("limit", &[], record::limit),
    ("sign", &[], law::sign),
    ("law", &[Order, CalmYears, Years, Continuity, FreeShape], rivals::other_law),
];

/// In the order in which they are listed.
pub fn check_names() -> Vec<&'static str> {
    TABLE.iter().map(|&(name, ..)| name).collect()
}

pub(in crate::report) fn make_checks(evidence: &Evidence) -> Vec<Check> {
    let check = |(number, &(name, needs, make)): (usize, &Row)| {
        let verdict = match needs.iter().find(|&&need| evidence.lacks(need)) {
            Some(&lack) => Verdict::NotMade(lack),
            None => make(evidence)?,
        };
        Some(Check { number, name, verdict })
    };
    TABLE.iter().enumerate().filter_map(check).collect()
}
