//! What a host's domains do for a module while it runs.

use std::sync::Arc;

use glam::Vec2;
use triveni_graphics::Window;
use triveni_input::control::{Control, ControlEvent, ControlInfo, ControlValue, typed_control};
use triveni_input::{Event, Switchboard, WindowEvent, relay};
use triveni_kriya::{BufferDelay, FrameDelay, Winner, race};
use triveni_nodes::{Bus, dc};
use triveni_vruta::{DomainContext, GRAPHICS, INPUT, Runtime, TaskHandle};
use triveni_vruta::{before_cycle, detached, spawn};

use super::{Module, Parts};
use crate::module::Fades;
use crate::module::layer::{Layer, Place};
use crate::module::lodger::Lodger;

impl Module {
    #[track_caller]
    pub(super) fn start(label: String, lodger: Arc<Lodger>) -> Self {
        let input = Bus::new(lodger.inputs());
        let length = u64::from(Runtime::current("a module").config().rate / 200);
        let output = lodger.sound(dc(&input), Fades { from: None, length }).run();
        let mirror = |ControlInfo { name, kind, value, .. }: &ControlInfo| {
            let whole = format!("{label}/{name}");
            (
                name.clone(),
                typed_control(&whole, kind.clone(), value.clone(), Clone::clone, Clone::clone),
            )
        };
        let controls = lodger.composed.info.controls.iter().map(mirror).collect();
        let module =
            Self(Arc::new(Parts { label, lodger, input, output, layer: Layer::new(), controls }));
        module.attend();
        module
    }

    /// Starts what the host's other domains do for it. All of that ends with its sound.
    #[track_caller]
    fn attend(&self) {
        let (lodger, layer) = (self.0.lodger.clone(), self.0.layer.clone());
        let draw = move || DomainContext::current("a module", |here| layer.draw(here, &lodger));
        let drawing = detached(|| before_cycle(GRAPHICS, draw));

        let lodger = Arc::downgrade(&self.0.lodger);
        let overhear = move |here: &DomainContext, event: &Event| {
            let lodger = lodger.upgrade().filter(|it| it.retires_at() == u64::MAX);
            let is_its = !matches!(event, Event::Window { .. } | Event::Control(_));
            lodger.iter().filter(|_| is_its).for_each(|lodger| lodger.hear(here, event.clone()));
            lodger.is_some()
        };
        Runtime::current("a module")
            .service::<Switchboard>()
            .inspect(|it| relay::overhear(it, overhear));

        let follow = |(name, control): &(Arc<str>, Control<ControlValue>)| {
            let (name, control, lodger) = (name.clone(), control.clone(), self.0.lodger.clone());
            let mut last = lodger
                .composed
                .info
                .controls
                .iter()
                .find(|it| it.name == name)
                .map(|it| it.value.clone());
            let following = async move {
                loop {
                    let value = control.get();
                    if last.replace(value.clone()).as_ref() != Some(&value) {
                        hear(&lodger, Event::Control(ControlEvent::set(name.clone(), value)));
                    }
                    control.changed().await;
                }
            };
            detached(|| spawn(INPUT, following)).handle()
        };
        let followers: Vec<_> = self.0.controls.iter().map(follow).collect();

        let module = self.clone();
        let attending = async move {
            let Parts { lodger, output, .. } = &*module.0;
            let mut version = None;
            let stepping = async {
                loop {
                    DomainContext::current("a module", |here| {
                        let tempo = here.tempo_after(version);
                        version = tempo.as_ref().map(|map| map.version).or(version);
                        lodger.step(here, tempo);
                    });
                    BufferDelay(1).await;
                }
            };
            race(output.ended(), stepping).await;
            lodger.retire(triveni_vruta::now().samples());
            lodger.move_out();
            drawing.remove();
            followers.iter().for_each(TaskHandle::cancel);
        };
        detached(|| spawn(INPUT, attending));
    }

    /// Says where its layer is drawn. Its window then gets the pointer there, in its own coordinates,
    /// the keys while the pointer is over it, and its size in real pixels. To move it, cancel the task
    /// that this gives, and call it again.
    #[track_caller]
    pub fn place(&self, window: &Window, centre: Vec2, size: Vec2) -> TaskHandle {
        let (module, window, mut events) = (self.clone(), window.clone(), window.events());
        let placing = async move {
            let (Parts { lodger, layer, output, .. }, mut place) =
                (&*module.0, Place::new(centre, size));
            let (mut ended, mut pixels) = (std::pin::pin!(output.ended()), None);
            loop {
                let Some(number) = layer.window() else {
                    if let Winner::First(()) = race(&mut ended, FrameDelay(1)).await {
                        return;
                    }
                    continue;
                };
                let scale = (window.pixel_size().as_vec2() / window.size()).min_element();
                let now = (size.abs() * scale).round().as_uvec2();
                if pixels.replace(now) != Some(now) {
                    hear(
                        lodger,
                        Event::Window { window: number, event: WindowEvent::Resized(now) },
                    );
                }
                let Winner::Second(Some(event)) = race(&mut ended, events.next()).await else {
                    return;
                };
                if let Some(event) = place.translate(event, layer) {
                    hear(lodger, Event::Window { window: number, event });
                }
            }
        };
        spawn(INPUT, placing).handle()
    }
}

fn hear(lodger: &Lodger, event: Event) {
    DomainContext::current("a module", |input| lodger.hear(input, event));
}
