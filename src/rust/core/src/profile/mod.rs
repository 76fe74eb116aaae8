//! A profile of risks, each cut at its cap.
//!
//! ```text
//! losses a year above x = Σ over risks with cap > x of their rate × their chance of exceeding x
//! ```
//!
//! An exposure rating takes each risk's law from a curve. A fit takes it from the claims, by
//! `mixture`.

pub mod amounts;
pub mod curves;
pub mod exceedance;
pub mod exposure_rating;
pub mod frequency;
pub mod mixture;
pub mod policies;
