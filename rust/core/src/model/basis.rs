//! Orthonormal columns in place of the user's, so that the solver sees a round problem.

use nalgebra::{DMatrix, DVector};

use crate::interrupt::checkpoint;

/// A column is taken to depend on those before it if less than this share of it is its own.
const COLLINEAR: f64 = 1e-9;
/// A column that varies by less than this share of its size holds only rounding error.
const CONSTANT: f64 = 1e-12;
/// A column with a smaller part than this in a dependence is not named as a cause of it.
const NEGLIGIBLE_PART: f64 = 1e-6;

/// The change from the columns of a design matrix to orthogonal ones with mean square 1.
#[derive(Clone, Debug)]
pub struct Basis {
    /// The new columns are the matrix times this, and so the user's coefficients are this times the new ones.
    pub to_user: DMatrix<f64>,
    /// Whether the columns span a constant, which is then the first new column.
    pub has_intercept: bool,
}

impl Basis {
    /// For rows of `width` values. The error lists the columns that depend on each other.
    pub fn of(rows: &[f64], width: usize) -> Result<Self, Vec<usize>> {
        let matrix = DMatrix::from_row_slice(rows.len() / width, width, rows);
        let identity = DMatrix::identity(width, width);
        let Some(constant) = constant_in_span(&matrix)? else {
            return Ok(Self { to_user: gram_schmidt(&matrix, identity, false)?, has_intercept: false });
        };
        // The constant takes the place of the column that it leans on most.
        let part = |k: usize| constant[k].abs() * matrix.column(k).amax();
        let replaced = (0..width).max_by(|&a, &b| part(a).total_cmp(&part(b))).unwrap_or(0);
        let mut start = identity.remove_column(replaced).insert_column(0, 0.0);
        start.set_column(0, &constant);
        Ok(Self { to_user: gram_schmidt(&matrix, start, true)?, has_intercept: true })
    }

    /// Rows of the user's matrix, in the new columns.
    pub fn apply(&self, rows: &[f64]) -> Vec<f64> {
        checkpoint();
        let width = self.to_user.nrows();
        let columns = DMatrix::from_column_slice(width, rows.len() / width, rows);
        (self.to_user.transpose() * columns).data.into()
    }
}

/// The weights on the columns that add up to a column of ones, if any do.
fn constant_in_span(matrix: &DMatrix<f64>) -> Result<Option<DVector<f64>>, Vec<usize>> {
    let width = matrix.ncols();
    if let Some(ones) = matrix.column_iter().position(|column| column.iter().all(|&x| x == 1.0)) {
        return Ok(Some(DVector::from_fn(width, |k, _| f64::from(k == ones))));
    }
    let to_user = gram_schmidt(matrix, DMatrix::identity(width, width), false)?;
    let weights = &to_user * (matrix * &to_user).row_mean_tr();
    Ok(((matrix * &weights).add_scalar(-1.0).amax() < COLLINEAR).then_some(weights))
}

/// Makes the columns of `matrix × weights` orthonormal, in order, and returns the weights that do so.
fn gram_schmidt(
    matrix: &DMatrix<f64>,
    mut weights: DMatrix<f64>,
    centre: bool,
) -> Result<DMatrix<f64>, Vec<usize>> {
    checkpoint();
    let root_n = (matrix.nrows() as f64).sqrt();
    let mut columns = matrix * &weights;
    for k in 0..columns.ncols() {
        let size = columns.column(k).norm();
        let spread = if centre && k > 0 {
            columns.column(k).add_scalar(-columns.column(k).mean()).norm()
        } else {
            size
        };
        // A second pass removes what rounding left behind in the first.
        for earlier in (0..k).chain(0..k) {
            checkpoint();
            let overlap = columns.column(earlier).dot(&columns.column(k)) / (root_n * root_n);
            for part in [&mut columns, &mut weights] {
                let (mut target, source) = part.columns_range_pair_mut(k, earlier);
                target.axpy(-overlap, &source, 1.0);
            }
        }
        let own = columns.column(k).norm();
        if own <= COLLINEAR * spread || spread <= CONSTANT * size {
            let takes_part = |&j: &usize| {
                let column = matrix.column(j);
                weights[(j, k)] == 1.0
                    || (weights[(j, k)] * column.variance().sqrt() * root_n).abs() > NEGLIGIBLE_PART * spread
            };
            return Err((0..matrix.ncols()).filter(takes_part).collect());
        }
        columns.column_mut(k).scale_mut(root_n / own);
        weights.column_mut(k).scale_mut(root_n / own);
    }
    Ok(weights)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn raw_powers_of_the_year_become_orthonormal_with_the_constant_first() {
        let rows: Vec<f64> =
            (1950..2020).flat_map(|year| [1, 0, 2, 3].map(|power| f64::from(year).powi(power))).collect();
        let basis = Basis::of(&rows, 4).unwrap();
        let columns = DMatrix::from_row_slice(70, 4, &basis.apply(&rows));
        assert!((columns.transpose() * &columns / 70.0 - DMatrix::identity(4, 4)).amax() < 1e-8);
        assert!(basis.has_intercept && columns.column(0).iter().all(|x| (x - 1.0).abs() < 1e-12));
    }

    #[test]
    fn dependent_columns_are_named() {
        let rows: Vec<f64> = (0..9).map(f64::from).flat_map(|x| [1.0, x, x.sin(), 2.0 * x + 3.0]).collect();
        assert_eq!(Basis::of(&rows, 4).unwrap_err(), [1, 3]);
    }
}
