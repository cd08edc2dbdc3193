//! A small film, and ways of running the program on it.

use std::{
    path::{Path, PathBuf},
    process::{Command, Output, Stdio},
    sync::OnceLock,
    time::{Duration, Instant},
};

use serde_json::Value;
use tempfile::TempDir;
use understudy::internals::{Progress, Project, import, speech};
use understudy_import::demo;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_understudy");

/// A folder of its own for one test, which is also the program's home. The project is `film` in it.
pub struct Studio(TempDir);

pub fn copy_folder(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
        match entry.file_type().unwrap().is_dir() {
            true => copy_folder(&entry.path(), &to.join(entry.file_name())),
            false => std::fs::copy(entry.path(), to.join(entry.file_name())).map(drop).unwrap(),
        }
    }
}

/// Stores the demo's head, coarsely meshed, saying something in each shot.
pub fn store_shots(folder: &Path, name: &str, shots: &[(&str, &str)]) {
    let mut prepared = import::PreparedImport::new(name, demo::character(0.45, &Progress::default()).unwrap());
    for (shot, sounds) in shots {
        let keys = [
            ("eyeBlink", &[(4.0, 0.0), (6.0, 1.0), (8.0, 0.0)][..]),
            ("browInnerUp", &[(10.0, 0.0), (14.0, 1.0), (22.0, 0.0)]),
        ];
        let acting = demo::act(&prepared.character, &speech(sounds, &keys)).unwrap();
        prepared.add_shots(shot, &acting, &Default::default(), &Default::default()).unwrap();
    }
    prepared.store(folder).unwrap();
}

impl Studio {
    pub fn empty() -> Self {
        Self(tempfile::Builder::new().prefix("Zoë's set ").tempdir().unwrap())
    }

    /// Two shots, `hello` of 24 frames and `bye` of 12, with 3 tops and 5 bottoms that are printed and in their boxes.
    pub fn planned() -> Self {
        static DATABASE: OnceLock<Vec<u8>> = OnceLock::new();
        let database = DATABASE.get_or_init(|| {
            let studio = Self::empty();
            store_shots(&studio.film(), "Pip", &[("hello", "amoe aom"), ("bye", "mae ")]);
            studio.all(&[
                "plan film --pieces top=3,bottom=5",
                "inventory film arrange",
                "inventory film mark all printed",
            ]);
            std::fs::read(studio.path("film/project.db")).unwrap()
        });
        let studio = Self::empty();
        studio.write("film/project.db", database);
        studio
    }

    pub fn path(&self, relative: &str) -> PathBuf {
        self.0.path().join(relative)
    }

    pub fn film(&self) -> PathBuf {
        self.path("film")
    }

    pub fn project(&self) -> Project {
        Project::open(&self.film()).unwrap()
    }

    /// Changes the database behind the program's back.
    pub fn edit(&self, sql: &str) {
        rusqlite::Connection::open(self.path("film/project.db")).unwrap().execute_batch(sql).unwrap();
    }

    pub fn write(&self, relative: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(relative);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, bytes).unwrap();
        path
    }

    pub fn read(&self, relative: &str) -> Vec<u8> {
        std::fs::read(self.path(relative)).unwrap_or_else(|error| panic!("{relative}: {error}"))
    }

    pub fn text(&self, relative: &str) -> String {
        String::from_utf8(self.read(relative)).unwrap()
    }

    pub fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.0.path())
            .env("HOME", self.0.path())
            .env_remove("XDG_CONFIG_HOME")
            .stdin(Stdio::null());
        command
    }

    /// Words are split at spaces, and `~` stands for a space within one.
    pub fn command(&self, line: &str) -> Command {
        let mut command = self.program(PROGRAM);
        command.args(line.split_whitespace().map(|word| word.replace('~', " ")));
        command
    }

    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        succeeded(self.command(line).output().unwrap())
    }

    #[track_caller]
    pub fn all(&self, lines: &[&str]) {
        for line in lines {
            self.ok(line);
        }
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{line} --json"))).unwrap()
    }

    #[track_caller]
    pub fn fails(&self, line: &str, code: i32, words: &str) {
        let output = self.command(line).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(code) && said.contains(words), "{line}: {}: {said}", output.status);
    }

    #[track_caller]
    pub fn tool(&self, line: &str) -> String {
        let (program, rest) = line.split_once(' ').unwrap();
        succeeded(self.program(program).args(rest.split_whitespace()).output().unwrap())
    }

    /// With no file allowed to grow past a size, which is how a full disk looks to a writer.
    pub fn cramped(&self, kilobytes: usize, line: &str) -> Output {
        let script = format!("trap '' XFSZ; ulimit -f {kilobytes}; exec \"$0\" {line}");
        self.program("bash").args(["-c", &script, PROGRAM]).output().unwrap()
    }
}

#[track_caller]
pub fn succeeded(output: Output) -> String {
    assert!(output.status.success(), "{}: {}", output.status, String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// The limit is there to end a test that hangs, and measures nothing.
#[track_caller]
pub fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(180), "never saw {what}");
        std::thread::sleep(Duration::from_millis(5));
    }
}

/// How many rounds a soak test runs: its usual few, or all of them if `UNDERSTUDY_SOAK` is set.
pub fn rounds(usual: usize, soak: usize) -> usize {
    if std::env::var_os("UNDERSTUDY_SOAK").is_some() { soak } else { usual }
}

pub fn sample(relative: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("UNDERSTUDY_SAMPLES").expect("UNDERSTUDY_SAMPLES names the samples' folder"))
        .join(relative)
}

/// The shape and the values of a float32 `.npy`.
pub fn floats(bytes: &[u8]) -> (Vec<u64>, Vec<f32>) {
    let file = npyz::NpyFile::new(bytes).unwrap();
    (file.shape().to_vec(), file.into_vec().unwrap())
}

pub fn farthest(a: &[f32], b: &[f32]) -> f32 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max)
}
