//! The steps of the search, each on what the one before has left.

use crate::heaps::marks::Thinning;
use crate::heaps::rounding::{ladder_rungs, tied_rungs, Rung};
use crate::heaps::settings::*;
use crate::heaps::spacing::Edges;
use crate::heaps::windows::clearest_window;
use crate::losses::book::{Book, Resolution, COARSE_SHARE};
use crate::losses::heap::Heap;
use crate::numeric::elementary::ramp;
use crate::Result;
use rayon::prelude::*;

/// One year's claims, in their own money.
pub struct Year<'a> {
    pub time: f64,
    pub book: &'a mut Book,
}

/// The heaps of one book, clearest first; and how clear that one is.
fn heaps_of(mut book: Book) -> (Vec<Thinning>, f64) {
    let (mut found, mut clarity) = (Vec::<Thinning>::new(), 0.0f64);
    while found.len() < MOST_HEAPS {
        let edges = Edges::of(&book);
        let Some(window) = clearest_window(&edges) else {
            break;
        };
        let thinning = Thinning::of(&edges, &window);
        // A doubtful heap must not be taken out bit by bit.
        let overlaps = |one: &&Thinning| one.low < thinning.high && thinning.low < one.high;
        let thinning = thinning.weakened(
            found
                .iter()
                .filter(overlaps)
                .map(|one| one.strength)
                .product(),
        );
        // What is left to find is under a hundredth of a heap.
        if thinning.strength < 0.01 {
            break;
        }
        clarity = clarity.max(window.clarity());
        thinning.apply(&mut book, 1.0);
        found.push(thinning);
    }
    (found, clarity)
}

/// Some groups' years, which are searched together.
struct HeapSearch<'a, 'b> {
    groups: &'a mut [Vec<Year<'b>>],
    /// Total losses are a tie too, but no heap to be found.
    maximum: f64,
    /// What is left of the claims at each time, in as many rows as a search needs.
    left: Vec<(f64, Book)>,
}

impl HeapSearch<'_, '_> {
    fn refresh(&mut self) -> Result<()> {
        let share = if self.groups[0].len() > 1 {
            4.0 * COARSE_SHARE
        } else {
            COARSE_SHARE
        };
        let coarse = |year: &Year| {
            (
                year.time,
                year.book
                    .without_heaps()
                    .coarse(share)
                    .cut_short_at(self.maximum),
            )
        };
        let mut all: Vec<(f64, Book)> = self.groups.par_iter().flatten().map(coarse).collect();
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.left.clear();
        while let Some(&(time, _)) = all.last() {
            let year = all.split_off(all.partition_point(|other| other.0 < time));
            let book = Book::joined(year.iter().map(|one| &one.1), &Resolution::EXACT)?;
            self.left.push((time, book.coarse(share)));
        }
        Ok(())
    }

    /// All the years, in a money that grows by so much in logs each year.
    fn in_money(&self, growth: f64) -> Result<Book> {
        let moved =
            |(time, book): &(f64, Book)| book.moved(|amount| amount * (-growth * time).exp());
        let books: Vec<Book> = self.left.iter().map(moved).collect::<Result<_>>()?;
        Book::joined(&books, &Resolution::EXACT)
    }

    fn thin(&mut self, thinnings: &[Thinning], growth: f64) -> Result<()> {
        if thinnings.is_empty() {
            return Ok(());
        }
        let is_shared = self.groups.len() > 1;
        self.groups.par_iter_mut().for_each(|years| {
            for thinning in thinnings {
                let money = |year: &Year| (-growth * year.time).exp();
                // A group that lies in a narrow band is no heap, though it looks like one among the
                // others.
                let total = |of: &dyn Fn(&Year) -> f64| years.iter().map(of).sum::<f64>();
                let inside = || {
                    total(&|year| thinning.events(year.book.without_heaps(), money(year)))
                        / total(&|year| year.book.events())
                };
                let thinning = thinning.weakened(if is_shared {
                    ramp(inside(), MOST_OF_GROUP)
                } else {
                    1.0
                });
                for year in years.iter_mut() {
                    let (money, heaps) = (money(year), year.book.heaps_mut());
                    heaps.found.push(thinning.apply(&mut heaps.smooth, money));
                }
            }
        });
        self.refresh()
    }

    fn spread(&mut self, rungs: &[Rung], is_ladder: bool) -> Result<()> {
        if rungs.is_empty() {
            return Ok(());
        }
        self.groups.par_iter_mut().flatten().for_each(|year| {
            let heaps = year.book.heaps_mut();
            rungs.iter().for_each(|rung| rung.apply(&mut heaps.smooth));
            heaps.is_rounded |= is_ladder;
        });
        self.refresh()
    }

