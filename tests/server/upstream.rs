//! The scenarios of Methcla's own tests that concern nodes, and packets laid out as its client does.

use crate::*;

fn timer(id: u32, seconds: f32, flags: u32) -> String {
    let made = synth(id, "methcla:plugins/done-after", &format!("[ ] [ {seconds:?} ]"), "", "");
    format!("{made} /synth/property/doneFlags/set {id} {flags};")
}

fn idle_sine(id: u32) -> String {
    format!("/synth/new {SINE} {id} 0 1 [ 440.0 1.0 ];")
}

#[test]
fn a_new_server_has_the_root_alone_survives_a_bad_free_and_stops() {
    let mut studio = Studio::new();
    assert_eq!(studio.ask("/node/tree/statistics 7"), ["/node/tree/statistics 1 0 7"]);
    assert!(studio.ask("/node/free -1")[0].starts_with("/error 1001 "));
    assert_eq!(studio.now(&synth(1, "dc", "[ 1 ]", "", "0 1")).census(), [1, 1]);
    studio.engine.enter(|| studio.server.stop());
    assert_eq!(studio.said(), ["/node/ended 1"]);
    assert!(studio.ask("/node/tree/statistics 1").is_empty());
    assert_eq!(studio.steps(0), [(256, 1.0), (384, 0.0)]);
    assert!(studio.engine.is_finished());
}

#[test]
fn a_timer_frees_itself_and_its_neighbours() {
    let mut studio = Studio::new();
    let scenarios = [
        (timer(1, 0.00145, 0x01), 1, 0),
        (idle_sine(1) + &timer(2, 0.1, 0x02), 2, 1),
        (idle_sine(1) + &timer(2, 0.1, 0x06) + &idle_sine(3), 3, 1),
        (idle_sine(1) + &timer(2, 0.033, 0x07) + &idle_sine(3), 3, 0),
    ];
    for (commands, before, after) in scenarios {
        let said = studio.ask(&format!("/group/freeAll 0; {commands} /node/tree/statistics 5"));
        assert!(said.contains(&format!("/node/tree/statistics 1 {before} 5")), "{said:?}");
        assert_eq!(studio.run(7168).census(), [1, after], "{commands}");
    }
}

#[test]
fn an_id_can_be_used_again_once_its_node_has_ended() {
    let mut studio = Studio::new();
    for _ in 0..2 {
        assert_eq!(studio.now(&timer(1, 0.00145, 0x01)).run(4800).said(), ["/node/ended 1"]);
    }
    assert_eq!(studio.census(), [1, 0]);
}

#[test]
fn three_packets_play_a_sine_from_one_and_a_half_seconds() {
    let packets = [
        "2f73796e 74682f6e 65770000 2c736969 695b6666 5d5b5d00 68747470 3a2f2f6d 65746863 2e6c612f
         706c7567 696e732f 73696e65 00000000 00000001 00000000 00000001 43dc0000 3f000000",
        "2f73796e 74682f6d 61702f6f 75747075 74000000 2c696969 69000000 00000001 00000000 00000000 00000001",
        "2362756e 646c6500 3ff80000 00000000 00000018 2f73796e 74682f61 63746976 61746500 2c690000 00000001",
    ];
    let mut studio = Studio::new();
    for words in packets.map(str::split_whitespace) {
        let bytes = words.flat_map(|word| u32::from_str_radix(word, 16).unwrap().to_be_bytes());
        studio.send(&bytes.collect::<Vec<_>>());
    }
    assert!(studio.run(80_000).said().is_empty() && studio.steps(1).is_empty());
    let phase = |n: f64| std::f64::consts::TAU * 440.0 * (n - 72_000.0).max(0.0) / 48_000.0;
    assert_close(&studio.heard[0], 1e-4, |n| 0.5 * phase(n).sin());
}
