//! A list of actions and waits, built by method calls.

use std::pin::Pin;

use super::Delay;

type Waiting = Pin<Box<dyn Future<Output = ()> + Send>>;

/// Actions and waits in order. Await it or spawn it.
///
/// ```
/// # use {triveni_kriya::*, triveni_nodes::*, triveni_vruta::*};
/// let roll = Chain::new()
///     .then(|| click().play())
///     .wait(ms(40.0))
///     .repeat(6)
///     .wait(beats(1.0))
///     .times(4)
///     .on_complete(|| say!("done"));
/// ```
#[must_use = "a chain does nothing unless it is awaited or spawned"]
pub struct Chain {
    /// Each is run its number of times before the next.
    phrases: Vec<(Vec<Step>, u64)>,
    /// The steps since the last `repeat`.
    open: Vec<Step>,
    times: u64,
    on_complete: Vec<Box<dyn FnOnce() + Send>>,
}

enum Step {
    Act(Box<dyn FnMut() + Send>),
    Wait(Box<dyn FnMut() -> Waiting + Send>),
}

impl Chain {
    /// A chain with no steps.
    pub fn new() -> Self {
        Self { phrases: Vec::new(), open: Vec::new(), times: 1, on_complete: Vec::new() }
    }

    /// Adds an action.
    pub fn then<R>(mut self, mut action: impl FnMut() -> R + Send + 'static) -> Self {
        self.open.push(Step::Act(Box::new(move || drop(action()))));
        self
    }

    /// Adds a wait.
    pub fn wait(mut self, delay: impl Delay) -> Self {
        self.open.push(Step::Wait(Box::new(move || Box::pin(delay.clone().into_future()))));
        self
    }

    /// Runs the steps added since the last `repeat`, or since the start, this many times in all.
    pub fn repeat(mut self, count: u64) -> Self {
        self.phrases.push((std::mem::take(&mut self.open), count));
        self
    }

    /// Runs the whole chain this many times in all.
    pub fn times(mut self, count: u64) -> Self {
        self.times = count;
        self
    }

    /// Adds an action for when it has run to its end. A chain that is cancelled does not complete.
    pub fn on_complete<R>(mut self, action: impl FnOnce() -> R + Send + 'static) -> Self {
        self.on_complete.push(Box::new(move || drop(action())));
        self
    }
}

impl Default for Chain {
    fn default() -> Self {
        Self::new()
    }
}

impl IntoFuture for Chain {
    type Output = ();
    type IntoFuture = Waiting;

    fn into_future(self) -> Waiting {
        let Self { mut phrases, times, on_complete, .. } = self.repeat(1);
        Box::pin(async move {
            for _ in 0..times {
                for (steps, count) in &mut phrases {
                    for _ in 0..*count {
                        // A chain with no wait in it must not hold up its domain for ever.
                        triveni_vruta::DomainContext::current("a chain", |here| here.spend());
                        for step in steps.iter_mut() {
                            match step {
                                Step::Act(action) => action(),
                                Step::Wait(wait) => wait().await,
                            }
                        }
                    }
                }
            }
            on_complete.into_iter().for_each(|action| action());
        })
    }
}
