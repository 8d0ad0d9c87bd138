//! MIDI through a real JACK server, with JACK's own tools at the other end; and without that feature,
//! on a machine that has no ALSA sequencer.

use crate::common::*;

#[track_caller]
fn end(piece: Run) -> Run {
    piece.interrupt();
    let piece = piece.ends_with(0);
    let stats = piece.stats();
    assert!(stats["audio_heap_calls"] == 0 && stats["panics"] == 0, "{stats}");
    piece
}

#[test]
fn the_synth_is_played_from_the_computer_s_keys() {
    let synth = Run::start(example("synth"), "--block 1024 --size 640x360 --stats stats.json");
    let (port, window) = (crate::port_of(&synth), crate::window_named("^Synth$"));
    // Middle C sharp, which it never plays by itself, is a dark key until it is lit.
    let is_lit =
        || crate::screenshot(&synth, &window).pixels[315 * 640 + 294].iter().any(|&it| it > 200);
    assert!(!is_lit());
    tool("xdotool", &["windowfocus", "--sync", &window, "keydown", "w"]);
    let was_lit = eventually(|| is_lit().then_some(()));
    let heard = crate::heard(crate::record(&port, 1));
    tool("xdotool", &["keyup", "w"]);
    assert!(was_lit.is_some() && peak(&heard) > 0.02);
    assert!(eventually(|| (!is_lit()).then_some(())).is_some());
    end(synth);
}

#[cfg(not(feature = "jack"))]
#[test]
fn without_a_sequencer_that_is_said_once_and_the_piece_plays_on() {
    let has_sequencer = std::fs::File::open("/dev/snd/seq").is_ok();
    let said =
        Run::start(example("midi_organ"), "--block 1024 --seconds 2").ends_with(0).text("stderr");
    let about_midi: Vec<_> = said.lines().filter(|line| line.contains("MIDI")).collect();
    let cause = if has_sequencer { "no MIDI input matches" } else { "ALSA's sequencer" };
    assert!(about_midi.len() == 1 && about_midi[0].contains(cause), "{said}");
    assert!(!said.contains("ALSA lib"), "{said}");
}

#[cfg(feature = "jack")]
mod jack {
    use std::process::Command;

    use super::*;

    const FLAGS: &str = "--stats stats.json";

    /// Plays A4 over and over, each time for `length` samples of every `period`.
    fn sequencer(name: &str, period: u32, length: u32) -> Run {
        Run::start(Command::new("jack_midiseq"), &format!("{name} {period} 0 69 {length}"))
    }

    fn monitor() -> Run {
        let dump = Run::start(wrapped(&Command::new("jack_midi_dump"), &["stdbuf", "-oL"]), "");
        port_with("midi-monitor:input");
        dump
    }

    fn port_with(text: &str) -> String {
        eventually(|| tool("jack_lsp", &[]).lines().find(|it| it.contains(text)).map(String::from))
            .unwrap()
    }

    /// Each message that the monitor has had, in hexadecimal.
    fn dumped(dump: &Run) -> Vec<String> {
        let is_byte = |word: &&str| word.len() == 2 && u8::from_str_radix(word, 16).is_ok();
        let bytes = |line: &str| {
            let words = line.split_once(':')?.1.split_whitespace();
            Some(words.take_while(is_byte).collect::<Vec<_>>().join(" "))
        };
        dump.text("stdout").lines().filter_map(bytes).collect()
    }

    fn count(dump: &Run, message: &str) -> usize {
        dumped(dump).iter().filter(|it| *it == message).count()
    }

    fn stop(client: Run) {
        tool("kill", &["-TERM", &client.pid()]);
        eventually(|| {
            tool("ps", &["-o", "stat=", "-p", &client.pid()]).starts_with('Z').then_some(())
        });
    }

    #[test]
    fn a_sequencer_is_attached_when_it_appears_is_heard_and_leaves_no_note_on() {
        let organ = Run::start(example("midi_organ"), FLAGS);
        organ.wait_for("stderr", "no MIDI input matches \"SEQ\"");
        organ.wait_for("stderr", "playing on");
        let output = &peer_of("system:playback_1");
        for name in ["seq", "another_seq"] {
            let notes = || organ.text("stdout").matches("on A4").count();
            // Its note is on for all but one sample of each second.
            let (before, player) = (notes(), sequencer(name, 48_000, 47_999));
            organ.wait_for("stderr", &format!("attached the MIDI input \"{name}:out\""));
            eventually(|| (notes() > before).then_some(())).unwrap();
            let heard = crate::heard(crate::record(output, 1));
            let rises = (1..heard.len()).filter(|&at| heard[at - 1] < 0.0 && heard[at] >= 0.0);
            let mut cycles: Vec<_> =
                Vec::from_iter(rises).windows(2).map(|it| it[1] - it[0]).collect();
            cycles.sort_unstable();
            assert!(cycles[cycles.len() / 2] == 48_000 / 440 && peak(&heard) > 0.24);
            stop(player);
            organ.wait_for("stderr", &format!("\"{name}:out\" was lost"));
            let is_off = || organ.text("stdout").matches("off A4").count() == notes();
            assert!(eventually(|| is_off().then_some(())).is_some());
            assert!(
                eventually(|| (peak(&crate::heard(crate::record(output, 1))) == 0.0).then_some(()))
                    .is_some()
            );
        }
        end(organ);
    }

