//! Finding the pairs of places that are near each other, with a grid.

use std::ops::{ControlFlow, Range};

use glam::{I64Vec3, Vec3};

use crate::space::is_near;

/// A place is compared with at most this many in any one cell, so a clump costs time in proportion
/// to its size and not to the square of that.
const CROWD: usize = 128;

/// The bits of a cell's key for each axis. Cells that are this far apart share a key, which only adds
/// comparisons.
const BITS: u32 = 21;

fn key(cell: I64Vec3) -> u64 {
    let [x, y, z] = cell.to_array().map(|axis| axis as u64 & ((1 << BITS) - 1));
    (z << BITS | y) << BITS | x
}

/// Calls `visit` once with the indices of each pair that is less than `reach` apart, and with their
/// distance, until it breaks. Places that cannot be drawn have no neighbours.
pub fn each_near_pair(
    places: impl Iterator<Item = Vec3>,
    reach: f32,
    mut visit: impl FnMut(usize, usize, f32) -> ControlFlow<()>,
) -> ControlFlow<()> {
    if reach.is_nan() || reach <= 0.0 {
        return ControlFlow::Continue(());
    }
    let side = f64::from(reach.max(1e-9));
    let cell_of = |place: Vec3| (place.as_dvec3() / side).floor().as_i64vec3();
    let placed = (0u32..).zip(places).filter(|&(_, place)| is_near(place));
    let mut sorted: Vec<_> = placed.map(|(at, place)| (key(cell_of(place)), at, place)).collect();
    sorted.sort_unstable_by_key(|&(key, at, _)| (key, at));

    let mut cells: Vec<(u64, Range<usize>)> = Vec::new();
    for run in sorted.chunk_by(|a, b| a.0 == b.0) {
        let start = cells.last().map_or(0, |(_, range)| range.end);
        cells.push((run[0].0, start..start + run.len()));
    }
    // Half of the 26 cells around one, so that each pair of cells meets once. Flat places need 4.
    let layer = |cell: Option<&(u64, _)>| cell.map(|(key, _)| key >> (2 * BITS));
    let last = if layer(cells.first()) == layer(cells.last()) { 18 } else { 27 };
    let ahead: Vec<_> = (14..last).map(|n| I64Vec3::new(n % 3, n / 3 % 3, n / 9) - 1).collect();

    let mut compare = |(_, first, here): (u64, u32, Vec3), others: &[(u64, u32, Vec3)]| {
        for &(_, second, there) in others {
            let square = here.distance_squared(there);
            if square < reach * reach {
                visit(first as usize, second as usize, square.sqrt())?;
            }
        }
        ControlFlow::Continue(())
    };
    for (_, range) in &cells {
        let own = &sorted[range.clone()];
        for (at, &one) in own.iter().enumerate() {
            compare(one, &own[at + 1..own.len().min(at + 1 + CROWD)])?;
        }
        let cell = cell_of(own[0].2);
        for &offset in &ahead {
            let found = cells.binary_search_by_key(&key(cell + offset), |&(key, _)| key);
            let Ok(found) = found else { continue };
            // In a crowd, each takes another part, so that none is left out by all.
            let parts = sorted[cells[found].1.clone()].chunks(CROWD).cycle();
            own.iter().zip(parts).try_for_each(|(&one, part)| compare(one, part))?;
        }
    }
    ControlFlow::Continue(())
}
