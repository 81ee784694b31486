//! The covariate values at which a model is asked.

/// Covariate values at which a model is evaluated.
#[derive(Clone, Debug)]
pub struct Scenario {
    /// For each row, a known amount added to the location, such as the threshold of a GPD.
    pub bases: Vec<f64>,
    /// The rows of the design matrix of each parameter. Ignored for constant parameters.
    pub matrices: [Vec<f64>; 3],
}

impl Scenario {
    /// The only scenario of a model without covariates.
    pub fn stationary(base: f64) -> Self {
        Self { bases: vec![base], matrices: Default::default() }
    }

    /// Whether it gives the values of any covariate.
    pub(crate) fn has_covariates(&self) -> bool {
        self.matrices.iter().any(|matrix| !matrix.is_empty())
    }

    /// One of its rows alone.
    pub(crate) fn row(&self, row: usize) -> Self {
        let of_row = |matrix: &Vec<f64>| {
            let width = matrix.len() / self.bases.len();
            matrix[row * width..][..width].to_vec()
        };
        Self { bases: vec![self.bases[row]], matrices: self.matrices.each_ref().map(of_row) }
    }
}
