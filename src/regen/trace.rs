//! What regeneration resolved, for the writers of other systems' formats.

use glam::DAffine3;

use super::select::Selection;
use crate::kernel;

/// In the order of how far they reach along X, then Y, then Z, once moved by `motion`: the farthest first.
pub fn by_reach(selection: &Selection, motion: DAffine3) -> kernel::Result<Vec<usize>> {
    let key = |item: &usize| {
        let reach = selection.shape(*item)?.transformed(motion)?.tight_bounds()?.max;
        // The odd offset keeps round coordinates away from the steps of the rounding.
        Ok((reach.to_array().map(|value| -(value * 1e5 + 0.318_309).floor() as i64), *item))
    };
    let mut keyed = selection.items.iter().map(key).collect::<kernel::Result<Vec<_>>>()?;
    keyed.sort_unstable();
    Ok(keyed.into_iter().map(|(_, item)| item).collect())
}
