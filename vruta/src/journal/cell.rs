//! A value that threads share, and that a replay reads just as the first run did.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Weak};

use crossbeam_utils::atomic::AtomicCell;
use once_cell::race::OnceBox;

use crate::context::DomainContext;
use crate::mail::Address;
use crate::raw::append_list::AppendList;
use crate::raw::swap_cell::{Disposal, SwapCell};
use crate::runtime::Runtime;

/// A [`SwapCell`] that can be cloned. While a journal is kept, each domain reads a view of its own,
/// which the others bring up to date by edits, so that what it reads depends on its turns alone.
pub struct SharedCell<T: Send + Sync + 'static>(Arc<Inner<T>>);

struct Inner<T: Send + Sync + 'static> {
    /// By the domain's id. They are dropped first, so that `newest` decides where a value is dropped.
    views: AppendList<(u64, Place<T>)>,
    newest: SwapCell<T>,
    writes: AtomicU64,
    /// The engine that has views, if one has.
    runtime: OnceBox<Weak<Runtime>>,
}

/// Only its own domain looks in it.
type Place<T> = AtomicCell<Option<Box<View<T>>>>;

struct View<T> {
    /// Which write it is, so that views agree in the end whatever order their edits come in.
    write: u64,
    value: Arc<T>,
    is_untold: bool,
}

impl<T: Send + Sync + 'static> SharedCell<T> {
    /// A cell with this first value.
    pub fn new(value: T, disposal: Disposal) -> Self {
        let cell = Self(Arc::new(Inner {
            views: AppendList::default(),
            newest: SwapCell::new(value, disposal),
            writes: AtomicU64::new(0),
            runtime: OnceBox::new(),
        }));
        DomainContext::if_journaled(|here| {
            for (index, _) in here.runtime().ports() {
                cell.view(here, here.id() >> 16 << 16 | u64::from(index), |_| ());
            }
        });
        cell
    }

    /// The value.
    pub fn load(&self) -> Arc<T> {
        DomainContext::if_journaled(|here| self.view(here, here.id(), |view| view.value.clone()))
            .unwrap_or_else(|| self.0.newest.load())
    }

    /// Replaces the value.
    pub fn store(&self, value: T) {
        let value = Arc::new(value);
        self.0.newest.store_shared(value.clone());
        self.publish(value);
    }

    /// See [`SwapCell::update`].
    pub fn update(&self, mut make: impl FnMut(&T) -> T) -> Arc<T> {
        let mut made = None;
        let old = self.0.newest.update_shared(|old| made.insert(Arc::new(make(old))).clone());
        made.into_iter().for_each(|value| self.publish(value));
        old
    }

    fn view<R>(&self, here: &DomainContext, id: u64, work: impl FnOnce(&mut View<T>) -> R) -> R {
        let Inner { views, newest, runtime, .. } = &*self.0;
        runtime.get_or_init(|| Box::new(Arc::downgrade(here.runtime())));
        let (_, place) = views.find_or_add(|(known, _)| *known == id, || (id, None.into()));
        let first = || Box::new(View { write: 0, value: newest.load(), is_untold: false });
        let mut view = place.take().unwrap_or_else(first);
        let result = work(&mut view);
        place.store(Some(view));
        result
    }

    fn publish(&self, value: Arc<T>) {
        let earlier = self.0.writes.fetch_add(1, SeqCst);
        let mut value = Some(value);
        DomainContext::if_journaled(|here| {
            let (was_untold, _replaced) = self.view(here, here.id(), |view| {
                let by_others = here.observe(earlier.saturating_sub(view.write));
                view.write = view.write.saturating_add(by_others).saturating_add(1);
                let replaced = value.take().map(|value| std::mem::replace(&mut view.value, value));
                (std::mem::replace(&mut view.is_untold, true), replaced)
            });
            if !was_untold {
                let cell = self.clone();
                here.diary.defer(move |here| cell.tell_others(here));
            }
        });
        let (Some(value), Some(runtime)) = (value, self.0.runtime.get().and_then(Weak::upgrade))
        else {
            return;
        };
        for (index, _) in runtime.ports() {
            let news = self.news(earlier + 1, value.clone());
            Address::new(runtime.clone(), index).post_news_anyhow(news);
        }
    }

    fn tell_others(&self, here: &DomainContext) {
        let (write, value) = self.view(here, here.id(), |view| {
            view.is_untold = false;
            (view.write, view.value.clone())
        });
        here.tell_others(self.news(write, value));
    }

    fn news(
        &self,
        write: u64,
        value: Arc<T>,
    ) -> impl FnOnce(&DomainContext) + Clone + Send + use<T> {
        let cell = self.clone();
        move |there| {
            let _replaced = cell.view(there, there.id(), |view| {
                (write > view.write).then(|| {
                    view.write = write;
                    std::mem::replace(&mut view.value, value)
                })
            });
        }
    }
}

impl<T: Send + Sync + 'static> Clone for SharedCell<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}
