//! A closure as a node.

use super::{Block, Node};

/// A node that calls a closure for each sample. Each channel of each voice has its own clone of the
/// closure, so what it captures by `move` is its state.
///
/// ```
/// # use triveni_nodes::*;
/// let driven = (saw(55.0) * 4.0) >> per_sample(f32::tanh);
///
/// let mut last = 0.0;
/// let smoothed = noise() >> per_sample(move |x| {
///     last += 0.01 * (x - last);
///     last
/// });
/// ```
pub fn per_sample(
    each: impl FnMut(f32) -> f32 + Clone + Send + Sync + 'static,
) -> impl Node + Clone + Sync {
    PerSample(vec![each])
}

#[derive(Clone)]
struct PerSample<F>(Vec<F>);

impl<F: FnMut(f32) -> f32 + Clone + Send + 'static> Node for PerSample<F> {
    fn start(&mut self, _: f64, inputs: usize) {
        self.0.resize(inputs, self.0[0].clone());
    }

    fn process(&mut self, block: &mut Block<'_>) {
        for ((input, output), each) in block.channels().zip(&mut self.0) {
            output.iter_mut().zip(input).for_each(|(output, &input)| *output = each(input));
        }
    }
}
