//! Starting a signal, and the handle to the node that it becomes.

use std::fmt;
use std::ops::BitOr;
use std::panic::Location;

use triveni_vruta::graph::{EndWait, NodeState, Source};
use triveni_vruta::{AUDIO, Address, Domain, Runtime, Scope, Stream};

use crate::{Signal, lanes};

impl Signal {
    /// Starts it, heard. In an audio task it starts on that task's sample.
    ///
    /// It plays until the signal ends or is [stopped](NodeHandle::stop), whether or not the handle is
    /// kept. A mono signal sounds on the first two channels.
    #[track_caller]
    pub fn play(&self) -> NodeHandle {
        self.start(AUDIO, true)
    }

    /// Starts it in silence, to be read or awaited. It also ends with its last handle or reader.
    #[track_caller]
    #[must_use = "a silent node ends with its last handle"]
    pub fn run(&self) -> NodeHandle {
        self.start(AUDIO, false)
    }

    /// Starts it in silence at any domain's rate.
    #[doc(hidden)]
    #[track_caller]
    pub fn run_in(&self, domain: Domain) -> NodeHandle {
        self.start(domain, false)
    }

    #[track_caller]
    fn start(&self, domain: Domain, heard: bool) -> NodeHandle {
        let address = Address::of_nodes(Runtime::current("playing a signal"), domain.nodes());
        let source =
            Source::voice(address, Location::caller(), heard, self.channels() as u16, self.level());
        let (signal, node, stream, scope) =
            (self.clone(), source.clone(), Stream::fork(), Scope::current());
        source.address().edit(move |home| {
            lanes::start(home, &signal, &node, stream);
            scope.adopt(home, || node.member());
        });
        NodeHandle(source)
    }
}

/// `signal | domain` starts it at that domain's rate. In `AUDIO` that is [`play`](Signal::play).
/// Anywhere else it is silent, as after [`run`](Signal::run), and is computed once per frame or event.
///
/// Seconds and hertz mean the same at a frame rate as in audio. An event domain has no rate, so there
/// each event counts as a second.
impl BitOr<Domain> for Signal {
    type Output = NodeHandle;

    #[track_caller]
    fn bitor(self, domain: Domain) -> NodeHandle {
        self.start(domain, domain.nodes() == AUDIO.nodes())
    }
}

/// A signal that has been started. `&handle` is itself a signal: its node is computed once per
/// cycle, however many read it.
#[derive(Clone)]
pub struct NodeHandle(Source);

impl NodeHandle {
    /// Its first channel. An audio task gets the value on its own sample, a graphics task the value
    /// heard on its frame, and any other thread the last one computed. An ended node reads 0.
    pub fn value(&self) -> f32 {
        self.0.value()
    }

    /// Fades it out over 5 ms, and ends it.
    pub fn stop(&self) {
        self.0.stop();
    }

    /// Waits until it has ended. In an audio task, that is the first sample after its last.
    pub fn ended(&self) -> impl Future<Output = ()> + Send + Sync + Unpin + use<> {
        EndWait::new(self.0.clone())
    }

    /// Where it is in its life.
    pub fn state(&self) -> NodeState {
        self.0.state()
    }
}

impl AsRef<Source> for NodeHandle {
    fn as_ref(&self) -> &Source {
        &self.0
    }
}

impl From<&NodeHandle> for Signal {
    fn from(node: &NodeHandle) -> Self {
        Self::reading(&node.0)
    }
}

impl From<NodeHandle> for Signal {
    fn from(node: NodeHandle) -> Self {
        Self::from(&node)
    }
}

impl fmt::Debug for NodeHandle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the node started at {} ({:?})", self.0.origin(), self.state())
    }
}
