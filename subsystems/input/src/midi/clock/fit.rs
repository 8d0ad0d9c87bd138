//! A steady pulse, from ticks that come with jitter.
//!
//! It is the straight line through the last ticks' times. Ticks far from the line, as after a stall,
//! are left out of it; but when most of the newest are on one side, the tempo has changed, and the
//! older ones are forgotten.

use std::collections::VecDeque;

/// How many ticks the line goes through: at most four beats, and at least half of one.
const MOST: usize = 96;
const FEWEST: usize = 12;
/// No tick is thought wrong by less than this many seconds.
const CLOSE_ENOUGH: f64 = 0.0002;

#[derive(Default)]
pub struct Fit {
    times: VecDeque<f64>,
    period: Option<f64>,
}

#[derive(Clone, Copy)]
pub struct Line {
    /// When the newest tick should have come, in seconds.
    pub newest: f64,
    pub period: f64,
}

impl Fit {
    /// The next tick may come at any time. The tempo holds until there are enough to measure it.
    pub fn restart(&mut self) {
        self.times.clear();
    }

    pub fn add(&mut self, time: f64) -> Option<Line> {
        self.times.push_front(time);
        self.times.truncate(MOST);
        if self.times.len() < FEWEST {
            let period = self.period?;
            let newest = median(self.points().map(|(age, time)| time + age * period));
            return Some(Line { newest, period });
        }
        let mut line = self.robust_line();
        let lately = median(self.points().take(FEWEST).map(|point| line.miss(point)));
        if lately.abs() > 2.5 * self.roughness() + CLOSE_ENOUGH {
            self.times.truncate(FEWEST);
            line = self.robust_line();
        }
        self.period = Some(line.period);
        Some(line)
    }

    /// Each tick's age in ticks, and its time.
    fn points(&self) -> impl Iterator<Item = (f64, f64)> + Clone {
        (0_u8..).map(f64::from).zip(self.times.iter().copied())
    }

    fn robust_line(&self) -> Line {
        (0..2).fold(Line::through(self.points()), |line, _| {
            let limit = 4.0 * median(self.points().map(|it| line.miss(it).abs())) + CLOSE_ENOUGH;
            Line::through(self.points().filter(move |&it| line.miss(it).abs() <= limit))
        })
    }

    /// How much one gap differs from the next, which measures jitter but hardly a change of tempo.
    fn roughness(&self) -> f64 {
        let bend = |at: usize| self.times[at - 1] - 2.0 * self.times[at] + self.times[at + 1];
        let inner = 1..self.times.len() - 1;
        (inner.clone().map(|at| bend(at).powi(2)).sum::<f64>() / inner.len() as f64).sqrt()
    }
}

impl Line {
    /// By least squares.
    fn through(points: impl Iterator<Item = (f64, f64)> + Clone) -> Self {
        let count = points.clone().count() as f64;
        let mean = |of: &dyn Fn((f64, f64)) -> f64| points.clone().map(of).sum::<f64>() / count;
        let (age, time) = (mean(&|it| it.0), mean(&|it| it.1));
        let period = mean(&|it| (age - it.0) * (it.1 - time)) / mean(&|it| (it.0 - age).powi(2));
        Self { newest: time + age * period, period }
    }

    fn miss(self, (age, time): (f64, f64)) -> f64 {
        time - (self.newest - age * self.period)
    }
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    let middle = values.len() / 2;
    *values.select_nth_unstable_by(middle, f64::total_cmp).1
}
