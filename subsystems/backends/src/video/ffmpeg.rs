//! Running ffmpeg's programs, and hearing what they say.

use std::ffi::OsString;
use std::io::{BufRead, BufReader, ErrorKind, Read};
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::thread::{self, JoinHandle};

use super::VideoError;

/// The first complaints give the cause, and the rest follow from it.
const KEPT_COMPLAINTS: usize = 3;
const LINE_BYTES: u64 = 1024;

/// A command line for `ffmpeg` or `ffprobe`.
pub struct Invocation {
    program: &'static str,
    command: Command,
}

/// A running program. Dropping it kills it.
pub struct Process {
    program: &'static str,
    child: Child,
    listener: Option<JoinHandle<Vec<String>>>,
}

impl Invocation {
    pub fn ffmpeg() -> Self {
        Self::new("ffmpeg").options("-nostdin")
    }

    pub fn ffprobe() -> Self {
        Self::new("ffprobe")
    }

    fn new(program: &'static str) -> Self {
        let mut command = Command::new(program);
        command.env("AV_LOG_FORCE_NOCOLOR", "1");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        // Ctrl-C goes to a whole group. In its own, the program works on until its pipes close.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        #[cfg(windows)]
        {
            const CREATE_NEW_PROCESS_GROUP: u32 = 0x200;
            std::os::windows::process::CommandExt::creation_flags(
                &mut command,
                CREATE_NEW_PROCESS_GROUP,
            );
        }
        Self { program, command }.options("-hide_banner -loglevel level+error")
    }

    /// Adds words of our own, with spaces between them. No user's text may be among them.
    pub fn options(mut self, words: impl AsRef<str>) -> Self {
        self.command.args(words.as_ref().split_whitespace());
        self
    }

    /// Adds a file's name, in a form that cannot be taken for an option or a protocol.
    pub fn file(mut self, path: &Path) -> Self {
        let mut name = OsString::from("file:");
        name.push(path);
        self.command.arg(name);
        self
    }

    /// Adds a file to be read. It may be a playlist, but only of other files.
    pub fn input(self, path: &Path) -> Self {
        self.options("-protocol_whitelist file -i").file(path)
    }

    pub fn start(self) -> Result<Process, VideoError> {
        self.start_hearing(|_| ())
    }

    /// Starts it, and has another thread give `hear` each line of its standard error. Something must
    /// always be reading that pipe, or the program could stop on it for good.
    pub fn start_hearing(
        mut self,
        mut hear: impl FnMut(&str) + Send + 'static,
    ) -> Result<Process, VideoError> {
        let program = self.program;
        let unstarted = |error: std::io::Error| {
            let cause = match error.kind() {
                ErrorKind::NotFound => "was not found".into(),
                _ => format!("could not be started ({error})"),
            };
            VideoError::NoProgram { program, cause }
        };
        let mut child = self.command.spawn().map_err(unstarted)?;
        let mut said = BufReader::new(child.stderr.take().expect("it is piped"));
        let mut process = Process { program, child, listener: None };
        let listen = move || {
            let (mut complaints, mut bytes) = (Vec::new(), Vec::new());
            while said.by_ref().take(LINE_BYTES).read_until(b'\n', &mut bytes).is_ok_and(|n| n > 0)
            {
                let line = String::from_utf8_lossy(&bytes);
                hear(&line);
                if complaints.len() < KEPT_COMPLAINTS && !line.trim().is_empty() {
                    complaints.push(line.into_owned());
                } else if is_complaint(&line)
                    && let Some(chatter) = complaints.iter().position(|it| !is_complaint(it))
                {
                    complaints.remove(chatter);
                    complaints.push(line.into_owned());
                }
                bytes.clear();
            }
            complaints
        };
        let listener = thread::Builder::new().name("triveni ffmpeg".into()).spawn(listen);
        process.listener = Some(listener.map_err(unstarted)?);
        Ok(process)
    }

    /// Runs it to its end. The inner result is what it printed, or why it failed.
    pub fn text(self) -> Result<Result<String, String>, VideoError> {
        let (mut process, mut bytes) = (self.start()?, Vec::new());
        let read = process.output().read_to_end(&mut bytes).map_err(|error| error.to_string());
        Ok(process.finish().and(read).map(|_| String::from_utf8_lossy(&bytes).into()))
    }
}

impl Process {
    pub fn input(&mut self) -> &mut ChildStdin {
        self.child.stdin.as_mut().expect("it is piped until the process is waited for")
    }

    pub fn output(&mut self) -> &mut ChildStdout {
        self.child.stdout.as_mut().expect("it is piped")
    }

    /// Closes its input and waits for it. The error is in its own words. One that succeeds may have
    /// complained all the same, and then that is given.
    pub fn finish(mut self) -> Result<Option<String>, String> {
        let (program, status) = (self.program, self.child.wait());
        let status = status.map_err(|error| format!("{program} was lost: {error}"))?;
        let mut lines = self.listener.take().and_then(|it| it.join().ok()).unwrap_or_default();
        // Lines that are not its log's, such as the loader's, matter only if there is nothing else.
        if status.success() || lines.iter().any(|line| is_complaint(line)) {
            lines.retain(|line| is_complaint(line));
        }
        let mut said: Vec<_> = lines.iter().map(|line| plain(line)).collect();
        said.dedup();
        let said = said.join("; ");
        match (status.success(), said.is_empty()) {
            (true, true) => Ok(None),
            (true, false) => Ok(Some(format!("{program} says: {said}"))),
            (false, true) => Err(format!("{program} failed ({status})")),
            (false, false) => Err(format!("{program} says: {said}")),
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

const LEVELS: [&str; 3] = ["[error] ", "[fatal] ", "[panic] "];

/// Whether a line of standard error reports something wrong.
pub fn is_complaint(line: &str) -> bool {
    LEVELS.iter().any(|level| line.contains(level))
}

/// A line of the log, without its level and the address of its source.
pub fn plain(line: &str) -> String {
    let text = LEVELS.iter().find_map(|level| line.split_once(level)).map_or(line, |it| it.1);
    text.trim().trim_end_matches('.').replace(char::is_control, " ")
}
