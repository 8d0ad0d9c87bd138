//! Building a sketch as a library, with its own project's Cargo settings.

use std::env::consts::DLL_EXTENSION;
use std::env::{self, current_exe};
use std::ffi::OsString;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde::Deserialize;
use triveni_vruta::LogLevel;

use super::watch::Watch;
use super::wrapper::{Compilation, FOLDER, INHERITED, INNER, MARK, SOURCE};
use crate::Result;
use crate::module::Library;
use crate::sketch::console::tell;
use crate::sketch::flags::BadFlag;

#[derive(Deserialize)]
struct Metadata {
    packages: Vec<Package>,
    workspace_root: PathBuf,
    target_directory: PathBuf,
}

#[derive(Deserialize)]
struct Package {
    manifest_path: PathBuf,
    targets: Vec<Target>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Target {
    name: String,
    kind: Vec<String>,
    src_path: PathBuf,
    #[serde(rename = "required-features")]
    required_features: Vec<String>,
}

/// One line of what Cargo reports.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Report {
    package_id: String,
    manifest_path: PathBuf,
    filenames: Vec<PathBuf>,
    message: Option<Diagnostic>,
}

#[derive(Deserialize)]
struct Diagnostic {
    level: String,
    rendered: Option<String>,
    spans: Vec<Place>,
}

#[derive(Deserialize)]
struct Place {
    file_name: PathBuf,
}

pub struct Builder {
    source: PathBuf,
    package: PathBuf,
    workspace: PathBuf,
    target: PathBuf,
    /// What tells Cargo which program to build.
    choice: Vec<OsString>,
    folder: PathBuf,
    builds: u64,
    last: Option<Compilation>,
    pub watch: Watch,
}

fn cargo(folder: &Path) -> Command {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo.current_dir(folder).stdin(Stdio::null());
    cargo
}

impl Builder {
    pub fn new(file: &Path, is_release: bool) -> Result<Self> {
        let refusal =
            |cause: &dyn std::fmt::Display| BadFlag(format!("cannot play {file:?} live: {cause}"));
        let source = fs::canonicalize(file).map_err(|cause| refusal(&cause))?;
        if !source.is_file() || source.extension() != Some("rs".as_ref()) {
            return Err(
                refusal(&"it is not a Rust file; name a sketch, such as src/main.rs").into()
            );
        }
        let package = source.ancestors().skip(1).find(|folder| folder.join("Cargo.toml").is_file());
        let package = package
            .ok_or_else(|| refusal(&"it is in no Cargo project; `triveni new NAME` makes one"))?;
        let output =
            cargo(package).args(["metadata", "--no-deps", "--format-version", "1"]).output();
        let output =
            output.map_err(|cause| format!("cannot run cargo: {cause}; see https://rustup.rs"))?;
        let metadata: Metadata = serde_json::from_slice(&output.stdout)
            .map_err(|_| refusal(&String::from_utf8_lossy(&output.stderr).trim()))?;

        let is_same = |a: &Path, b: &Path| same_file::is_same_file(a, b).unwrap_or(false);
        let own = metadata
            .packages
            .iter()
            .filter(|it| is_same(&it.manifest_path, &package.join("Cargo.toml")));
        let is_program = |target: &&Target| matches!(&*target.kind.concat(), "bin" | "example");
        let programs = own.flat_map(|package| &package.targets).filter(is_program);
        // A file that Cargo does not know is built in a program's place. An example has more crates.
        let target = programs.max_by_key(|it| {
            (
                is_same(&it.src_path, &source),
                it.required_features.is_empty(),
                it.kind == ["example"],
            )
        });
        let target = target
            .ok_or_else(|| refusal(&"its package has no program or example to build it as"))?;
        let mut choice = vec![format!("--{}", target.kind.concat()), target.name.clone()];
        choice.extend(target.required_features.iter().map(|name| format!("--features={name}")));
        choice.extend(is_release.then(|| "--release".into()));

        let folder =
            metadata.target_directory.join("triveni-live").join(std::process::id().to_string());
        let manifests = [package, &metadata.workspace_root].map(|it| it.join("Cargo.toml"));
        Ok(Self {
            watch: Watch::new(source.clone(), manifests),
            last: None,
            package: package.into(),
            workspace: metadata.workspace_root,
            target: metadata.target_directory,
            choice: choice.into_iter().map(Into::into).collect(),
            folder,
            builds: 0,
            source,
        })
    }

    /// Builds the sketch and loads it. If that fails, the terminal has been told, and this is the gist.
    pub fn build(&mut self, shows_progress: bool) -> Result<Library, String> {
        let complain = |cause: String| {
            tell(LogLevel::Error, &cause);
            cause
        };
        if !self.watch.begin() {
            self.last = None;
        }
        let built = self
            .compile(shows_progress)
            .map_err(|cause| complain(format!("cannot build the sketch: {cause}")));
        let loaded = built.and_then(|outcome| outcome).and_then(|()| self.load().map_err(complain));
        // Where a loaded library cannot be removed, `cargo clean` does it.
        let _ = fs::remove_dir_all(&self.folder);
        loaded
    }

