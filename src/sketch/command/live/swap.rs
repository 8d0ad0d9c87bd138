//! Handing a piece over from one version to the next, in audio and in input.
//!
//! Each domain does that as it reaches the swap's sample, with the kept values that it has changed.
//! So a counter in any of them neither skips nor repeats.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use triveni_input::control::{ControlEvent, ControlInfo, Preset};
use triveni_input::relay::{self, Standing as Devices};
use triveni_input::{Event, Switchboard};
use triveni_kriya::{BufferDelay, SampleDelay};
use triveni_nodes::{Bus, NodeHandle, dc};
use triveni_vruta::{
    AUDIO, Address, Domain, DomainContext, EngineHandle, INPUT, Runtime, now, spawn,
};

use super::curtain;
use crate::module::lodger::Lodger;
use crate::module::protocol::{Call, Standing};
use crate::module::{Fades, bit};

/// How long the sound takes to cross, and how long the old version runs on for its picture.
const FADE_SECONDS: f64 = 0.05;
const LINGER_SECONDS: f64 = curtain::FADE_SECONDS + 0.1;

/// The input domain's versions.
#[derive(Default)]
struct Desk {
    playing: Option<Arc<Lodger>>,
    /// It runs on until the swap is heard, so that all that it sends before then goes out.
    leaving: Option<Arc<Lodger>>,
    /// With its sample, and the controls as they were when it was composed.
    coming: Option<(Arc<Lodger>, u64, Vec<ControlInfo>)>,
    devices: Devices,
    is_paused: bool,
}

/// The node of the version that audio has started last.
#[derive(Default)]
struct Sounding(Option<NodeHandle>);

fn input() -> Address {
    Address::of_tasks(Runtime::current("triveni live"), INPUT.tasks())
}

/// Has the versions hear every event, and keep time, from now on.
pub fn open() {
    let Some(switchboard) = Runtime::current("triveni live").service::<Switchboard>() else {
        return;
    };
    relay::leave_controls(&switchboard);
    relay::overhear(&switchboard, |here, event| {
        here.local(|desk: &mut Desk| desk.hear(here, event));
        true
    });
    spawn(INPUT, async {
        loop {
            DomainContext::current("triveni live", |here| {
                here.local(|desk: &mut Desk| desk.step(here))
            });
            BufferDelay(1).await;
        }
    });
}

/// Plays a version that was composed at `start`, in place of any old one. It gives the swap's sample.
pub fn begin(new: Arc<Lodger>, start: u64, old: Option<(&Arc<Lodger>, Standing)>) -> u64 {
    let from = start.max(new.position());
    let (old, controls) = old.map(|(old, standing)| (old.clone(), standing.controls)).unzip();
    let swap = async move {
        let config = *Runtime::current("triveni live").config();
        let samples = |seconds: f64| (seconds * f64::from(config.rate)) as u64;
        let from = from.max(now().samples());
        let fades = Fades { from: old.is_some().then_some(from), length: samples(FADE_SECONDS) };
        let heard = if new.inputs() > 0 { dc(Bus::input(0..new.inputs())) } else { dc(0.0) };
        let node = new.sound(heard, fades).play();
        let old_node = DomainContext::current("triveni live", |it| {
            it.local(|Sounding(last)| last.replace(node))
        });
        curtain::announce(new.clone(), from);
        let coming = (new.clone(), from, controls.unwrap_or_default());
        input().tell(move |here| here.local(|desk: &mut Desk| desk.expect(here, coming)));
        let Some(old) = old else { return };
        old.retire(from);
        // A version renders a whole quantum at a time, tasks and all.
        SampleDelay((from - from % config.quantum as u64).saturating_sub(now().samples())).await;
        hand_over(&old, &new, AUDIO);
        SampleDelay(samples(LINGER_SECONDS)).await;
        old_node.inspect(NodeHandle::stop);
    };
    spawn(AUDIO, swap);
    from
}

/// Passes on the kept values that a domain has changed since the new version was composed.
pub fn hand_over(old: &Lodger, new: &Lodger, domain: Domain) {
    let changed = old.ask(&Call::TakeKept { changed_by: Some(bit(domain)), marks: true });
    new.tell(&Call::GiveKept(changed.unwrap_or_default()));
}

/// Tells a version, which has just opened a window, how that window stands.
pub fn introduce(lodger: Arc<Lodger>, window: u32) {
    input().tell(move |here| {
        here.local(|desk: &mut Desk| {
            desk.devices.of(Some(window)).for_each(|it| lodger.hear(here, it.clone()))
        });
    });
}

impl Desk {
    fn expect(&mut self, here: &DomainContext, coming: (Arc<Lodger>, u64, Vec<ControlInfo>)) {
        self.turn_over(here, u64::MAX);
        self.coming = Some(coming);
        if self.playing.is_none() {
            self.turn_over(here, u64::MAX);
        }
    }

    fn hear(&mut self, here: &DomainContext, event: &Event) {
        self.turn_over(here, here.lands());
        self.devices.hear(event);
        self.leaving.iter().chain(&self.playing).for_each(|it| it.hear(here, event.clone()));
        self.follow_pause();
    }

    fn step(&mut self, here: &DomainContext) {
        self.turn_over(here, here.sample());
        let coming = self.coming.iter().map(|(coming, ..)| coming);
        self.leaving.iter().chain(&self.playing).chain(coming).for_each(|it| it.step(here, None));
        // Before the swap is heard, so that its releases go out ahead of the new version's first notes.
        let rendered = here.runtime().heard().rendered();
        self.leaving
            .iter()
            .chain(&self.playing)
            .filter(|old| old.retires_at() < rendered)
            .for_each(|old| old.move_out());
        self.leaving.take_if(|old| old.retires_at() < here.sample()).inspect(|old| old.move_out());
        self.follow_pause();
    }

    fn follow_pause(&mut self) {
        let is_paused = self.playing.as_ref().is_some_and(|it| it.is_paused.load(Relaxed));
        match (std::mem::replace(&mut self.is_paused, is_paused), is_paused) {
            (false, true) => EngineHandle::current().pause(),
            (true, false) => EngineHandle::current().resume(),
            _ => {}
        }
    }

    /// Swaps, if the coming version's sample is no later than this one.
    fn turn_over(&mut self, here: &DomainContext, sample: u64) {
        let Some((new, _, before)) = self.coming.take_if(|(_, from, _)| *from <= sample) else {
            return;
        };
        new.lead();
        self.devices.of(None).for_each(|event| new.hear(here, event.clone()));
        let Some(old) = self.playing.replace(new.clone()) else { return };
        hand_over(&old, &new, INPUT);
        if let Some(Standing { controls, readings, .. }) = old.ask(&Call::Standing) {
            new.tell(&Call::Readings(readings));
            let known: Vec<ControlInfo> = new.ask(&Call::Controls).unwrap_or_default();
            let is_news = |it: &ControlInfo| {
                !before.contains(it)
                    && known.iter().any(|new| (&new.name, &new.kind) == (&it.name, &it.kind))
            };
            let moved = Preset::of(controls.into_iter().filter(is_news));
            new.hear(here, Event::Control(ControlEvent::preset(moved)));
        }
        self.leaving.replace(old).inspect(|older| older.move_out());
    }
}
