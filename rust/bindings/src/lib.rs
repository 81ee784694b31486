//! `extremal._core`: converts arrays and errors and releases the GIL. It holds no statistics.

mod bootstrap;
mod call;
mod distribution;
mod fit;
mod names;
mod testing;

#[pyo3::pymodule]
mod _core {
    #[pymodule_export]
    use crate::bootstrap::{multiplier, parametric};
    #[pymodule_export]
    use crate::distribution::{block_information, evaluate, gev_moments};
    #[pymodule_export]
    use crate::fit::{derivatives, estimate, fit, levels, profile};
    #[pymodule_export]
    use crate::testing::{choose, stop, test_order};
}
