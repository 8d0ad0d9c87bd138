//! Which of a track's cells is playing.

use triveni_vruta::random;

use crate::song::{ClipTrack, FollowAction};
use crate::ticks::{NEVER, Tick, ticks};

#[derive(Default)]
pub struct Launcher {
    /// The row, and when it began.
    pub live: Option<(usize, Tick)>,
    /// The line that a launch waits for, and its row, or `None` for the arrangement.
    pub pending: Option<(Tick, Option<usize>)>,
}

impl Launcher {
    /// Makes any change that is due, and says whether it did.
    pub fn advance(&mut self, track: Option<&ClipTrack>, at: Tick) -> bool {
        let is_filled = |row: &usize| track.is_some_and(|it| it.cells.contains_key(row));
        let launch = self.pending.take_if(|&mut (line, _)| line <= at);
        let next = match (launch, self.live) {
            (Some((_, Some(row))), _) if is_filled(&row) => Some(row),
            (_, None) => return false,
            (Some((_, None)), _) => None,
            (_, Some((row, begins))) => {
                match track.and_then(|it| Some((it, it.cells.get(&row)?))) {
                    Some((track, clip)) => {
                        // An edit may have made it shorter than it has played.
                        let into = (at - begins).rem_euclid(ticks(clip.length));
                        if at <= begins || into > 0 {
                            self.live = Some((row, begins.max(at - into)));
                            return false;
                        }
                        follower(track, row, clip.follow).filter(is_filled)
                    }
                    None => None,
                }
            }
        };
        self.live = next.map(|row| (row, at));
        true
    }

    pub fn next(&self) -> Tick {
        self.pending.map_or(NEVER, |(line, _)| line)
    }
}

fn follower(track: &ClipTrack, row: usize, action: FollowAction) -> Option<usize> {
    let rows = || track.cells.keys().copied();
    match action {
        FollowAction::Loop => Some(row),
        FollowAction::Stop => None,
        FollowAction::Next => rows().find(|&it| it > row).or(rows().next()),
        FollowAction::Previous => rows().rfind(|&it| it < row).or(rows().next_back()),
        FollowAction::Random if track.cells.len() == 1 => Some(row),
        FollowAction::Random => {
            rows().filter(|&it| it != row).nth(random(0..track.cells.len() - 1))
        }
        FollowAction::Row(row) => Some(row),
    }
}
