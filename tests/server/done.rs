//! Done flags.

use crate::*;

/// Five synths in group 9, of which the third is done on sample 480. It gives what the client hears.
fn outcome(parent: u32, flags: [u32; 5]) -> String {
    let mut studio = Studio::new();
    studio.now("/group/new 9 0 1");
    for (id, flags) in (1..).zip(flags) {
        studio.now(&format!(
            "/synth/new methcla:plugins/done-after {id} {parent} 1 [ ] [ 0.01 ];
             /synth/property/doneFlags/set {id} {flags}"
        ));
    }
    assert!(studio.now("/synth/activate 3").run(320).said().is_empty());
    let mut said = studio.run(1024).said();
    said.sort();
    said.join(" ").replace("/node/ended ", "").replace("/node/done ", "!")
}

#[test]
fn each_flag_frees_its_nodes_and_the_first_case_alone_applies() {
    let cases = [
        (0x00, ""),
        (0x01, "3"),
        (0x02, "2"),
        (0x04, "4"),
        (0x07, "2 3 4"),
        (0x08, "1 2 4 5"),
        (0x0f, "1 2 4 5"),
        (0x10, "1 2 3 4 5 9"),
        (0x1f, "1 2 3 4 5 9"),
        (0x20, "!3"),
        (0x21, "!3 3"),
        (0x28, "!3 1 2 4 5"),
    ];
    for (flags, expected) in cases {
        assert_eq!(outcome(9, [0, 0, flags, 0, 0]), expected, "{flags:#x}");
    }
    assert_eq!(outcome(0, [0, 0, 0x31, 0, 0]), "!3", "the root stays, and so does the synth");
}

#[test]
fn a_doomed_node_follows_its_own_flags_and_a_ring_of_them_ends() {
    assert_eq!(outcome(9, [0x22, 0x02, 0x02, 0, 0]), "!1 1 2");
    assert_eq!(outcome(9, [0, 0, 0x04, 0x10, 0]), "1 2 3 4 5 9");
    assert_eq!(outcome(9, [0, 0, 0x24, 0x22, 0]), "!3 !4 3 4");
    assert_eq!(outcome(9, [0x08; 5]), "");
    assert_eq!(outcome(9, [0, 0, 0x08, 0x08, 0]), "1 2 5");
}

#[test]
fn what_is_doomed_is_heard_up_to_the_sample_on_which_the_synth_is_done() {
    let mut studio = Studio::new();
    let timer = synth(2, "methcla:plugins/done-after", "[ ] [ 0.1 ]", "", "");
    studio
        .now(&synth(1, "dc", "[ 1 ]", "", "0 1"))
        .at(13, &(timer + "/synth/property/doneFlags/set 2 3"));
    assert_eq!(studio.run(6000).steps(0), [(0, 1.0), (4813, 0.0)]);
}

#[test]
fn a_timer_is_not_mistaken_for_a_later_synth_with_its_id() {
    let mut studio = Studio::new();
    studio.now(&synth(1, "methcla:plugins/done-after", "[ ] [ 0.01 ]", "", ""));
    let successor = synth(1, "dc", "[ 1 ]", "", "0 1") + "/synth/property/doneFlags/set 1 1";
    studio.at(480, &format!("/node/free 1; {successor}"));
    assert_eq!(studio.run(2000).steps(0), [(480, 1.0)]);
}
