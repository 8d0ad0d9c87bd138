//! Descriptions of sound.

use std::fmt;
use std::sync::Arc;

use smallvec::SmallVec;
use triveni_vruta::graph::Source;
use triveni_vruta::{DomainContext, Span};

use crate::custom::Custom;
use crate::lanes::{AnySolo, AnyUnit, MAX_INPUTS, Solo, Unit};

/// How deeply operations can nest. Walking and dropping an expression recurse this far.
pub const MAX_DEPTH: u16 = 2048;
pub const MAX_CHANNELS: usize = 64;

/// A description of a sound: a small graph of operations. It makes no sound until it is
/// [played](Self::play), and can be played any number of times.
///
/// Numbers, spans (as seconds), `&Param` and `&NodeHandle` convert into signals, and `+ - * /` combine them. Cloning is
/// cheap, and a clone used twice in one expression is computed once.
///
/// ```
/// # use triveni_nodes::*;
/// let vibrato = sine(5.0) * 4.0 + 220.0;
/// let voice = saw(vibrato).lowpass(1200.0, 2.0).pan(-0.3) * 0.2;
/// assert_eq!(voice.channels(), 2);
/// ```
///
/// Operations can nest 2,048 deep (`Iterator::sum` adds any number of signals with little nesting),
/// and one played signal can have 65,536 of them.
#[derive(Clone)]
#[must_use = "a signal is only a description: `.play()` or `.run()` starts it"]
pub struct Signal(pub(crate) SmallVec<[Term; 1]>);

/// One channel of a signal.
#[derive(Clone)]
pub enum Term {
    Number(f64),
    /// A number of seconds that is known once the voice starts.
    Span(Span),
    Read(Source, u16),
    /// The gate of the voice that it is in.
    Held,
    Apply(Arc<Expr>),
    /// A channel of an operation that owns memory.
    Solo(Arc<Expr<dyn AnySolo>>, u16),
    /// A channel of a user's node.
    Custom(Arc<Custom>, u16),
}

pub struct Expr<U: ?Sized = dyn AnyUnit> {
    pub inputs: SmallVec<[Term; 2]>,
    depth: u16,
    level: u16,
    pub unit: U,
}

impl<U> Expr<U> {
    #[inline(always)]
    #[track_caller]
    fn new(unit: U, terms: impl IntoIterator<Item = Term>) -> Arc<Self> {
        let (mut inputs, mut depth, mut level) = (SmallVec::new(), 1, 0);
        for term in terms {
            (depth, level) = (depth.max(term.depth() + 1), level.max(term.level()));
            inputs.push(term);
        }
        assert!(
            depth <= MAX_DEPTH,
            "a signal's operations can nest {MAX_DEPTH} deep; add many signals with `.sum()`"
        );
        Arc::new(Self { inputs, depth, level, unit })
    }
}

impl Term {
    #[track_caller]
    pub fn apply<const N: usize>(unit: impl Unit, inputs: [Self; N]) -> Self {
        const { assert!(N <= MAX_INPUTS) };
        Self::Apply(Expr::new(unit, inputs))
    }

    /// Its value, if it is a plain number or a span.
    #[inline]
    pub fn number(&self, home: &DomainContext) -> Option<f64> {
        match *self {
            Self::Number(number) => Some(number),
            Self::Span(span) => {
                Some(span.samples(home, 0.0) / f64::from(home.runtime().config().rate))
            }
            _ => None,
        }
    }

    #[inline]
    pub fn depth(&self) -> u16 {
        match self {
            Self::Apply(expr) => expr.depth,
            Self::Solo(expr, _) => expr.depth,
            Self::Custom(custom, _) => custom.depth,
            Self::Number(_) | Self::Span(_) | Self::Held | Self::Read(..) => 0,
        }
    }

    /// How long a chain of voices a node computing this would read through.
    #[inline]
    pub fn level(&self) -> u16 {
        match self {
            Self::Number(_) | Self::Span(_) | Self::Held => 0,
            Self::Read(source, _) => source.reader_level(),
            Self::Apply(expr) => expr.level,
            Self::Solo(expr, _) => expr.level,
            Self::Custom(custom, _) => custom.level.saturating_add(1),
        }
    }
}

