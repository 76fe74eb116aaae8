//! The distribution of a year's total to a layer, by the fast Fourier transform; and years drawn
//! from the same scenarios.

mod combined;
pub mod jobs;
mod lattice;
pub mod occurrence;
mod payment;
pub mod scenario;
mod settings;
#[cfg(test)]
mod tests;
pub mod total;
pub mod treaty;
pub mod years;
