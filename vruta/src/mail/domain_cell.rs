//! State that belongs to one domain, behind a handle that any thread may hold.

use std::sync::Arc;

use crossbeam_utils::atomic::AtomicCell;

use super::Address;
use crate::context::DomainContext;

/// A value that only one domain touches, and so needs no lock. Clones share it.
pub struct DomainCell<T>(Arc<Inner<T>>);

struct Inner<T> {
    home: Address,
    /// Empty while it is lent.
    value: AtomicCell<Option<Box<T>>>,
}

impl<T: Send + 'static> DomainCell<T> {
    /// Gives `value` to the domain at `home`.
    pub fn new(home: Address, value: T) -> Self {
        Self(Arc::new(Inner { home, value: AtomicCell::new(Some(Box::new(value))) }))
    }

    /// The domain that it belongs to.
    pub fn home(&self) -> &Address {
        &self.0.home
    }

    /// Lends the value to `work`, which must not ask for it again.
    ///
    /// # Panics
    /// Outside its domain, naming `what`.
    #[track_caller]
    pub fn with<R>(&self, what: &str, work: impl FnOnce(&mut T) -> R) -> R {
        struct Lent<'a, T>(&'a Inner<T>, Option<Box<T>>);
        impl<T> Drop for Lent<'_, T> {
            fn drop(&mut self) {
                self.0.value.store(self.1.take());
            }
        }
        let home = &self.0.home;
        let is_home = DomainContext::try_current(|here| here.address() == home) == Some(true);
        assert!(is_home, "{what} belongs to the {home} domain: use it in a task there, or `hop`");
        let mut lent = Lent(&self.0, self.0.value.take());
        work(lent.1.as_mut().expect("a domain's cell is lent once at a time"))
    }

    /// Runs `edit` on the value, as [`Address::edit`] would.
    pub fn edit(&self, edit: impl FnOnce(&mut T, &DomainContext) + Send + 'static) {
        let cell = self.clone();
        self.0.home.edit(move |home| cell.with("an edit", |value| edit(value, home)));
    }
}

impl<T> Clone for DomainCell<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}