    #[test]
    fn notes_clock_and_sysex_go_out_and_the_end_of_the_run_releases_and_stops() {
        let (dump, sender) = (monitor(), Run::start(example("midi_sender"), FLAGS));
        eventually(|| (count(&dump, "92 3c 7f") > 4).then_some(())).unwrap();
        end(sender);
        eventually(|| (count(&dump, "82 24 40") == 1).then_some(())).unwrap();
        assert!(
            eventually(|| (count(&dump, "92 3c 7f") == count(&dump, "82 3c 40")).then_some(()))
                .is_some()
        );
        assert_eq!(["fa", "f0 7d 01 02 f7", "fc"].map(|message| count(&dump, message)), [1; 3]);
        let all = dumped(&dump);
        let ticks = all
            .split(|it| it == "92 3c 7f")
            .map(|beat| beat.iter().filter(|it| *it == "f8").count());
        assert_eq!(Vec::from_iter(ticks.skip(2).take(3)), [24; 3]);
        stop(dump);
    }

    #[test]
    fn virtual_ports_work_both_ways_and_a_piece_does_not_hear_its_own() {
        let (dump, relay) = (monitor(), Run::start(example("midi_relay"), FLAGS));
        let (input, output) = (port_with(":relay in"), port_with(":relay out"));
        tool("jack_connect", &[&output, "midi-monitor:input"]);
        let player = sequencer("seq", 12_000, 6000);
        relay.wait_for("stderr", "attached the MIDI input \"seq:out\"");
        // The sequencer is moved from the connection that the piece made, to its virtual port.
        tool("jack_disconnect", &["seq:out", &peer_of("seq:out")]);
        tool("jack_connect", &["seq:out", &input]);
        let before = count(&dump, "90 51 40");
        eventually(|| (count(&dump, "90 51 40") > before + 8).then_some(())).unwrap();
        let said = end(relay).text("stderr");
        assert_eq!(said.matches("attached the MIDI input").count(), 2, "{said}");
        assert!(dumped(&dump).iter().all(|it| it.ends_with(" 51 40")), "{:?}", dumped(&dump));
        [player, dump].into_iter().for_each(stop);
    }

    #[test]
    fn the_piece_outlives_its_server_and_its_ports_come_back_with_the_next() {
        let name = format!("midi{}", std::process::id());
        let client = |mut command: Command, flags: &str| {
            command.env("JACK_DEFAULT_SERVER", &name);
            Run::start(command, flags)
        };
        let mut relay = None;
        for life in 1..=3 {
            let server =
                Run::start(Command::new("jackd"), &format!("-n {name} -R -d dummy -p 1024"));
            client(Command::new("jack_wait"), "-w -t 30").ends_with(0);
            let _player = client(Command::new("jack_midiseq"), "seq 12000 0 69 6000");
            let relay = relay.get_or_insert_with(|| client(example("midi_relay"), FLAGS));
            let all_are = |what: &str, times| {
                let has_said = || relay.text("stderr").matches(what).count() == times;
                eventually(|| has_said().then_some(())).is_some()
            };
            let were_attached = all_are("attached the MIDI", 3 * life);
            stop(server);
            assert!(
                were_attached && all_are("lost. It is attached", 3 * life),
                "{}",
                relay.text("stderr")
            );
        }
        relay.map(end);
        // A server leaves its clients' semaphores behind.
        let files = std::fs::read_dir("/dev/shm").into_iter().flatten().flatten();
        for file in
            files.filter(|it| it.file_name().to_string_lossy().contains(&format!("_{name}_")))
        {
            let _ = std::fs::remove_file(file.path());
        }
    }

    fn peer_of(port: &str) -> String {
        tool("jack_lsp", &["-c", port]).lines().nth(1).unwrap().trim().into()
    }
}
