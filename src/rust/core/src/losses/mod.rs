//! From raw losses to the largest ones, and what they say with no model.

pub mod book;
pub mod claims;
pub mod counts;
pub mod groups;
pub mod hazard;
pub mod heap;
pub mod hill;
pub mod kset;
pub mod oddities;
pub mod product_limit;
pub mod select;
mod subsets;
pub mod tail;
pub mod total_rows;