    fn run(mut self) -> Result<()> {
        self.refresh()?;
        if self.left.iter().map(|year| year.1.events()).sum::<f64>() <= HEAP_EVENTS.0 + SKIRT {
            return Ok(());
        }
        let ties = tied_rungs(&Edges::of(&self.in_money(0.0)?)).into_iter();
        self.spread(
            &Vec::from_iter(ties.filter_map(|tie| tie.among_years(&self.left))),
            false,
        )?;

        // A settlement that grows is one amount only in a money that grows as it does.
        let step = GROWTH_STEP / (self.left[0].0 - self.left[self.left.len() - 1].0);
        let growths = Vec::from_iter(
            (1..)
                .map(|steps| f64::from(steps) * step)
                .take_while(|&growth| growth <= MOST_GROWTH),
        );
        let growing = growths
            .par_iter()
            .map(|&growth| Ok((growth, heaps_of(self.in_money(growth)?))));
        let growing: Vec<_> = growing.collect::<Result<_>>()?;
        let (mut fixed, clarity) = heaps_of(self.in_money(0.0)?);
        let clearest = growing.iter().max_by(|(_, a), (_, b)| a.1.total_cmp(&b.1));
        if let Some((growth, (thinnings, _))) = clearest.filter(|(_, found)| found.1 > clarity) {
            self.thin(thinnings, *growth)?;
            fixed = heaps_of(self.in_money(0.0)?).0;
        }

        let heap = |one: &Thinning| Heap {
            from: one.low,
            to: one.high,
            surplus: 0.0,
            limited: 0.0,
            strength: one.strength,
        };
        if fixed.len() >= LADDER_RUNGS {
            let heaps = Vec::from_iter(fixed.iter().map(heap));
            self.spread(
                &ladder_rungs(&Edges::of(&self.in_money(0.0)?), &heaps, self.maximum),
                true,
            )?;
            fixed = heaps_of(self.in_money(0.0)?).0;
        }
        self.thin(&fixed, 0.0)
    }
}

/// Marks each group's own heaps, and then any that only their sum shows. A group's years all get
/// one list.
pub fn mark(groups: &mut [Vec<Year>], maximum: f64) -> Result<()> {
    let search = |groups: &mut [Vec<Year>]| {
        let left = Vec::new();
        HeapSearch {
            groups,
            maximum,
            left,
        }
        .run()
    };
    groups.par_chunks_mut(1).try_for_each(search)?;
    if groups.len() > 1 {
        search(groups)?;
    }
    Ok(())
}

/// The heaps of a book with no years.
pub fn marked(mut book: Book) -> Result<Book> {
    let year = Year {
        time: 0.0,
        book: &mut book,
    };
    mark(&mut [vec![year]], f64::INFINITY)?;
    Ok(book)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::losses::claims::Claims;
    use crate::testing::{assert_close, book_of, even_losses};
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    /// The claims set aside from ten years of 20 Pareto claims and some at a standard amount, which
    /// all grow by 6% a year.
    fn set_aside(settled: usize, as_paid: impl Fn(f64, f64) -> f64) -> f64 {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        let mut book = |age: i32| {
            let loss = |at: usize| match at < settled {
                true => as_paid(1.7 * 1.06f64.powi(-age), random.random()),
                false => as_paid(random.random::<f64>().powf(-0.6) * 1.06f64.powi(-age), 0.0),
            };
            book_of(&Claims::of(&Vec::from_iter((0..20 + settled).map(loss))))
        };
        let mut books = Vec::from_iter((1..=10).map(&mut book));
        let years = (1..).zip(&mut books).map(|(age, book)| Year {
            time: -f64::from(age),
            book,
        });
        mark(&mut [years.collect()], f64::INFINITY).unwrap();
        books
            .iter()
            .map(|book| book.events() - book.without_heaps().events())
            .sum()
    }

    #[test]
    fn a_growing_settlement_is_found_with_or_without_a_fee() {
        assert_close(set_aside(4, |loss, _| loss), 40.0, 0.05);
        assert_close(
            set_aside(6, |loss, fee| loss * (1.0 + 0.03 * fee)),
            60.0,
            0.2,
        );
    }

    #[test]
    fn smooth_or_rounded_claims_lose_none() {
        assert!(set_aside(0, |loss, _| loss) < 1.0);
        assert!(set_aside(0, |loss, _| (4.0 * loss).ceil()) < 1.0);
    }

    #[test]
    fn one_more_claim_in_a_heap_takes_few_out_of_the_fit() {
        let smooth = even_losses(40, |p| p.powf(-0.6));
        let left = |settled: usize| {
            let book = book_of(&Claims::of(&[&smooth[..], &vec![1.77; settled]].concat()));
            marked(book).unwrap().without_heaps().events()
        };
        assert!((0..25).all(|settled| (left(settled + 1) - left(settled)).abs() < 2.0));
        assert_close(left(25), 41.0, 0.01);
    }
}
