//! Runs a [`Task`] once for each row of an output table.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, mpsc};

use crate::error::{Error, Result, require};
use crate::interrupt::{POLL_INTERVAL, interruptible};

const MAX_WORKERS: usize = 512;
const MAX_ROWS_PER_CLAIM: usize = 128;

/// Work that splits into independent rows: replicates, sites or chains.
pub trait Task: Sync {
    /// Memory that one thread reuses from row to row.
    type Workspace;

    /// The number of values in a row. At least 1.
    fn width(&self) -> usize;

    /// Called once on each thread.
    fn workspace(&self) -> Self::Workspace;

    /// Fills row `index`, which is NaN on entry. The result must not depend on which rows the workspace has seen.
    /// A row that takes long should return early once `stop` is requested.
    fn fill(&self, workspace: &mut Self::Workspace, index: usize, row: &mut [f64], stop: &Stop);
}

/// A request, shared between threads, to abandon a run.
#[derive(Debug, Default)]
pub struct Stop(AtomicBool);

impl Stop {
    /// Whether the run is being abandoned.
    pub fn requested(&self) -> bool {
        self.0.load(Relaxed)
    }
}

/// Told how many rows have been finished since its last call; returns false to stop the run.
pub type Monitor<'a> = &'a mut dyn FnMut(usize) -> bool;

/// Where tasks run.
pub struct Runner<'a>(Place<'a>);

