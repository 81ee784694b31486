//! `extremal._core`: converts arrays and errors and releases the GIL. It holds no statistics.

mod batch;
mod bootstrap;
mod call;
mod distribution;
mod fit;
mod names;
mod problem;
mod regional;
mod series;
mod testing;

#[pyo3::pymodule]
mod _core {
    #[pymodule_export]
    use crate::batch::{batch, batch_layout};
    #[pymodule_export]
    use crate::bootstrap::{multiplier, observed, parametric, pivots};
    #[pymodule_export]
    use crate::distribution::{block_information, evaluate, gev_moments};
    #[pymodule_export]
    use crate::fit::{derivatives, draws, fit, intervals, levels, lmoments, pickands, sample_posterior};
    #[pymodule_export]
    use crate::regional::{bootstrap_regional, fit_regional};
    #[pymodule_export]
    use crate::series::{
        cluster_peaks, default_lengths, default_thresholds, excesses, grouped_maxima, largest_storms,
        rounding_above,
    };
    #[pymodule_export]
    use crate::testing::{choose, edf_pvalue, stop, test_order, test_stability, test_threshold};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
