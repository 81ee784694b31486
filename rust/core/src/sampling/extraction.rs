//! The extremes of each block of a series, with what there is to know of them.

use super::checks::check_extraction;
use crate::error::Result;
use crate::notes::Note;
use crate::record::site::{Record, Site};
use crate::series::extraction::{BlockRule, Extraction};

impl<'a> Site<'a> {
    /// The extremes of each block of this series, and anything to know of them.
    pub fn extract(self, rule: &BlockRule, notes: &mut Vec<Note>) -> Result<Extraction> {
        Ok(self.checked_extraction(rule, notes)?.1)
    }

    pub(crate) fn checked_extraction(
        self,
        rule: &BlockRule,
        notes: &mut Vec<Note>,
    ) -> Result<(Record<'a>, Extraction)> {
        let record = self.record(notes)?;
        let extraction = record.extract(rule)?;
        check_extraction(&record, rule, &extraction, rule.r, notes);
        Ok((record, extraction))
    }
}
