//! Each domain's own copy of the windows' state and recent events.
//!
//! The input domain works out what follows from an event, and sends it to the others as one edit. So
//! in every domain the state and the events agree, and in graphics they change only as a frame begins.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use triveni_input::WindowEvent;
use triveni_kriya::{Broadcast, Receiver, SampleDelay};
use triveni_vruta::{AUDIO, Address, Domain, DomainContext, GRAPHICS, INPUT, detached, spawn};

use super::Census;
use super::state::State;

/// How many events, of all windows together, wait for a task that is slow to take them.
const KEPT_EVENTS: usize = 4096;
/// How many events are passed on while time stands, as in a pause. Later ones go together as it moves.
const EVENTS_PER_SAMPLE: u32 = 1024;

/// The state of every window, after some number of events.
#[derive(Clone, Default)]
pub struct Tableau {
    events: u64,
    /// A window with a lower number that is not listed has been closed.
    first_unheard: u32,
    windows: Vec<(u32, State)>,
}

pub struct Ledger {
    tableau: Arc<Tableau>,
    /// The last of the events that the tableau counts, with their windows' numbers.
    recent: VecDeque<(u32, WindowEvent)>,
    changes: Broadcast<()>,
    has_joined: bool,
}

/// The domains that the piece has added, and that have asked about a window.
#[derive(Default)]
struct Joined(Vec<Address>);

/// The sample of the last event, and how many it has had.
#[derive(Default)]
struct Burst(u64, u32);

impl Ledger {
    /// Runs `work` with the caller's domain's ledger.
    pub fn with<R>(here: &DomainContext, work: impl FnOnce(&Self) -> R) -> R {
        if !here.local(|ledger: &mut Self| std::mem::replace(&mut ledger.has_joined, true))
            && ![AUDIO, GRAPHICS, INPUT].contains(&here.address().domain())
        {
            join(here);
        }
        here.local(|ledger: &mut Self| work(ledger))
    }

    /// A window's state, unless it has had no event or is closed.
    pub fn state(&self, window: u32) -> Option<&State> {
        self.tableau.windows.iter().find(|(number, _)| *number == window).map(|(_, state)| state)
    }

    pub fn is_closed(&self, window: u32) -> bool {
        window < self.tableau.first_unheard && self.state(window).is_none()
    }

    /// How many events have arrived.
    pub fn count(&self) -> u64 {
        self.tableau.events
    }

    /// A window's next event after the first `read`, which is moved past it.
    pub fn next(&self, window: u32, read: &mut u64) -> Option<WindowEvent> {
        let oldest = self.count() - self.recent.len() as u64;
        let skipped = read.saturating_sub(oldest).min(self.recent.len() as u64);
        for (count, &(number, event)) in
            (oldest + skipped + 1..).zip(self.recent.range(skipped as usize..))
        {
            *read = count;
            if number == window {
                return Some(event);
            }
        }
        None
    }

    /// Receives something when more events have arrived.
    pub fn changes(&self) -> Receiver<()> {
        self.changes.subscribe()
    }

    fn enter(here: &DomainContext, tableau: Arc<Tableau>, events: &[(u32, WindowEvent)]) {
        here.local(|ledger: &mut Self| {
            ledger.tableau = tableau;
            ledger.recent.drain(..(ledger.recent.len() + events.len()).saturating_sub(KEPT_EVENTS));
            ledger.recent.extend(events);
            ledger.changes.send(());
        });
    }
}

impl Default for Ledger {
    fn default() -> Self {
        let (tableau, changes) = (Arc::default(), Broadcast::with_capacity(1));
        Self { tableau, recent: VecDeque::new(), changes, has_joined: false }
    }
}

fn address(here: &DomainContext, domain: Domain) -> Address {
    Address::of_tasks(here.runtime().clone(), domain.tasks())
}

/// Starts an added domain from the newest state, and asks for the events that it has missed.
fn join(here: &DomainContext) {
    if let Some(census) = here.runtime().service::<Census>() {
        here.local(|ledger: &mut Ledger| ledger.tableau = census.newest.get());
    }
    let newcomer = here.address().clone();
    address(here, INPUT).edit(move |input| {
        let (tableau, recent) = input.local(|ledger: &mut Ledger| {
            (ledger.tableau.clone(), Vec::from(ledger.recent.clone()))
        });
        newcomer.edit(move |there| Ledger::enter(there, tableau, &recent));
        input.local(|Joined(domains)| domains.push(newcomer));
    });
}

/// Takes in a host's event, in the input domain. One for a window that is not open is ignored.
pub fn take_window_event(input: &DomainContext, window: u32, event: WindowEvent) {
    let census = input.runtime().service::<Census>();
    let is_unknown =
        |census: &Census| input.observe((window >= census.made.load(Relaxed)).into()) != 0;
    let Some(census) = census.filter(|census| !is_unknown(census)) else { return };
    let mut tableau = input.local(|ledger: &mut Ledger| Tableau::clone(&ledger.tableau));
    tableau.windows.extend((tableau.first_unheard..=window).map(|new| (new, State::default())));
    tableau.first_unheard = tableau.first_unheard.max(window + 1);
    let Some(at) = tableau.windows.iter().position(|(number, _)| *number == window) else { return };

    let mut told = Vec::new();
    tableau.windows[at].1.apply(event, &mut told);
    if told.is_empty() {
        return;
    }
    if event == WindowEvent::Closed {
        tableau.windows.remove(at);
        address(input, GRAPHICS).edit(move |graphics| super::shut(graphics, window));
    }
    tableau.events += told.len() as u64;
    let (tableau, told): (_, Arc<[_]>) =
        (Arc::new(tableau), told.into_iter().map(|event| (window, event)).collect());
    census.newest.set(tableau.clone());
    Ledger::enter(input, tableau.clone(), &told);
    let before = input.local(|burst: &mut Burst| {
        let before = if burst.0 == input.sample() { burst.1 } else { 0 };
        *burst = Burst(input.sample(), before.saturating_add(1));
        before
    });
    if before < EVENTS_PER_SAMPLE {
        tell_others(input, move |there| Ledger::enter(there, tableau, &told));
    } else if before == EVENTS_PER_SAMPLE {
        let later = async {
            SampleDelay(1).await;
            DomainContext::current("a window", share_ledger);
        };
        detached(|| spawn(INPUT, later));
    }
}

/// Replaces the other domains' ledgers with the input domain's.
fn share_ledger(input: &DomainContext) {
    let (tableau, recent): (_, Arc<[_]>) = input.local(|ledger: &mut Ledger| {
        (ledger.tableau.clone(), ledger.recent.iter().copied().collect())
    });
    tell_others(input, move |there| {
        there.local(|ledger: &mut Ledger| ledger.recent.clear());
        Ledger::enter(there, tableau, &recent);
    });
}

fn tell_others(input: &DomainContext, edit: impl FnOnce(&DomainContext) + Clone + Send + 'static) {
    let added = input.local(|Joined(domains)| domains.clone());
    let others = [AUDIO, GRAPHICS].map(|it| address(input, it)).into_iter().chain(added);
    others.for_each(|domain| domain.edit(edit.clone()));
}
