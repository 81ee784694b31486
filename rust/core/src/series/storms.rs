//! The r largest independent storms of each block, by the storm-length rule (Tawn, 1988).

use crate::error::{Result, require};
use crate::interrupt::paced;
use crate::numeric::arrays::highest;

const NONE: u32 = u32::MAX;

/// Marks what the rule picks: the largest remaining value, again and again, each time removing
/// all within `reach` of it. The earliest of equal values wins.
///
/// The rule runs over the whole record, so no storm counts in two blocks. It is one walk down the
/// Cartesian tree of the values, because only an ancestor can be the first to remove a value.
fn storm_peaks(values: &[f64], times: &[f64], reach: f64) -> Vec<bool> {
    let (mut children, mut spine) = (vec![[NONE; 2]; values.len()], Vec::<u32>::new());
    for (index, value) in paced(values).enumerate().filter(|(_, value)| !value.is_nan()) {
        while let Some(lower) = spine.pop_if(|top| values[*top as usize] < *value) {
            children[index][0] = lower;
        }
        if let Some(&parent) = spine.last() {
            children[parent as usize][1] = index as u32;
        }
        spine.push(index as u32);
    }
    let mut picked = vec![false; values.len()];
    let mut pending = vec![(spine.first().copied().unwrap_or(NONE), f64::NEG_INFINITY, f64::INFINITY)];
    while let Some((node, before, after)) = pending.pop() {
        let Some(&[left, right]) = children.get(node as usize) else { continue };
        let time = times[node as usize];
        let is_peak = time - before > reach && after - time > reach;
        picked[node as usize] = is_peak;
        pending.push((left, before, if is_peak { time } else { after }));
        pending.push((right, if is_peak { time } else { before }, after));
    }
    picked
}

/// The positions of the `r` largest storms of each block, largest first, with −1 for those a
/// block lacks. Block `k` spans positions `blocks[k][0]..blocks[k][1]`, and `times` ascend.
pub fn largest_storms(
    values: &[f64],
    times: &[f64],
    blocks: &[[usize; 2]],
    r: usize,
    storm_length: f64,
) -> Result<Vec<i64>> {
    require(
        times.len() == values.len() && values.len() < NONE as usize,
        "there must be one time for each of fewer than 2^32 values",
    )?;
    require(
        blocks.iter().all(|&[start, end]| start <= end && end <= values.len()),
        "a block lies outside the series",
    )?;
    let picked = (storm_length > 0.0).then(|| storm_peaks(values, times, storm_length / 2.0));
    let eligible =
        |&index: &usize| !values[index].is_nan() && picked.as_ref().is_none_or(|picked| picked[index]);
    let larger_first =
        |a: &usize, b: &usize| (values[*b] + 0.0).total_cmp(&(values[*a] + 0.0)).then(a.cmp(b));
    let (mut positions, mut members) = (Vec::new(), Vec::new());
    for &[start, end] in paced(blocks) {
        members.clear();
        if r == 1 && picked.is_none() {
            let top = highest(&values[start..end]);
            members.extend(values[start..end].iter().position(|&x| x == top).map(|offset| start + offset));
        } else {
            members.extend((start..end).filter(eligible));
        }
        if members.len() > r {
            members.select_nth_unstable_by(r, larger_first);
            members.truncate(r);
        }
        members.sort_unstable_by(larger_first);
        positions.extend((0..r).map(|rank| members.get(rank).map_or(-1, |&index| index as i64)));
    }
    Ok(positions)
}