impl Signal {
    /// How many channels it has. This is fixed when it is built.
    #[inline]
    pub fn channels(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn level(&self) -> u16 {
        self.0.iter().map(Term::level).max().unwrap_or(0)
    }

    #[inline]
    pub(crate) fn mono(term: Term) -> Self {
        Self(SmallVec::from_buf([term]))
    }

    /// The signal that reads a node or a parameter.
    #[doc(hidden)]
    pub fn reading(source: &Source) -> Self {
        Self(
            (0..source.channels() as u16)
                .map(|channel| Term::Read(source.clone(), channel))
                .collect(),
        )
    }

    /// Sources of one channel each, side by side.
    pub(crate) fn reading_each(sources: &[Source]) -> Self {
        Self(sources.iter().map(|source| Term::Read(source.clone(), 0)).collect())
    }

    /// Runs a unit on each channel. Mono inputs spread to match the others.
    #[track_caller]
    pub(crate) fn apply<U: Unit + Clone, const N: usize>(unit: U, mut inputs: [Self; N]) -> Self {
        if inputs.iter().all(|input| input.channels() == 1) {
            return Self::mono(Term::Apply(Expr::new(unit, Self::only_terms(&mut inputs))));
        }
        let mut terms = SmallVec::new();
        for inputs in Self::by_channel(U::NAME, &inputs) {
            terms.push(Term::apply(unit.clone(), inputs));
        }
        Self(terms)
    }

    /// Runs a solo of one channel on each channel, as [`apply`](Self::apply) does a unit.
    #[track_caller]
    pub(crate) fn solo_each<U: Solo + Clone, const N: usize>(solo: U, inputs: [Self; N]) -> Self {
        let mut terms = SmallVec::new();
        for inputs in Self::by_channel(U::NAME, &inputs) {
            terms.push(Term::Solo(Expr::new(solo.clone(), inputs), 0));
        }
        Self(terms)
    }

    /// Runs a solo once, on mono inputs, and gives all its channels.
    #[track_caller]
    pub(crate) fn solo<U: Solo, const N: usize>(solo: U, mut inputs: [Self; N]) -> Self {
        if let Some(wide) = inputs.iter().map(Self::channels).find(|&channels| channels > 1) {
            panic!("`{}` takes mono signals as its settings, not one of {wide} channels", U::NAME);
        }
        let channels = Solo::channels(&solo) as u16;
        let expr = Expr::new(solo, Self::only_terms(&mut inputs));
        Self((0..channels).map(|channel| Term::Solo(expr.clone(), channel)).collect())
    }

    /// Takes the one channel of each input.
    #[inline(always)]
    fn only_terms<const N: usize>(inputs: &mut [Self; N]) -> impl Iterator<Item = Term> {
        const { assert!(N <= MAX_INPUTS) };
        inputs.iter_mut().filter_map(|input| input.0.pop())
    }

    /// Each channel's inputs.
    #[track_caller]
    fn by_channel<'a, const N: usize>(
        name: &str,
        inputs: &'a [Self; N],
    ) -> impl Iterator<Item = [Term; N]> + use<'a, N> {
        const { assert!(N <= MAX_INPUTS) };
        let channels = inputs.iter().map(Self::channels).max().unwrap_or(1);
        if let Some(odd) = inputs.iter().map(Self::channels).find(|&n| n != 1 && n != channels) {
            panic!(
                "`{name}` was given signals of {odd} and {channels} channels; they must match, or be mono"
            );
        }
        (0..channels).map(|channel| {
            inputs.each_ref().map(|input| input.0[channel % input.channels()].clone())
        })
    }
}

/// A constant, or anything else that converts, as a signal.
///
/// ```
/// # use triveni_nodes::*;
/// let offset = dc(0.5);
/// ```
pub fn dc(value: impl Into<Signal>) -> Signal {
    value.into()
}

macro_rules! from_numbers {
    ($($type:ty)*) => {$(
        impl From<$type> for Signal {
            fn from(number: $type) -> Self {
                Self::mono(Term::Number(number.into()))
            }
        }
    )*};
}
from_numbers!(f32 f64 i32);

/// Its length in seconds. Beats and bars are measured as the voice starts.
impl From<Span> for Signal {
    fn from(span: Span) -> Self {
        Self::mono(Term::Span(span))
    }
}

impl From<&Signal> for Signal {
    fn from(signal: &Signal) -> Self {
        signal.clone()
    }
}

impl fmt::Debug for Signal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Signal").field("channels", &self.channels()).finish_non_exhaustive()
    }
}
