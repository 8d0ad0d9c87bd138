//! Running an engine's domains in the turns that a log lists.

use triveni_audio::AudioSubsystem;
use triveni_vruta::{Call, Journaling, LogLevel, Turn};

use super::InputLog;
use crate::others::Others;

const GRAPHICS: u16 = 1;
const INPUT: u16 = 2;

pub struct Replay {
    log: InputLog,
    /// How many quanta that nothing reached come before the next turn in the log.
    plain_quanta: u32,
}

impl Replay {
    pub fn new(log: InputLog) -> Self {
        Self { log, plain_quanta: 0 }
    }

    /// Runs the other domains' turns up to audio's next, and makes that ready. It says whether the
    /// log has one. If not, the engine goes on by itself.
    pub fn cue_quantum(&mut self, audio: &mut AudioSubsystem, others: &mut Others<'_>) -> bool {
        let runtime = audio.domain().runtime().clone();
        let journal = runtime.journal();
        loop {
            // Jobs take no time, and no sender is kept waiting: the log says when things landed.
            others.crew.finish_jobs();
            others.crew.make_room();
            if journal.has_strayed() && journal.state() == Journaling::Replaying {
                stray(audio);
            }
            let is_exact = journal.state() == Journaling::Replaying;
            let Some(mut turn) = self.next_turn() else {
                journal.abandon();
                return false;
            };
            match turn.call {
                Call::Quanta(_) if is_exact => audio.domain().cue(turn),
                Call::Quanta(_) => *audio.domain().payload() = turn.payload,
                Call::Event { sample, lands } => {
                    let Ok(event) = postcard::from_bytes(&std::mem::take(&mut turn.payload)) else {
                        stray(audio);
                        continue;
                    };
                    if is_exact {
                        others.input.domain().cue(turn);
                    }
                    others.input.deliver(event, sample.min(runtime.heard().rendered()), lands);
                    continue;
                }
                Call::Until { sample, last_frame } => {
                    let sample = sample.min(runtime.heard().rendered());
                    if is_exact && !run_until(others, turn, sample, last_frame) {
                        stray(audio);
                    }
                    continue;
                }
            }
            return true;
        }
    }

    fn next_turn(&mut self) -> Option<Turn> {
        if let Some(left) = self.plain_quanta.checked_sub(1) {
            self.plain_quanta = left;
            return Some(Turn::quanta(1));
        }
        let turn = self.log.next_turn()?;
        if let Call::Quanta(count) = turn.call {
            self.plain_quanta = count.saturating_sub(1);
        }
        Some(turn)
    }
}

/// Says whether the turn's domain exists.
fn run_until(others: &mut Others<'_>, turn: Turn, sample: u64, last_frame: Option<u64>) -> bool {
    if turn.domain == GRAPHICS {
        others.graphics.domain().cue(turn);
        others.graphics.run_until(sample, last_frame).into_iter().for_each(|it| others.keep(it));
        return true;
    }
    let domain = match turn.domain {
        INPUT => Some(others.input.domain()),
        added => others.crew.domains().iter_mut().find(|domain| domain.number() == added),
    };
    let Some(domain) = domain else { return false };
    domain.cue(turn);
    domain.run_until(sample, last_frame, |_, _| ());
    true
}

fn stray(audio: &mut AudioSubsystem) {
    let seconds = audio.position() as f64 / f64::from(audio.rate());
    let runtime = audio.domain().runtime();
    if runtime.journal().state() == Journaling::Replaying {
        let text = format_args!(
            "at {seconds:.2} s the piece does not do what it did when it was logged, perhaps because \
             it has changed; from here on it gets the logged input, but the replay is not exact"
        );
        runtime.log(LogLevel::Warning, text);
    }
    runtime.journal().abandon();
}