enum Place<'a> {
    Pool { workers: Option<usize>, monitor: Option<Monitor<'a>> },
    Inline(&'a Stop),
}

impl<'a> Runner<'a> {
    /// Runs on `workers` threads, or on every core for `None`.
    pub fn new(workers: Option<usize>) -> Self {
        Self::monitored(workers, None)
    }

    /// Like [`Runner::new`], with a monitor that is called on this thread every 40 ms.
    pub fn monitored(workers: Option<usize>, monitor: Option<Monitor<'a>>) -> Self {
        Self(Place::Pool { workers, monitor })
    }

    /// Runs on the calling thread, for a task inside a row of another.
    pub fn inline(stop: &'a Stop) -> Self {
        Self(Place::Inline(stop))
    }

    /// Tells the monitor of rows that were expected, but turned out not to be needed.
    pub fn count_as_done(&mut self, rows: usize) -> Result<()> {
        let goes_on = match &mut self.0 {
            Place::Pool { monitor, .. } => monitor.as_mut().is_none_or(|monitor| monitor(rows)),
            Place::Inline(stop) => !stop.requested(),
        };
        if goes_on { Ok(()) } else { Err(Error::Interrupted) }
    }

    /// Runs work that the monitor did not expect. It can still stop the run, but is told of no rows.
    pub(crate) fn uncounted<T>(&mut self, work: impl FnOnce(&mut Runner) -> T) -> T {
        match &mut self.0 {
            Place::Pool { workers, monitor } => {
                let mut silent = |_| monitor.as_mut().is_none_or(|monitor| monitor(0));
                work(&mut Runner::monitored(*workers, Some(&mut silent)))
            }
            Place::Inline(stop) => work(&mut Runner::inline(stop)),
        }
    }

    /// Returns `rows` rows of `task`, one after another.
    pub fn run(&mut self, task: &impl Task, rows: usize) -> Result<Vec<f64>> {
        require(task.width() > 0, "a task must produce at least one value a row")?;
        let mut table = Vec::new();
        let size = rows.saturating_mul(task.width());
        table
            .try_reserve_exact(size)
            .map_err(|_| Error::invalid(format!("{rows} results do not fit in memory")))?;
        table.resize(size, f64::NAN);
        match &mut self.0 {
            Place::Pool { workers, monitor } => {
                // Counting the cores reads files, and costs more than a fit, so it waits until they are needed.
                let cores = || std::thread::available_parallelism().map_or(1, usize::from);
                run_on_pool(
                    task,
                    &mut table,
                    workers.get_or_insert_with(cores).to_owned().clamp(1, MAX_WORKERS),
                    monitor,
                )?
            }
            Place::Inline(stop) => {
                fill_rows(task, &mut task.workspace(), 0, &mut table, stop);
                if stop.requested() {
                    return Err(Error::Interrupted);
                }
            }
        }
        Ok(table)
    }
}

fn fill_rows<T: Task>(task: &T, workspace: &mut T::Workspace, first: usize, rows: &mut [f64], stop: &Stop) {
    for (offset, row) in rows.chunks_mut(task.width()).enumerate().take_while(|_| !stop.requested()) {
        task.fill(workspace, first + offset, row, stop);
    }
}

/// The pool lives only for this call. A lasting one would have no threads in a forked child.
fn run_on_pool(
    task: &impl Task,
    table: &mut [f64],
    workers: usize,
    monitor: &mut Option<Monitor>,
) -> Result<()> {
    let rows = table.len() / task.width();
    let workers = workers.min(rows).max(1);
    let per_claim = (rows / (32 * workers)).clamp(1, MAX_ROWS_PER_CLAIM);
    let claims = Mutex::new(table.chunks_mut(per_claim * task.width()).enumerate());
    let stop = Arc::new(Stop::default());
    let finished = AtomicUsize::new(0);

    let work = || {
        let mut workspace = task.workspace();
        while !stop.requested() {
            let Some((claim, chunk)) = claims.lock().ok().and_then(|mut claims| claims.next()) else { break };
            fill_rows(task, &mut workspace, claim * per_claim, chunk, &stop);
            finished.fetch_add(chunk.len() / task.width(), Relaxed);
        }
    };
    let mut report = || {
        if !stop.requested() && monitor.as_mut().is_some_and(|monitor| !monitor(finished.swap(0, Relaxed))) {
            stop.0.store(true, Relaxed);
        }
    };
    let supervise = |pool: &rayon::ThreadPool| {
        pool.in_place_scope(|scope| {
            // Nothing is sent: the channel closes when the last worker drops its sender.
            let (alive, all_done) = mpsc::channel::<()>();
            for alive in std::iter::repeat_n(alive, workers) {
                scope.spawn(|_| {
                    let watched = Arc::clone(&stop);
                    // A row that is abandoned halfway is never read: the run reports the interruption.
                    let _ = interruptible(move || watched.requested(), work);
                    drop(alive);
                });
            }
            while all_done.recv_timeout(POLL_INTERVAL) == Err(mpsc::RecvTimeoutError::Timeout) {
                report();
            }
            report();
        })
    };
    rayon::ThreadPoolBuilder::new()
        .num_threads(workers)
        .build_scoped(rayon::ThreadBuilder::run, supervise)
        .map_err(|error| Error::Threads(error.to_string()))?;
    if stop.requested() { Err(Error::Interrupted) } else { Ok(()) }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    struct Counting(Duration);

    impl Task for Counting {
        type Workspace = ();
        fn width(&self) -> usize {
            2
        }
        fn workspace(&self) {}
        fn fill(&self, _: &mut (), index: usize, row: &mut [f64], _: &Stop) {
            std::thread::sleep(self.0);
            row.copy_from_slice(&[2.0 * index as f64, 2.0 * index as f64 + 1.0]);
        }
    }

    #[test]
    fn every_row_is_filled_and_reported_once() {
        for (workers, rows) in [(1, 0), (1, 1000), (3, 1001), (50, 7)] {
            let mut reported = 0;
            let mut count = |done| {
                reported += done;
                true
            };
            let table =
                Runner::monitored(Some(workers), Some(&mut count)).run(&Counting(Duration::ZERO), rows);
            assert_eq!(table.unwrap(), (0..2 * rows).map(|i| i as f64).collect::<Vec<_>>());
            assert_eq!(reported, rows);
        }
    }

    #[test]
    fn the_monitor_stops_a_run_that_would_take_hours() {
        let task = Counting(Duration::from_millis(10));
        let result = Runner::monitored(Some(2), Some(&mut |_| false)).run(&task, 1_000_000);
        assert_eq!(result, Err(Error::Interrupted));
    }

    #[test]
    fn an_impossible_size_is_an_error() {
        assert!(Runner::new(None).run(&Counting(Duration::ZERO), usize::MAX / 4).is_err());
    }
}
