//! The bridge between R and the core: it converts, calls and returns. It holds no statistics.
//!
//! Every function returns its result, or a problem for R to put into words.

mod anchors;
mod annual;
mod backtest;
mod books;
mod development;
mod exposure;
mod fitting;
mod forecasts;
mod from_r;
mod groups;
mod laws;
mod losses;
mod odd_years;
mod pareto_table;
mod payments;
mod prices;
mod ranking;
mod records;
mod risks;
mod scoring;
mod session;
mod simulation;
mod to_r;
mod years;

use extendr_api::prelude::*;

extendr_module! {
    mod tailscore;
    use anchors;
    use annual;
    use backtest;
    use books;
    use development;
    use exposure;
    use fitting;
    use forecasts;
    use laws;
    use losses;
    use odd_years;
    use pareto_table;
    use payments;
    use prices;
    use ranking;
    use records;
    use risks;
    use scoring;
    use simulation;
}
