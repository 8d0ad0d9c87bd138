//! From what a composer writes to complete programs.
//!
//! The source is checked once as it stands, so that naga's places are the composer's own. Then each
//! job that it has a function for gets a program of just the declarations that the job reaches. So
//! one file can write an array in `compute` and read it in `spot`, where writing is not allowed.

mod assemble;
mod check;
mod declared;
mod join;
mod library;
mod scan;

use std::sync::{Arc, Weak};

use triveni_vruta::Runtime;

use super::error::{Flaw, Origin, ShaderError};
use crate::frame::{Program, Verdict};
pub use declared::{Declared, Element, Kind, Numbers};
use library::Library;

/// naga recurses over expressions, with large frames in a debug build. Only what is used is touched.
const STACK_BYTES: usize = 256 << 20;

/// What a shader can be asked to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Job {
    Paint,
    Spot,
    Compute,
    Material,
}

/// A function that Triveni calls.
pub struct Signature {
    pub name: &'static str,
    pub job: Job,
    takes: &'static str,
    gives: &'static [&'static str],
}

pub const SIGNATURES: &[Signature] = &[
    Signature { name: "paint", job: Job::Paint, takes: "Pixel", gives: &["vec3f", "vec4f"] },
    Signature { name: "spot", job: Job::Spot, takes: "u32", gives: &["Spot"] },
    Signature { name: "compute", job: Job::Compute, takes: "u32", gives: &[""] },
    Signature {
        name: "displace",
        job: Job::Material,
        takes: "Vertex",
        gives: &["vec3f", "Vertex"],
    },
    Signature { name: "surface", job: Job::Material, takes: "Surface", gives: &["vec3f", "vec4f"] },
];

/// One version of a shader.
pub struct Compiled {
    pub declared: Vec<Declared>,
    pub parts: Vec<Part>,
    pub verdict: Arc<Verdict>,
}

/// The program for one job.
pub struct Part {
    pub job: Job,
    pub program: Arc<Program>,
    /// The declarations that it reads, in the order of its rows and slots.
    pub uses: Vec<usize>,
}

impl Compiled {
    /// `source` has line feeds only.
    pub fn new(source: &str, origin: &Origin, runtime: Weak<Runtime>) -> Result<Self, ShaderError> {
        let verdict = Arc::new(Verdict {
            name: origin.to_string(),
            runtime,
            has_run: false.into(),
            is_refused: false.into(),
            has_complained: false.into(),
            has_missed: false.into(),
        });
        let outcome = std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().name("triveni wgsl".into());
            let running =
                thread.stack_size(STACK_BYTES).spawn_scoped(scope, || compile(source, verdict));
            let running =
                running.map_err(|cause| Flaw::whole(format!("cannot be compiled: {cause}")))?;
            running.join().unwrap_or_else(|_| Err(Flaw::whole("made the WGSL compiler panic")))
        });
        outcome.map_err(|flaw| flaw.locate(source, origin))
    }

    pub fn part(&self, job: Job) -> Option<&Part> {
        self.parts.iter().find(|part| part.job == job)
    }
}

fn compile(source: &str, verdict: Arc<Verdict>) -> Result<Compiled, Flaw> {
    scan::check_limits(source)?;
    let items = scan::items(source);
    let library = Library::beside(&items);
    let module = check::as_written(source, &items, &library)?;
    let declared = declared::all(&module, &items)?;
    let mut functions = Vec::new();
    for signature in SIGNATURES {
        functions.extend(declared::function(&module, &items, signature)?.map(|it| (signature, it)));
    }
    if functions.is_empty() {
        let all: Vec<_> = SIGNATURES.iter().map(|it| format!("`{it}`")).collect();
        return Err(Flaw::whole(format!("has nothing to run; write one of {}", all.join(", "))));
    }
    let whole = assemble::Whole { items: &items, library: &library, declared: &declared, verdict };
    let by_job = functions.chunk_by(|a, b| a.0.job == b.0.job);
    let parts = by_job.map(|functions| whole.part(functions)).collect::<Result<_, _>>()?;
    Ok(Compiled { parts, verdict: whole.verdict, declared })
}

impl std::fmt::Display for Signature {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let argument = if self.takes == "u32" { "index" } else { "at" };
        write!(f, "fn {}({argument}: {})", self.name, self.takes)?;
        if self.gives == [""] { Ok(()) } else { write!(f, " -> {}", self.gives.join(" or ")) }
    }
}
