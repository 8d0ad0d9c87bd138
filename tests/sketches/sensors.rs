//! Pieces that read a gamepad or a board. `PORT` in the environment is the board's path.

use triveni::prelude::*;

/// Composes the piece of this name, if it is one of these.
pub fn compose(name: &str) -> Option<Result<()>> {
    let board = || Serial::open(&std::env::var("PORT").unwrap_or_default(), 115_200);
    match name {
        "pad" => pad(),
        "board" => lines(board()),
        "board-midi" => midi_through(&board()),
        "chatter" => chatter(board()),
        _ => return None,
    }
    Some(Ok(()))
}

fn each<T: Send + 'static>(mut stream: Receiver<T>, mut work: impl FnMut(T) + Send + 'static) {
    spawn(AUDIO, async move {
        while let Some(item) = stream.next().await {
            work(item);
        }
    });
}

fn pad() {
    let pad = Hid::open("1209:0001");
    let waker = pad.clone();
    each(pad.names(), move |_| waker.send(0, [1]));
    let asker = pad.clone();
    each(pad.reports(), move |report| {
        say!("report {} {:?}", report.id(), report.data());
        if report.data()[0] == 10 {
            asker.send(0, [2]);
        }
    });
    pad.axis("y").on_change(AUDIO, |y| say!("y {y:.3}"));
    pad.button(1).on_release(AUDIO, || say!("released"));
    (sine(440.0) * pad.axis("X")).play();
    pad.axis("Throttle");
}

/// Plays its first column as a level, and answers each line with the sum of its numbers.
fn lines(board: Serial) {
    dc(board.column(0).expecting(0.0, 1024.0).range(0.0, 1.0)).play();
    each(connections(), |it| say!("attached: {}", it.is_attached));
    each(board.lines(), move |line| {
        say!("line {}", line.text());
        board.write_line(format_args!("sum {}", line.numbers().iter().sum::<f32>()));
    });
}

fn midi_through(board: &Serial) {
    let output = board.midi_out();
    each(board.midi_in().messages(), move |message| output.send(message));
}

/// Writes a megabyte in its first second.
fn chatter(board: Serial) {
    each(board.lines(), |line| say!("line {}", line.text()));
    spawn(AUDIO, metro(ms(10.0), move |_| board.write([b'x'; 10_000])));
}
