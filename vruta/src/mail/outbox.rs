//! Holding edits back, so that they land together.

use std::cell::RefCell;

use super::port::Parcel;
use super::{Address, Letter, OUTSIDER};
use crate::raw::ambient;

/// The unsent edits of one cycle or transaction, as one parcel per destination.
#[derive(Default)]
pub struct Outbox(Vec<(Address, Parcel)>);

impl Outbox {
    pub fn add(&mut self, to: &Address, letter: Letter) {
        match self.0.iter_mut().find(|(address, _)| address == to) {
            Some((_, parcel)) => parcel.push(letter),
            None => self.0.push((to.clone(), Parcel::from([letter]))),
        }
    }

    /// Counts the last unsent letter to a domain as one of `turn`, and says whether there is one.
    /// So word that a turn is over does not pile up for a domain that is stuck.
    pub fn redate(&mut self, to: &Address, turn: u64) -> bool {
        let parcel = self.0.iter_mut().find(|(address, _)| address == to);
        let last = parcel.and_then(|(_, parcel)| parcel.last_mut());
        last.filter(|last| last.sender != OUTSIDER).map(|last| last.turn = turn).is_some()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Sends without waiting. A parcel that finds the slots full stays for the next cycle.
    pub fn try_flush(outbox: &RefCell<Self>) {
        // Sending to a closed domain drops edits, whose handles may post more: hold no borrow.
        let mut parcels = std::mem::take(&mut outbox.borrow_mut().0);
        parcels.retain_mut(|(to, parcel)| {
            to.port().try_send(std::mem::take(parcel)).map_err(|kept| *parcel = kept).is_err()
        });
        let mut outbox = outbox.borrow_mut();
        for (to, parcel) in std::mem::replace(&mut outbox.0, parcels) {
            parcel.into_iter().for_each(|letter| outbox.add(&to, letter));
        }
    }
}

/// Makes the edits in `edits` (playing, stopping, setting, spawning, cancelling) land together, on
/// one sample, however many there are.
///
/// Only a thread outside the engine needs this: what a task does in one cycle lands together anyway.
/// If `edits` panics, those it made before still land, since their handles may have got out.
pub fn transaction<R>(edits: impl FnOnce() -> R) -> R {
    struct Commit(RefCell<Outbox>);
    impl Drop for Commit {
        fn drop(&mut self) {
            self.0.take().0.into_iter().for_each(|(to, parcel)| to.port().send(parcel));
        }
    }

    if ambient::with_outbox(|outbox| outbox.is_some()) {
        return edits();
    }
    let commit = Commit(RefCell::default());
    ambient::lend_outbox(Some(&commit.0), edits)
}
