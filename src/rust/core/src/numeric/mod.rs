//! Integrals, series and roots. Nothing here knows of losses.

pub mod chebyshev;
pub mod cholesky;
pub mod chords;
pub mod elementary;
pub mod interval;
pub mod multipole;
pub mod newton;
pub mod piecewise;
pub mod quadrature;
pub mod roots;
pub mod tails;
