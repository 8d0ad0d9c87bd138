//! Finding a period, by de Cheveigné and Kawahara's YIN.

const LOWEST_HZ: f64 = 25.0;
/// The longest period looked for in data with a low rate or none, and in any.
const LAGS: (usize, usize) = (1024, 16_384);
/// A lag is a period if the line differs from itself there by less than this share of the average.
const THRESHOLD: f32 = 0.15;
const WINDOWS: usize = 15;

/// The median period, in steps, of windows spread over the parts of the line that are not silent.
pub fn period(line: &[f32], rate: f64) -> Option<f64> {
    let lags = ((rate / LOWEST_HZ) as usize + 2).clamp(LAGS.0, LAGS.1).min(line.len() / 2);
    let windows = line.windows((2 * lags).max(1)).step_by(lags.max(1));
    let power = |window: &[f32]| window.iter().map(|x| x * x).sum::<f32>();
    let floor = 1e-4 * windows.clone().map(power).fold(0.0, f32::max);
    let sounding: Vec<_> = windows.filter(|window| power(window) > floor).collect();
    let spread = sounding.iter().step_by(sounding.len().div_ceil(WINDOWS).max(1));
    let found: Vec<_> = spread.map(|window| period_in(window)).collect();
    let mut periods: Vec<f64> = found.iter().flatten().copied().collect();
    periods.sort_by(f64::total_cmp);
    periods.get(periods.len() / 2).copied().filter(|_| 2 * periods.len() >= found.len())
}

fn period_in(window: &[f32]) -> Option<f64> {
    let lags = window.len() / 2;
    let difference = |lag: usize| {
        window[..lags].iter().zip(&window[lag..]).map(|(a, b)| (a - b) * (a - b)).sum::<f32>()
    };
    let bottom = |mut lag: usize| {
        while lag + 1 < lags && difference(lag + 1) < difference(lag) {
            lag += 1;
        }
        while lag > 1 && difference(lag - 1) < difference(lag) {
            lag -= 1;
        }
        let [before, at, after] = [lag - 1, lag, lag + 1].map(|lag| f64::from(difference(lag)));
        lag as f64
            + (0.5 * (before - after) / (before - 2.0 * at + after).max(1e-30)).clamp(-0.5, 0.5)
    };
    let mut sum = 0.0;
    let dip = (1..lags).find(|&lag| {
        let here = difference(lag);
        sum += here;
        here * (lag as f32) < THRESHOLD * sum
    })?;
    // A short period is measured again over several, where a fraction of a step matters less.
    let (period, cycles) = (bottom(dip), (200 / dip).min(lags / (2 * dip)).clamp(1, 8) as f64);
    Some(bottom(((period * cycles).round() as usize).clamp(1, lags - 1)) / cycles)
}
