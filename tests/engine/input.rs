//! Controls and OSC, as events.

use triveni::host::{Event, Request};

use crate::bench::*;

fn osc(port: u16, address: &str, arg: OscArg) -> Event {
    Event::Osc(triveni::host::OscEvent { port, message: OscMessage::new(address, [arg]) })
}

#[test]
fn a_control_starts_at_its_setting_and_moves_smoothly_within_its_range() {
    let mut engine = start(mono().set("level", 2.0).control_port(9000), || {
        dc(control("level", 1.0, 0.0..=4.0)).play();
    });
    assert_eq!(step(&mut engine, 64), [2.0; 64]);
    engine.take_event(osc(9001, "/level", OscArg::Float(0.0)));
    engine.take_event(osc(9000, "/level", OscArg::Float(f32::NAN)));
    engine.take_event(osc(9000, "/lev*", OscArg::Int(100)));
    assert!(error(&step(&mut engine, 2000), |t| (2.0 + 100.0 * t).min(4.0)) < 1e-6);
    assert!(log(&mut engine).contains("\"level\" was sent something other than a number"));

    engine.take_event(Event::Control(triveni::host::ControlEvent::set("level", 0.5)));
    assert_eq!(step(&mut engine, 2000)[1999], 0.5);
    assert_eq!(engine.enter(|| control("level", 1.0, 0.0..=4.0).get()), 0.5);
}

#[test]
fn a_setting_that_fits_no_control_is_named() {
    let check = |name, value| {
        let engine = start(mono().set(name, value), || drop(control("pace", 2.0, 0.1..=12.0)));
        engine.monitor().check_controls().map_err(|error| error.to_string())
    };
    assert_eq!(check("pace", 12.0), Ok(()));
    assert_eq!(check("pase", 1.0), Err("no control is named \"pase\"; the piece has pace".into()));
    assert_eq!(
        check("pace", 13.0),
        Err("the control \"pace\" runs from 0.1 to 12, so it cannot be 13".into())
    );
}

#[test]
fn listening_asks_the_host_for_a_loopback_port_once() {
    let mut engine = start(mono(), || {
        assert!(Osc::listen(9000).is_ok() && Osc::listen(9000).is_ok());
        assert_eq!(Osc::listen(0).err(), Some(OscError::NoPort));
    });
    let request =
        Request::Osc(triveni::host::OscRequest::Listen("127.0.0.1:9000".parse().unwrap()));
    assert_eq!(engine.outgoing().collect::<Vec<_>>(), [Outgoing::Request(request)]);
}

#[test]
fn messages_reach_tasks_in_every_domain_with_any_number_type() {
    for (domain, sample) in [(INPUT, 127), (AUDIO, 128), (GRAPHICS, 800)] {
        let trace = Trace::new();
        let mut engine = start(mono(), || {
            let (mut faders, trace) =
                (Osc::listen(9000).unwrap().messages("/fader/[0-9]"), trace.clone());
            spawn(domain, async move {
                while let Some(message) = faders.next().await {
                    trace.note(message.float(0));
                }
            });
        });
        step(&mut engine, 100);
        let ones = [
            OscArg::Int(1),
            OscArg::Float(1.0),
            OscArg::Double(1.0),
            OscArg::Long(1),
            OscArg::Bool(true),
        ];
        ones.into_iter().for_each(|one| engine.take_event(osc(9000, "/fader/3", one)));
        engine.take_event(osc(9000, "/fader/x", OscArg::Int(2)));
        engine.take_event(osc(9001, "/fader/3", OscArg::Int(3)));
        engine.take_event(osc(9000, "/fader/*", OscArg::Int(1)));
        step(&mut engine, 1000);
        assert_eq!(trace.take(), [(sample, Some(1.0)); 6], "on {domain:?}");
    }
}

#[test]
fn events_are_counted_from_every_domain() {
    for (domain, sample) in [(INPUT, 255), (AUDIO, 256), (GRAPHICS, 800)] {
        let trace = Trace::new();
        let mut engine = start(mono(), || {
            let trace = trace.clone();
            spawn(domain, async move {
                SampleDelay(100).await;
                // A graphics task's request reaches input at once, between frames too.
                EventDelay(3).await;
                trace.note(());
            });
        });
        for _ in 0..20 {
            step(&mut engine, 64);
            engine.take_event(osc(9000, "/tap", OscArg::Nil));
        }
        assert_eq!(trace.samples(), [sample], "on {domain:?}");
    }
}

#[test]
fn a_flood_on_one_sample_is_not_taken_for_a_runaway() {
    let mut engine = start(mono(), || {
        let mut taps = Osc::listen(9000).unwrap().messages("/tap");
        spawn(INPUT, async move { while taps.next().await.is_some() {} });
    });
    (0..60_000).for_each(|_| engine.take_event(osc(9000, "/tap", OscArg::Nil)));
    assert_eq!((log(&mut engine), engine.stats().tasks), (String::new(), 1));
}
