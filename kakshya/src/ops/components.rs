//! Principal components.

use nalgebra::{DMatrix, DVector};

use super::Levels;

const MAX_COORDINATES: usize = 4096;

/// The axes along which some points vary, from the most to the least.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PrincipalComponents {
    /// The mean point.
    pub mean: DVector<f64>,
    /// A unit vector in each column, whose largest coordinate is positive.
    pub axes: DMatrix<f64>,
    /// The variance along each. It is NaN if a point is not finite.
    pub variances: DVector<f64>,
}

#[track_caller]
pub(super) fn find(levels: &Levels<'_>) -> PrincipalComponents {
    let (outer, count, inner) = levels.shape.around_axis();
    let size = outer * inner;
    assert!(
        size <= MAX_COORDINATES,
        "principal components take points of {MAX_COORDINATES} coordinates, not {size}"
    );
    let mut points = DMatrix::from_iterator(count, size, levels.lines().flatten().map(f64::from));
    let mean = points.row_sum_tr() / count.max(1) as f64;
    points.column_iter_mut().zip(&mean).for_each(|(mut column, mean)| column.add_scalar_mut(-mean));
    let covariance = points.tr_mul(&points) / count.max(1) as f64;
    // The solver never converges on NaN, and refuses an empty matrix.
    if size == 0 || !covariance.iter().all(|x| x.is_finite()) {
        return PrincipalComponents {
            mean,
            axes: DMatrix::identity(size, size),
            variances: DVector::repeat(size, f64::NAN),
        };
    }
    let eigen = covariance.symmetric_eigen();
    let mut order: Vec<usize> = (0..size).collect();
    order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
    let mut axes = eigen.eigenvectors.select_columns(&order);
    for mut axis in axes.column_iter_mut() {
        axis *= axis[axis.iamax()].signum();
    }
    PrincipalComponents {
        mean,
        axes,
        variances: eigen.eigenvalues.select_rows(&order).map(|x| x.max(0.0)),
    }
}
