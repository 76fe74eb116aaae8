//! What can go wrong, as data. The caller puts it into words.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Problem {
    OutOfMemory,
    /// The system refused to start a thread.
    NoThreads,
    Interrupted,
    /// A score is beyond the range of a double.
    Overflow,
    /// So is a simulated loss.
    WildDraw,
    /// A function is too noisy to integrate.
    Rough,
    /// The caller broke the precondition named.
    Invalid(&'static str),
}

pub type Result<T> = std::result::Result<T, Problem>;

pub fn require(holds: bool, precondition: &'static str) -> Result<()> {
    holds.then_some(()).ok_or(Problem::Invalid(precondition))
}
