//! Every constant of the search for heaps, with its reason. A pair of numbers is a `ramp()`: a
//! condition fails at the first, and holds at the second.

/// Amounts this close in logs are one, so that a fee or an exchange rate cannot undo a tie. A run
/// of them is cut at the second width.
pub const TIE_GAP: f64 = 0.0012;
pub const TIE_WIDTH: f64 = 0.005;
/// A book's amounts, but for a tenth at each end, span this much in logs, or more, if its α is 3 or
/// less.
pub const LEAST_SPREAD: f64 = 0.7;

/// A heap holds so many more claims than a smooth law would. It fades in slowly, so that one claim
/// more in it takes about two out of the fit.
pub const HEAP_EVENTS: (f64, f64) = (5.0, 18.0);
/// It holds this share of the claims above it. A smaller one hides in the noise of its cell.
pub const HEAP_SHARE: (f64, f64) = (0.08, 0.12);
/// It is this many times as dense as each side. No smooth law is, over so short a span.
pub const HEAP_RATIO: (f64, f64) = (1.7, 2.3);
/// The upper half of its window holds this share of it, about half of an even share.
pub const HEAP_UPPER_HALF: (f64, f64) = (0.2, 0.3);
/// Its deviance against each side: about 5 standard errors, for a few thousand windows tried.
pub const HEAP_DEVIANCE: (f64, f64) = (16.0, 44.0);
/// Claims count in part up to so many gaps between amounts from it, so none leaves it at a stroke.
pub const SKIRT: f64 = 2.0;
/// Even a tie is taken to span this share of a skirt, as its evidence would else have no bound.
pub const LEAST_CORE: f64 = 0.2;
/// Its greatest width in logs, which is ten years of an index at 7%; and its greatest span under a
/// smooth law, past which it is the law's own peak. With no losses above it, it must be sharp.
pub const HEAP_WIDTH: f64 = 0.8;
pub const HEAP_SPAN: f64 = 1.2;
pub const HEAP_AT_END: f64 = 0.13;
/// Each of those bounds is fully met this factor inside it.
pub const HEAP_MARGIN: f64 = 1.5;
/// A side is as wide as its window, and holds this many events and this share of the window's, if
/// it can. With fewer than the last it gives no hazard.
pub const SIDE_EVENTS: f64 = 20.0;
pub const SIDE_SHARE: f64 = 0.25;
pub const LEAST_SIDE: f64 = 3.0;
/// A heap's edges take in whatever is this many times as dense, such as the same amount with a fee.
pub const EDGE_RATIO: f64 = 6.0;
/// The prior odds that a heap is an unflagged limit. Users mostly flag those.
pub const LIMIT_ODDS: f64 = 0.25;
/// A blurred heap that would leave fewer events than a fit needs is the book itself.
pub const HEAP_LEAVES: (f64, f64) = (12.0, 24.0);
/// So is one that groups share, to a group with this share of its claims in it.
pub const MOST_OF_GROUP: (f64, f64) = (0.8, 0.5);
/// Bounds the work on a book that is all heaps.
pub const MOST_HEAPS: usize = 30;
/// A settlement grows with prices, by no more than this in logs a year. Growths are tried that part
/// the first year from the last by this much more each.
pub const MOST_GROWTH: f64 = 0.16;
pub const GROWTH_STEP: f64 = 0.08;

/// Rounding leaves this many heaps or more in a row, each within this factor of the next: the
/// coarsest steps that people use are 1, 2, 5 and 10.
pub const LADDER_RUNGS: usize = 4;
pub const LADDER_STEP: f64 = 2.6;
/// A tie that holds a smaller share of the claims above it moves no index by 1%.
pub const RUNG_SHARE: f64 = 0.02;
/// A rung is spread over at most this many amounts, far more than the cells that it will fill.
pub const SPREAD_PIECES: f64 = 64.0;

/// Among a ranking's or an index's losses, heaps are looked for in so many, and among no fewer
/// than the next. They mislead if they move the log index by this much, or hold this share.
pub const SCORED_ROWS: usize = 1000;
pub const SCORED_LEAST: usize = 40;
pub const SCORED_SHIFT: f64 = 0.15;
pub const SCORED_SHARE: f64 = 0.2;
