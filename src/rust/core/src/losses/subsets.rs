//! A book with some of its claims left out, where the claims themselves are no longer at hand.

use crate::losses::book::{Book, Entry};

impl Book {
    /// The claims that reach a reporting point, which none of their own exceeds. A bin that holds
    /// the point is cut there, as if its whole claims lay evenly over `bin_width` in logs.
    pub fn reported_from(mut self, point: f64, bin_width: f64) -> Self {
        for row in &mut self.rows {
            let reach = ((row.loss / point).ln() + bin_width / 2.0).clamp(0.0, bin_width);
            let share = match row.is_bin {
                true => reach / bin_width,
                false => f64::from(row.loss >= point),
            };
            if share < 1.0 {
                row.loss = point * (reach / 2.0).exp();
                row.observed = (row.observed * share).round();
                row.censored = (row.censored * share).round();
            }
        }
        let weight = self.claims();
        self.entries = vec![Entry { point, weight }];
        self.without_empty_rows()
    }

    /// A book does not say which point a claim had, so the largest is taken to have had the
    /// highest.
    pub fn without_largest(mut self) -> Self {
        match &mut self.rows[0] {
            top if top.censored > 0.0 => top.censored -= 1.0,
            top => top.observed -= 1.0,
        }
        if let Some(highest) = self.entries.first_mut() {
            highest.weight -= 1.0;
        }
        self.without_empty_rows()
    }

    fn without_empty_rows(mut self) -> Self {
        let exact = self.rows.iter().take(self.exact);
        self.exact = exact.filter(|row| row.weight() > 0.0).count();
        self.rows.retain(|row| row.weight() > 0.0);
        self.entries.retain(|entry| entry.weight > 0.0);
        self
    }
}

#[cfg(test)]
mod tests {
    use crate::losses::claims::Claims;
    use crate::testing::{assert_close, book_of, RESOLUTION};

    /// The losses are 1 to 50,000, so 10,000 lies in a bin of about 100.
    #[test]
    fn a_subset_has_the_claims_that_a_listing_would() {
        let book = book_of(&Claims::of(&Vec::from_iter((1..50_001).map(f64::from))));
        let above = book.reported_from(1e4, RESOLUTION.bin_width);
        assert_close(above.claims(), 40_001.0, 1e-4);
        assert!(above.rows.iter().all(|row| row.loss >= 1e4));
        let fewer = above.clone().without_largest();
        assert_eq!((fewer.largest(), fewer.exact), (49_999.0, above.exact - 1));
        assert_eq!(fewer.entries[0].weight, above.claims() - 1.0);
    }
}
