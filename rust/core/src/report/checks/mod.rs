//! The checks that a careful analyst would make of a report. `table` lists them.

mod change;
pub(crate) mod evidence;
mod law;
mod ranked_years;
mod record;
mod rivals;
pub(crate) mod table;
pub(crate) mod verdict;
