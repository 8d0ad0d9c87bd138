//! A process that opens one file, says what it found, and ends.
//!
//! It is this same program, with a question in its environment. Plugins print what they like, so the
//! answer is the line of its output that bears a mark, which has the version of this exchange.

use std::env;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{self, Child, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Weak, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::hosting::{self, Caller, Instance, Link, Role};
use crate::{PluginDetails, PluginInfo};

const FILE: &str = "TRIVENI_SCAN_FILE";
const QUESTION: &str = "TRIVENI_SCAN_QUESTION";
const MARK: &str = "triveni-scan-1 ";
/// The most that a child can print.
const MOST_BYTES: u64 = 64 << 20;

static SERVES: AtomicBool = AtomicBool::new(false);

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Question {
    /// Which plugins does it hold?
    List,
    /// Can this one be activated with this rate and quantum, and what is it like?
    Try(String, (u32, usize)),
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Answer {
    pub plugins: Vec<PluginInfo>,
    pub details: PluginDetails,
}

impl Question {
    /// This opens the file in this process, on a thread that plays the main one.
    pub fn answer(&self, file: &Path) -> Result<Answer, String> {
        let mut answer = Answer { plugins: hosting::list(file)?, ..Answer::default() };
        if let Self::Try(id, format) = self {
            let link = Link::new(Caller::new(id.clone(), Weak::new()));
            answer.details = Instance::new((file, id), link, *format)?.1;
        }
        Ok(answer)
    }
}

/// If this process was started to scan a plugin, does that and exits. Otherwise it notes that this
/// program can be started for that. `sketch!` calls it; a program with a `main` of its own should, first.
pub fn serve_scan() {
    SERVES.store(true, Relaxed);
    let Some(file) = env::var_os(FILE) else { return };
    // Its input closes with its parent, so one that hangs is not left behind.
    thread::spawn(|| {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        process::exit(1);
    });
    let question = parse::<Question>(&env::var(QUESTION).unwrap_or_default());
    let answer = question.and_then(|it| Role::Main.play(|| it.answer(Path::new(&file))));
    let answer = serde_json::to_string(&answer).unwrap_or_default();
    let _ = io::stdout().write_all(format!("\n{MARK}{answer}\n").as_bytes());
    process::exit(0);
}

fn parse<T: DeserializeOwned>(text: &str) -> Result<T, String> {
    serde_json::from_str(text).map_err(|_| "the scanner is of another version of Triveni".into())
}

/// A program that serves scans, if one is known.
pub fn program() -> Option<PathBuf> {
    let named = env::var_os("TRIVENI_SCANNER").filter(|it| !it.is_empty());
    named.map(PathBuf::from).or_else(|| {
        let own = env::current_exe().ok().filter(|_| SERVES.load(Relaxed))?;
        // This one holds even if the program has been built again since it started.
        Some(if cfg!(target_os = "linux") { "/proc/self/exe".into() } else { own })
    })
}

pub fn ask(
    program: &Path,
    file: &Path,
    question: &Question,
    patience: Duration,
) -> Result<Answer, String> {
    // Otherwise a scanner that does not serve would start itself without end.
    if env::var_os(FILE).is_some() {
        return Err(
            "this program was started as a scanner; call `serve_scan()` first in `main`".into()
        );
    }
    let cannot = |cause: io::Error| format!("the scanner {program:?} cannot be run: {cause}");
    let mut command = Command::new(program);
    command.env(FILE, file).env(QUESTION, serde_json::to_string(question).unwrap_or_default());
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
    let (mut child, deadline) = (command.spawn().map_err(cannot)?, Instant::now() + patience);
    let (output, (found, line)) = (child.stdout.take(), mpsc::channel());
    // It is never joined: a process that the plugin has started may keep the pipe open.
    let reader = thread::Builder::new().spawn(move || {
        let lines = BufReader::new(output?.take(MOST_BYTES)).split(b'\n').map_while(Result::ok);
        let mut texts = lines.filter_map(|line| String::from_utf8(line).ok());
        found.send(texts.find_map(|text| Some(text.strip_prefix(MARK)?.to_owned()))?).ok()
    });
    let answer = reader.map_err(cannot).and_then(|_| match line.recv_timeout(patience) {
        Ok(line) => parse(&line)?,
        Err(_) => Err(match end_of(&mut child, deadline) {
            Some(status) if status.code().is_none() => {
                format!("it crashed when scanned ({status})")
            }
            Some(status) => format!("it ended its scan with no answer ({status})"),
            None => format!("it hung when scanned, and was ended after {patience:?}; TRIVENI_SCAN_SECONDS gives longer"),
        }),
    });
    let _ = child.kill();
    let _ = child.wait();
    answer
}

fn end_of(child: &mut Child, deadline: Instant) -> Option<ExitStatus> {
    loop {
        match child.try_wait().ok()? {
            None if Instant::now() < deadline => thread::sleep(Duration::from_millis(2)),
            status => return status,
        }
    }
}
