//! Groups that borrow from their book.
//!
//! Each group's log losses are taken to be one common law, shifted and stretched. Credibility draws
//! the shifts and the stretches together. As far as the common law then fails to predict a group's
//! largest losses, the group's own fit takes over. Last, the groups' tails are balanced to the book's.

mod balance;
mod credibility;
mod mixture;
mod scaling;
mod settings;
pub mod severity;
mod upper_part;
pub mod years;
