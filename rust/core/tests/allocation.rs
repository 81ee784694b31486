//! A replicate allocates nothing.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use extremal_core::{
    Edf, EntropyDifference, Fit, Replicates, Runner, Scheme, Score, Seed, Spec, Statistic, Stop, parametric,
};

struct Counting;

static ALLOCATIONS: AtomicUsize = AtomicUsize::new(0);

// SAFETY: every call is passed on, unchanged, to the system allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.fetch_add(1, Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn more_replicates_need_no_more_allocations() {
    let arrivals = |k: i32| [1.0, 2.0, 3.0].map(|rank| -(f64::from(k) / 101.0).ln() + rank - 1.0);
    let rows: Vec<f64> = (1..=100).flat_map(arrivals).map(|t| -t.ln()).collect();
    let excesses: Vec<f64> = (1..=100).map(|k| arrivals(k)[0]).collect();
    let cases: [(Fit, &[&dyn Statistic]); 2] = [
        (Fit::new(&rows, 3, &Spec::new(Scheme::Blocks)).unwrap(), &[&EntropyDifference, &Score::new(3)]),
        (Fit::new(&excesses, 1, &Spec::new(Scheme::Excesses)).unwrap(), &[&Edf::AndersonDarling]),
    ];
    for (fit, statistics) in cases {
        let [few, many] = [100, 1100].map(|count| {
            let before = ALLOCATIONS.load(Relaxed);
            parametric(
                &fit,
                statistics,
                Replicates::new(Seed::new(0), count),
                &mut Runner::inline(&Stop::default()),
            )
            .unwrap();
            ALLOCATIONS.load(Relaxed) - before
        });
        // The test harness's own thread may allocate a little meanwhile.
        assert!(many < few + 20, "{few} allocations for 100 replicates, but {many} for 1,100");
    }
}
