//! Lets a caller abandon a long computation from within.
//!
//! Long loops call [`checkpoint`]. If the thread is being watched and told to stop, that unwinds to
//! [`interruptible`], so no numerical routine needs an error path for it. It is not a panic: no
//! hook runs and nothing is printed.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};

/// Soon enough to feel instant, and seldom enough that taking Python's lock costs nothing.
pub(crate) const POLL_INTERVAL: Duration = Duration::from_millis(40);
/// A few milliseconds of the slowest work on single values.
const ITEMS_PER_CHECKPOINT: usize = 1 << 14;

struct Watch {
    should_stop: Box<dyn FnMut() -> bool>,
    next_poll: Instant,
}

struct Abandoned;

thread_local! {
    static WATCH: Cell<Option<Watch>> = const { Cell::new(None) };
}

/// Runs `work`, asking `should_stop` about every 40 ms. Gives [`Error::Interrupted`] if it says yes.
pub fn interruptible<T>(should_stop: impl FnMut() -> bool + 'static, work: impl FnOnce() -> T) -> Result<T> {
    let watch = Watch { should_stop: Box::new(should_stop), next_poll: Instant::now() + POLL_INTERVAL };
    let outer = WATCH.replace(Some(watch));
    let outcome = catch_unwind(AssertUnwindSafe(work));
    WATCH.set(outer);
    outcome.map_err(
        |payload| if payload.is::<Abandoned>() { Error::Interrupted } else { resume_unwind(payload) },
    )
}

/// A place where the work may be abandoned.
pub(crate) fn checkpoint() {
    // Taken out while it runs, because a signal handler may call into this crate again.
    let Some(mut watch) = WATCH.take() else { return };
    let now = Instant::now();
    if now >= watch.next_poll {
        watch.next_poll = now + POLL_INTERVAL;
        if (watch.should_stop)() {
            resume_unwind(Box::new(Abandoned));
        }
    }
    WATCH.set(Some(watch));
}

/// The same items, with a checkpoint every so often.
pub(crate) fn paced<T>(items: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
    items.into_iter().enumerate().map(|(index, item)| {
        if (index + 1).is_multiple_of(ITEMS_PER_CHECKPOINT) {
            checkpoint();
        }
        item
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_endless_loop_is_abandoned_and_a_short_one_is_not() {
        assert_eq!(interruptible(|| true, || paced(0u64..).count()), Err(Error::Interrupted));
        assert_eq!(interruptible(|| false, || paced(0..100_000).count()), Ok(100_000));
    }
}
