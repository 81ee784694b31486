//! The extremes of each block at many sites.

use crate::engine::driver::{Runner, Stop, Task};
use crate::error::Result;
use crate::notes::Note;
use crate::record::site::Site;
use crate::series::extraction::BlockRule;

struct Extractor<'a> {
    sites: &'a [Site<'a>],
    rule: BlockRule,
    blocks: usize,
}

impl Task for Extractor<'_> {
    type Workspace = Vec<Note>;

    fn width(&self) -> usize {
        1 + self.blocks * self.rule.r
    }

    fn workspace(&self) -> Vec<Note> {
        Vec::new()
    }

    fn fill(&self, notes: &mut Vec<Note>, index: usize, row: &mut [f64], _: &Stop) {
        notes.clear();
        let site = self.sites[index];
        if let Ok((record, extraction)) = site.checked_extraction(&self.rule, notes) {
            let extremes = extraction.values(&record.values);
            row[1..].iter_mut().zip(extremes).for_each(|(slot, value)| *slot = site.tail.orient(value));
        }
        row[0] = Note::bits(notes);
    }
}

/// For each site, the bits of its notes and then the `r` extremes of each of `blocks` blocks.
/// A site with no usable values has NaN throughout.
pub fn extract_all(sites: &[Site], rule: BlockRule, blocks: usize, runner: &mut Runner) -> Result<Vec<f64>> {
    runner.run(&Extractor { sites, rule, blocks }, sites.len())
}
