//! `extremal._core`: converts arrays and errors and releases the GIL. It holds no statistics.

#[cfg(target_os = "linux")]
mod allocator;
mod analysis;
mod batch;
mod bootstrap;
mod bulletin;
mod call;
mod distribution;
mod fit;
mod joint;
mod mixture;
mod names;
mod outcome;
mod pooling;
mod question;
mod recipe;
mod regional;
mod report;
mod series;
mod site;
mod spec;
mod storms;
mod testing;

// Nothing has been tested without the GIL, so a free-threaded Python is told to turn it on at import.
#[pyo3::pymodule(gil_used = true)]
mod _core {
    #[pymodule_export]
    use crate::analysis::{analyse, check_recipe, draw};
    #[pymodule_export]
    use crate::batch::{analyse_many, row_layout, row_names};
    #[pymodule_export]
    use crate::bootstrap::{multiplier, observed, parametric, pivots};
    #[pymodule_export]
    use crate::bulletin::{bulletin_levels, bulletin_periods, fit_bulletin};
    #[pymodule_export]
    use crate::distribution::{
        block_information, evaluate, evaluate_law, gev_mean, gev_variance, gevr_log_density, l_kurtosis,
        match_lmoments, use_instructions,
    };
    #[pymodule_export]
    use crate::fit::{
        answer, answer_draws, censoring_edge, equal_tailed, estimate, likelihood, lmoments, params_at,
        pickands, sample_posterior,
    };
    #[pymodule_export]
    use crate::joint::{
        answer_joint, bootstrap_joint, fit_joint, joint_limits, joint_storms, on_rows_of, response_levels,
        simulate_joint,
    };
    #[pymodule_export]
    use crate::mixture::{answer_mixture, predictive_levels};
    #[pymodule_export]
    use crate::pooling::{answer_pooled, pool};
    #[pymodule_export]
    use crate::regional::{bootstrap_regional, fit_regional, orthonormal_map, reflect_regional};
    #[pymodule_export]
    use crate::report::report;
    #[pymodule_export]
    use crate::series::{
        block_labels, extract, extract_grid, extract_many, follows_the_seasons, missing_codes, peaks,
        restore_decimals, row_weights, running, schedule, screen,
    };
    #[pymodule_export]
    use crate::storms::storms;
    #[pymodule_export]
    use crate::testing::{choose, edf_pvalue, failed_replicates, stop, test};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
