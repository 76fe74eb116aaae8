//! From raw losses to the largest ones, and what they say with no model.

pub mod bins;
pub mod cells;
pub mod counts;
pub mod groups;
pub mod hill;
pub mod kset;
pub mod life_table;
pub mod oddities;
pub mod product_limit;
pub mod select;
pub mod tail;