    fn compile(&mut self, shows_progress: bool) -> std::io::Result<Result<(), String>> {
        fs::create_dir_all(&self.folder)?;
        // Cargo takes a fifth of a reload to find that nothing else has changed. It does report errors.
        if let Some(warnings) = self.last.as_ref().and_then(Compilation::repeat) {
            self.watch_own();
            let _ = std::io::stderr().write_all(&warnings);
            return Ok(Ok(()));
        }
        let inherited: Vec<_> =
            env::vars_os().filter_map(|(name, _)| name.into_string().ok()).collect();
        let output = cargo(&self.package)
            .args(["rustc", "--message-format=json"])
            .args(&self.choice)
            .args(["--", "--cfg", MARK])
            .env(INNER, env::var_os("RUSTC_WRAPPER").unwrap_or_default())
            .env("RUSTC_WRAPPER", wrapper()?)
            .env(INHERITED, inherited.join("="))
            .env(SOURCE, &self.source)
            .env(FOLDER, &self.folder)
            .stderr(if shows_progress { Stdio::inherit() } else { Stdio::piped() })
            .output()?;
        let lines = output.stdout.split(|&byte| byte == b'\n');
        let (mut errors, mut said) = (String::new(), Vec::new());
        for report in lines.filter_map(|line| serde_json::from_slice::<Report>(line).ok()) {
            if let Some(Diagnostic { level, rendered: Some(text), spans }) = report.message {
                // A crate that does not build lists no sources, but the error is in one of them.
                let files = spans.into_iter().map(|place| self.workspace.join(place.file_name));
                self.watch
                    .add(files.filter(|file| !self.is_generated(file)).collect::<Vec<_>>(), false);
                said.extend(text.bytes());
                errors.extend(level.starts_with("error").then_some(text));
            } else if report.package_id.starts_with("path+") {
                self.watch.add([report.manifest_path], false);
                let lists_of = report.filenames.iter().filter_map(|file| list_beside(file));
                lists_of.for_each(|list| self.watch.add(self.sources(&list), false));
            }
        }
        self.watch_own();
        self.last = Compilation::noted(&self.folder);
        let has_failed = !output.status.success();
        if has_failed && errors.is_empty() {
            said.extend(&output.stderr);
            errors = String::from_utf8_lossy(&output.stderr).into();
        }
        let _ = std::io::stderr().write_all(&said);
        Ok(if has_failed { Err(errors) } else { Ok(()) })
    }

    fn watch_own(&mut self) {
        self.files("d").iter().for_each(|list| self.watch.add(self.sources(list), true));
    }

    fn load(&mut self) -> Result<Library, String> {
        let built =
            self.files(DLL_EXTENSION).pop().ok_or("Cargo built no library from the sketch")?;
        // A system gives the library that it has loaded already, if the name is the same.
        self.builds += 1;
        let file = self.folder.join(format!("{}.{DLL_EXTENSION}", self.builds));
        let loaded = fs::rename(built, &file)
            .map_err(|it| it.to_string())
            .and_then(|()| Library::open(&file));
        loaded.map_err(|cause| format!("cannot play {:?}: {cause}", self.source))
    }

    fn files(&self, extension: &str) -> Vec<PathBuf> {
        let all =
            fs::read_dir(&self.folder).into_iter().flatten().flatten().map(|entry| entry.path());
        let is_old = |path: &PathBuf| {
            path.file_stem().and_then(|it| it.to_str()?.parse::<u64>().ok()).is_some()
        };
        all.filter(|path| path.extension() == Some(extension.as_ref()) && !is_old(path)).collect()
    }

    /// The files that rustc says a crate was made from. It gives each a line that ends with a colon.
    fn sources(&self, list: &Path) -> Vec<PathBuf> {
        let text = fs::read_to_string(list).unwrap_or_default();
        let names = text
            .lines()
            .filter(|line| !line.starts_with('#'))
            .filter_map(|line| line.strip_suffix(':'));
        names
            .map(|name| self.workspace.join(name.replace("\\ ", " ")))
            .filter(|file| !self.is_generated(file))
            .collect()
    }

    /// Whether a build script wrote it. That happens during a build, and must not set off another.
    fn is_generated(&self, file: &Path) -> bool {
        file.strip_prefix(&self.target).is_ok_and(|rest| rest.iter().any(|part| part == "out"))
    }
}

/// This program. On Linux it can be found even after a build has replaced its file.
fn wrapper() -> std::io::Result<PathBuf> {
    let own = current_exe()?;
    Ok(if own.exists() { own } else { format!("/proc/{}/exe", std::process::id()).into() })
}

/// Where rustc listed the sources of a library that Cargo has built.
fn list_beside(file: &Path) -> Option<PathBuf> {
    let name = file.file_stem()?.to_str()?.strip_prefix("lib")?;
    Some(file.with_file_name(format!("{name}.d")))
}
