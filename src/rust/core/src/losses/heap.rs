//! What the search for heaps leaves on a book.

#[derive(Debug, Clone, Copy)]
pub struct Heap {
    /// Its least and greatest amounts. With no claim, they are infinite and 0.
    pub from: f64,
    pub to: f64,
    /// The weight of the claims that are set aside, and of those of them that a limit cut short.
    pub surplus: f64,
    pub limited: f64,
    /// How fully it meets the conditions of a heap, from 0 to 1.
    pub strength: f64,
}

impl Heap {
    /// A heap is worth naming from this strength up.
    pub const CLEAR: f64 = 0.5;
    /// Heaps within this factor are named as one.
    const NEAR: f64 = 1.05;

    pub fn take_in(&mut self, other: &Self) {
        (self.from, self.to) = (self.from.min(other.from), self.to.max(other.to));
        self.surplus += other.surplus;
        self.limited += other.limited;
        self.strength = self.strength.max(other.strength);
    }

    /// Those that are worth naming: each once, from the largest amounts down.
    pub fn clear(heaps: &[Self]) -> Vec<Self> {
        let is_clear = |heap: &Self| heap.strength > Self::CLEAR && heap.to > 0.0;
        let mut heaps = Vec::from_iter(heaps.iter().copied().filter(is_clear));
        heaps.sort_by(|a, b| b.to.total_cmp(&a.to));
        heaps.dedup_by(|next, last| {
            let is_near = next.to * Self::NEAR >= last.from;
            if is_near {
                last.take_in(next);
            }
            is_near
        });
        heaps
    }
}
