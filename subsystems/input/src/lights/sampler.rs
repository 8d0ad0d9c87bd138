//! Reading the signals that channels follow.
//!
//! Audio runs ahead of what is heard, so the lights domain cannot read its nodes. Instead an audio task
//! reads them on the sample of each cycle, and sends the values as an edit that waits for that cycle.

use triveni_kriya::SampleDelay;
use triveni_nodes::NodeHandle;
use triveni_vruta::graph::NodeState;
use triveni_vruta::{AUDIO, Address, Clock, DomainContext, detached, now, spawn};

use super::desk;

/// The audio domain's list. The task runs while it is not empty.
#[derive(Default)]
struct Sampled(Vec<NodeHandle>);

pub struct Reading {
    pub node: NodeHandle,
    pub value: f32,
    pub is_last: bool,
}

/// Has a node read for each of the desk's cycles, until it ends.
pub fn add(desk: Address, node: NodeHandle) {
    Address::of_tasks(desk.runtime().clone(), AUDIO.tasks()).edit(move |audio| {
        let is_first = audio.local(|Sampled(nodes)| {
            nodes.push(node);
            nodes.len() == 1
        });
        if is_first {
            detached(|| spawn(AUDIO, sample(desk)));
        }
    });
}

async fn sample(desk: Address) {
    let Clock::Frames(grid) = desk.clock() else { unreachable!("the lights domain has a rate") };
    for cycle in grid.first_from(now().samples()).. {
        // Rounded down: what is sent from the sample after a cycle's instant waits for the next.
        let sample = (cycle as f64 * grid.period()) as u64;
        SampleDelay(sample.saturating_sub(now().samples())).await;
        let (readings, is_over) = DomainContext::current("lights", |audio| audio.local(read));
        desk.edit(move |here| desk::take_readings(here, &readings));
        if is_over {
            break;
        }
    }
}

fn read(Sampled(nodes): &mut Sampled) -> (Vec<Reading>, bool) {
    let mut readings = Vec::with_capacity(nodes.len());
    nodes.retain(|node| {
        let (value, is_last) = (node.value(), node.state() == NodeState::Ended);
        readings.push(Reading { node: node.clone(), value, is_last });
        !is_last
    });
    (readings, nodes.is_empty())
}
