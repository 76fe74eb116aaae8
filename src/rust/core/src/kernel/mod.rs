//! Sums of any score over the top k losses, at every k, in near-linear time.
//!
//! In s = log y a score is one function, smooth but for a kink at 0. So it can be tabulated
//! (`table`), and losses far above a threshold can be replaced by a few moments (`sums`).
//! Several functions, called lanes, share each pass.

mod board;
mod sums;
mod table;

pub use board::KernelBoard;
pub use sums::Points;
pub use table::Table;
