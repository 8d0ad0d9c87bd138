//! The order of the tree, and what ports read and write.

use crate::*;

const CABLE: &str = "methcla:plugins/patch-cable";

fn dc_at(id: u32, level: u32, output: &str) -> String {
    synth(id, "dc", &format!("[ {level} ]"), "", output)
}

fn heard(commands: &str) -> Vec<(usize, f32)> {
    let mut studio = Studio::new();
    assert_eq!(studio.ask(commands), [""; 0]);
    studio.run(256).steps(0)
}

#[test]
fn the_four_placements_give_the_order_of_rendering() {
    // Each appends its digit to the number on bus 0.
    let digit = |id: u32, target: u32, side: u32| {
        synth(id, "digit", &format!("[ {id} ]"), "0 0", "0 4").replacen(
            &format!("{id} 0 1"),
            &format!("{id} {target} {side}"),
            1,
        )
    };
    let mut studio = Studio::new();
    studio.now(&(synth(100, CABLE, "", "0 0", "0 1") + "/group/new 50 0 0"));
    let steps = [
        (digit(1, 50, 1), 1.0),
        (digit(2, 50, 1), 12.0),
        (digit(3, 50, 0), 312.0),
        (digit(4, 2, 2), 3142.0),
        (digit(5, 3, 3), 35142.0),
        (format!("/group/new 51 1 3; {}", digit(6, 51, 0)), 351_642.0),
        (digit(7, 50, 2), 7_351_642.0),
        ("/node/free 51; /node/free 3".into(), 75142.0),
        (digit(8, 50, 3), 751_428.0),
        ("/group/freeAll 50".into(), 78.0),
    ];
    for (n, (commands, _)) in steps.iter().enumerate() {
        studio.at(10 + 37 * n, commands);
    }
    let expected: Vec<_> =
        steps.iter().enumerate().map(|(n, step)| (10 + 37 * n, step.1)).collect();
    assert_eq!(studio.run(1024).steps(0), expected);
    assert_eq!(studio.said(), [51, 6, 3, 5, 1, 4, 2].map(|id| format!("/node/ended {id}")));
}

#[test]
fn writers_mix_unless_they_replace_and_feedback_means_nothing_to_them() {
    for (flags, level) in [(0, 111.0), (2, 111.0), (4, 110.0), (6, 110.0)] {
        let writers = |external: u32| {
            let [plain, flagged] = [0, flags].map(|flags| format!("0 {}", flags + external));
            dc_at(1, 1, &plain) + &dc_at(2, 10, &flagged) + &dc_at(3, 100, &plain)
        };
        assert_eq!(heard(&writers(1)), [(0, level)]);
        assert_eq!(heard(&(writers(0) + &synth(4, CABLE, "", "0 0", "0 1"))), [(0, level)]);
    }
}

#[test]
fn a_reader_gets_what_was_written_before_it_or_with_feedback_the_last_quantum() {
    for flags in [0, 2, 4, 6] {
        let reader = synth(9, CABLE, "", &format!("5 {flags}"), "0 1");
        let (before, after) = (dc_at(1, 1, "5 0"), dc_at(2, 10, "5 0"));
        assert_eq!(heard(&format!("{before} {reader} {after}")), [(0, 1.0)]);
        let late = if flags & 2 == 0 { &[][..] } else { &[(64, 10.0)] };
        assert_eq!(heard(&format!("{reader} {after}")), late);
        assert_eq!(heard(&reader), []);
    }
}

#[test]
fn feedback_follows_the_tree_as_it_changes_and_ends_with_its_writer() {
    let mut studio = Studio::new();
    studio.now(&(synth(9, CABLE, "", "5 2", "0 1") + &dc_at(2, 10, "5 0")));
    studio
        .at(100, "/synth/new dc 1 0 0 [ 1 ]; /synth/map/output 1 0 5 0")
        .at(200, "/synth/activate 1");
    studio.at(300, "/node/free 1").at(500, "/node/free 2").run(1024);
    assert_eq!(studio.steps(0), [(64, 10.0), (200, 1.0), (300, 11.0), (364, 10.0), (564, 0.0)]);
}

#[test]
fn a_loop_through_a_bus_takes_one_quantum() {
    let gain = synth(1, "methcla:plugins/amplifier", "[ 0.5 ]", "3 2", "3 0");
    let steps =
        heard(&(gain + &synth(2, "click", "", "", "3 0") + &synth(3, CABLE, "", "3 0", "0 1")));
    assert_eq!(steps[..6], [(0, 1.0), (1, 0.0), (64, 0.5), (65, 0.0), (128, 0.25), (129, 0.0)]);
}

#[test]
fn unmapped_ports_and_inactive_synths_touch_no_bus() {
    let idle = "/synth/new dc 2 0 1 [ 7 ]; /synth/map/output 2 0 0 5;";
    let unmapped = synth(3, "digit", "[ 2 ]", "", "0 1") + &dc_at(4, 100, "");
    assert_eq!(heard(&(dc_at(1, 1, "0 1") + idle + &unmapped)), [(0, 3.0)]);
}

#[test]
fn external_inputs_are_the_hardware_and_a_space_of_their_own() {
    let mut studio = Studio::new();
    studio.now(&(dc_at(1, 9, "1 0") + &synth(2, CABLE, "", "1 1", "1 1")));
    let mut output = [0.0; 512];
    studio.engine.process_duplex(&[0.25, 0.5].repeat(256), &mut output);
    assert_eq!(output[510..], [0.0, 0.5]);
}

#[test]
fn mapping_again_moves_a_port_on_the_very_sample() {
    let mut studio = Studio::new();
    studio.at(5, &synth(1, "pair", "[ 1 2 ]", "", "0 1")).at(20, "/synth/map/output 1 1 0 1");
    studio.at(30, "/synth/map/output 1 0 1 1").at(100, "/synth/map/output 1 1 7 0");
    studio.at(130, &(dc_at(2, 5, "8 0") + &synth(3, CABLE, "", "7 0", "0 1")));
    studio.at(140, "/synth/map/input 3 0 8 0").at(150, "/synth/map/output 3 0 1 5").run(256);
    let left = [(5, 1.0), (20, 3.0), (30, 2.0), (100, 0.0), (130, 2.0), (140, 5.0), (150, 0.0)];
    assert_eq!((studio.steps(0), studio.steps(1)), (left.into(), vec![(30, 1.0), (150, 5.0)]));
}

#[test]
fn a_synth_replaces_its_bus_from_its_activation_until_it_is_freed_and_not_the_sketchs_sound() {
    let mut studio = Studio::new();
    studio.engine.enter(|| dc(100.0).play());
    studio.now(&dc_at(1, 3, "0 1")).at(77, &synth(2, "click", "", "", "0 5"));
    studio.at(700, "/node/free 2").run(1024);
    assert_eq!(studio.steps(0), [(0, 103.0), (77, 101.0), (78, 100.0), (700, 103.0)]);
}

#[test]
fn a_server_can_play_into_a_bus_of_the_sketch() {
    let mut studio = Studio::with(|setup| {
        let bus = Bus::new(3);
        (dc(bus.channel(2)) * 0.5).play();
        setup.to(&bus)
    });
    assert_eq!(studio.now(&dc_at(1, 3, "2 1")).run(64).steps(1), [(0, 1.5)]);
}
