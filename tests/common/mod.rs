//! Running the examples as programs, and reading what they write.

use std::fs::File;
use std::io::BufReader;
use std::net::{TcpListener, UdpSocket};
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use tempfile::TempDir;

/// An example that is running in an empty folder of its own. It is killed if the test fails.
pub struct Run {
    child: Child,
    folder: TempDir,
}

/// The command for an example, or for the probe of that name.
pub fn example(name: &str) -> Command {
    let examples = std::env::current_exe().unwrap().parent().unwrap().with_file_name("examples");
    let probe = examples.join("probe");
    assert!(probe.exists(), "build the examples first: cargo build --examples");
    let mut command =
        Command::new(Some(examples.join(name)).filter(|path| path.exists()).unwrap_or(probe));
    command.env("PROBE", name);
    command
}

/// The same command, run by another program that takes it as its last argument.
pub fn wrapped(command: &Command, wrapper: &[&str]) -> Command {
    let mut wrapped = Command::new(wrapper[0]);
    wrapped.args(&wrapper[1..]).arg(command.get_program());
    for (name, value) in command.get_envs() {
        match value {
            Some(value) => wrapped.env(name, value),
            None => wrapped.env_remove(name),
        };
    }
    wrapped
}

impl Run {
    pub fn start(mut command: Command, flags: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("kept.wav"), "precious").unwrap();
        let log = |name| File::create(folder.path().join(name)).unwrap();
        command
            .args(flags.split_whitespace())
            .current_dir(&folder)
            .stdout(log("stdout"))
            .stderr(log("stderr"));
        Self { child: command.spawn().unwrap(), folder }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn text(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn stats(&self) -> serde_json::Value {
        serde_json::from_str(&self.text("stats.json")).unwrap()
    }

    #[track_caller]
    pub fn wait_for(&self, stream: &str, text: &str) {
        let found = eventually(|| self.text(stream).contains(text).then_some(()));
        assert!(found.is_some(), "no {text:?} in {:?}", self.text(stream));
    }

    pub fn pid(&self) -> String {
        self.child.id().to_string()
    }

    pub fn interrupt(&self) {
        tool("kill", &["-INT", &self.pid()]);
    }

    #[track_caller]
    pub fn ends_with(mut self, status: i32) -> Self {
        let ended = eventually(|| self.child.try_wait().unwrap());
        assert_eq!(ended.map(|ended| ended.code()), Some(Some(status)), "{}", self.text("stderr"));
        self
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Polls until there is an answer. The limit only keeps a broken build from hanging the tests.
pub fn eventually<T>(mut ask: impl FnMut() -> Option<T>) -> Option<T> {
    let began = Instant::now();
    loop {
        match ask() {
            None if began.elapsed() < Duration::from_secs(90) => {
                std::thread::sleep(Duration::from_millis(20))
            }
            answer => return answer,
        }
    }
}

#[track_caller]
pub fn tool(program: &str, args: &[&str]) -> String {
    let output =
        Command::new(program).args(args).output().unwrap_or_else(|e| panic!("{program}: {e}"));
    assert!(output.status.success(), "{program}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into()
}

/// A port of loopback that is free for both UDP and TCP.
pub fn free_port() -> u16 {
    let for_udp = || UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let is_free = |&port: &u16| TcpListener::bind(("127.0.0.1", port)).is_ok();
    eventually(|| Some(for_udp()).filter(is_free)).unwrap()
}

/// A WAV file's format, and its first channel.
pub fn read_wav(path: &Path) -> (hound::WavSpec, Vec<f32>) {
    let mut reader = hound::WavReader::open(path).unwrap();
    let spec = reader.spec();
    let all: Vec<f32> = match spec.sample_format {
        hound::SampleFormat::Float => reader.samples().map(Result::unwrap).collect(),
        hound::SampleFormat::Int => {
            reader.samples::<i32>().map(|x| x.unwrap() as f32 / i32::MAX as f32).collect()
        }
    };
    (spec, all.into_iter().step_by(spec.channels.into()).collect())
}

pub fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, x| peak.max(x.abs()))
}

/// Checks that a 440 Hz tone of amplitude 0.5 dies away instead of being cut.
#[track_caller]
pub fn assert_fades_out(samples: &[f32]) {
    let last = samples.iter().rposition(|x| x.abs() > 1e-3).unwrap();
    assert!(peak(&samples[..last]) > 0.49 && peak(&samples[last - 200..]) < 0.03);
}

#[derive(PartialEq)]
pub struct Picture {
    pub size: (usize, usize),
    pub pixels: Vec<[u8; 3]>,
}

impl Picture {
    pub fn read(path: &Path) -> Self {
        let mut reader =
            png::Decoder::new(BufReader::new(File::open(path).unwrap())).read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let info = reader.next_frame(&mut bytes).unwrap();
        assert_eq!(info.color_type, png::ColorType::Rgb);
        Self {
            size: (info.width as usize, info.height as usize),
            pixels: bytes.as_chunks().0.to_vec(),
        }
    }

    /// Whether the pixel this far from the top left is within one step of a colour.
    pub fn is(&self, x: usize, y: usize, color: [u8; 3]) -> bool {
        self.pixels[y * self.size.0 + x].iter().zip(color).all(|(a, b)| a.abs_diff(b) <= 1)
    }

    pub fn lit(&self) -> usize {
        self.pixels.iter().filter(|pixel| pixel.iter().any(|&x| x > 40)).count()
    }
}
