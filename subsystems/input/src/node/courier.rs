//! Taking a node's changes to a domain that may be stuck, without letting them pile up.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use triveni_vruta::{Address, Domain, DomainContext};

use super::ledger::{KEPT_CHANGES, Ledger};
use crate::listen::input_of;

/// A domain answers each time that it has been sent this many of a node's changes.
const PER_RECEIPT: usize = 1024;
/// With this many unanswered, further ones are held until it does.
const MOST_UNANSWERED: usize = 8 * PER_RECEIPT;

/// The input domain's account of each node with each other domain.
#[derive(Default)]
struct Accounts(FxHashMap<(Arc<str>, Domain), Account>);

#[derive(Default)]
struct Account {
    unanswered: usize,
    /// The newest that are held, each with its count.
    held: VecDeque<(u64, f32)>,
}

fn with_account<R>(
    input: &DomainContext,
    key: &Arc<str>,
    reader: &Address,
    work: impl FnOnce(&mut Account) -> R,
) -> R {
    input.local(|Accounts(all)| work(all.entry((key.clone(), reader.domain())).or_default()))
}

/// Sends a change from the input domain to another's ledger.
pub fn send(input: &DomainContext, reader: &Address, key: &Arc<str>, count: u64, value: f32) {
    with_account(input, key, reader, |account| {
        if account.unanswered == MOST_UNANSWERED {
            if account.held.len() == KEPT_CHANGES {
                account.held.pop_front();
            }
            return account.held.push_back((count, value));
        }
        account.unanswered += 1;
        let (changed, key) = (key.clone(), key.clone());
        reader.edit(move |there| Ledger::enter(there, changed, count, value));
        // This does not wait for a frame, so a domain that is only slow answers at once.
        if account.unanswered.is_multiple_of(PER_RECEIPT) {
            reader.tell(move |there| {
                let reader = there.address().clone();
                input_of(there.runtime()).tell(move |input| take_receipt(input, &reader, key));
            });
        }
    });
}

fn take_receipt(input: &DomainContext, reader: &Address, key: Arc<str>) {
    let held = with_account(input, &key, reader, |account| {
        account.unanswered -= PER_RECEIPT;
        std::mem::take(&mut account.held)
    });
    if !held.is_empty() {
        reader.edit(move |there| {
            held.into_iter().for_each(|(count, it)| Ledger::enter(there, key.clone(), count, it));
        });
    }
}
