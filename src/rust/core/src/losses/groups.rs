//! Counts and largest losses of many groups at once.

use crate::runtime::memory::{collected, filled, reserved};
use crate::runtime::run::Run;
use crate::Result;
use rayon::prelude::*;
use std::iter::zip;

/// Each loss that is not missing, with its group. Codes count from 1; others are in no group.
fn members<'a>(losses: &'a [f64], codes: &'a [i32]) -> impl Iterator<Item = (f64, usize)> + 'a {
    let known = zip(losses, codes).filter(|(loss, &code)| code > 0 && !loss.is_nan());
    known.map(|(&loss, &code)| (loss, code as usize - 1))
}

/// For each group: the number of losses, of positive ones, and of those above `amount`.
pub fn count_by(
    losses: &[f64],
    codes: &[i32],
    groups: usize,
    amount: f64,
) -> Result<Vec<[usize; 3]>> {
    let mut counts = filled(groups, [0; 3])?;
    for (loss, group) in members(losses, codes) {
        let [all, positive, above] = &mut counts[group];
        *all += 1;
        *positive += usize::from(loss > 0.0);
        *above += usize::from(loss > amount);
    }
    Ok(counts)
}

/// For each group, its `wanted` largest losses in falling order. `positive` counts each group's.
pub fn largest_by(
    losses: &[f64],
    codes: &[i32],
    positive: &[f64],
    wanted: &[f64],
    run: &Run,
) -> Result<Vec<Vec<f64>>> {
    let room =
        |(&count, &wanted): (&f64, &f64)| reserved(if wanted > 0.0 { count as usize } else { 0 });
    let mut parts: Vec<Vec<f64>> = zip(positive, wanted).map(room).collect::<Result<_>>()?;
    let is_wanted = |&(loss, group): &(f64, usize)| loss > 0.0 && wanted[group] > 0.0;
    for (loss, group) in members(losses, codes).filter(is_wanted) {
        parts[group].push(loss);
    }
    let top = |(mut part, &wanted): (Vec<f64>, &f64)| {
        run.check()?;
        // Positive doubles sort as their bits do.
        let (wanted, key) = (wanted as usize, |loss: &f64| !loss.to_bits());
        if wanted < part.len() {
            part.select_nth_unstable_by_key(wanted, key);
        }
        part.truncate(wanted);
        part.sort_unstable_by_key(key);
        collected(part.into_iter())
    };
    parts.into_par_iter().zip(wanted).map(top).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn missing_losses_and_missing_keys_are_in_no_group() {
        let (losses, codes) = (
            [3.0, 9.0, 0.0, f64::NAN, 5.0, 4.0, 7.0],
            [1, i32::MIN, 1, 2, 1, 1, 2],
        );
        assert_eq!(
            count_by(&losses, &codes, 2, 4.0).unwrap(),
            [[4, 3, 1], [1, 1, 1]]
        );
        let tops = largest_by(&losses, &codes, &[3.0, 1.0], &[2.0, 0.0], &Run::default());
        assert_eq!(tops.unwrap(), [vec![5.0, 4.0], vec![]]);
    }
}
