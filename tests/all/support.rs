//! What most tests share: a temporary folder with a small film in it, and ways of running the program there.

use std::{
    path::{Path, PathBuf},
    process::{Command, Output, Stdio},
    sync::OnceLock,
    time::{Duration, Instant},
};

use serde_json::Value;
use tempfile::TempDir;
use understudy::internals::{Project, import};
use understudy_import::demo;
use understudy_model::{HardSides, Progress};

/// The path of the program under test.
pub const PROGRAM: &str = env!("CARGO_BIN_EXE_understudy");

/// The detail of the demo's head in tests. It is coarse, so that plans and solids are quick to make.
const HEAD_DETAIL: f32 = 0.45;
/// This is there to end a test that hangs, and measures nothing. It is long enough for a very busy machine.
const WAIT_LIMIT: Duration = Duration::from_secs(180);
const POLL_INTERVAL: Duration = Duration::from_millis(5);

/// A temporary folder for one test, which is also the program's working and home folder. The project is `film` in it.
pub struct Studio {
    folder: TempDir,
}

impl Studio {
    /// The folder's name has a space, a quote and an accent, so that every test also tries an awkward path.
    pub fn empty() -> Self {
        Self { folder: tempfile::Builder::new().prefix("Zoë's set ").tempdir().unwrap() }
    }

    /// Two shots, `hello` of 24 frames and `bye` of 12, with 3 tops and 5 bottoms that are printed and in their boxes.
    /// The film is planned once, and each test gets a copy of its database.
    pub fn planned() -> Self {
        static DATABASE: OnceLock<Vec<u8>> = OnceLock::new();
        let database = DATABASE.get_or_init(|| {
            let studio = Self::empty();
            store_shots(&studio.film(), "Pip", &[("hello", "amoe aom"), ("bye", "mae ")]);
            studio.run_all(&[
                "plan film --pieces top=3,bottom=5",
                "inventory film arrange",
                "inventory film mark all printed",
            ]);
            studio.read("film/project.db")
        });
        let studio = Self::empty();
        studio.write("film/project.db", database);
        studio
    }

    pub fn path(&self, relative: &str) -> PathBuf {
        self.folder.path().join(relative)
    }

    /// The project's folder.
    pub fn film(&self) -> PathBuf {
        self.path("film")
    }

    pub fn project(&self) -> Project {
        Project::open(&self.film()).unwrap()
    }

    /// Changes the database behind the program's back.
    pub fn execute_sql(&self, sql: &str) {
        rusqlite::Connection::open(self.path("film/project.db")).unwrap().execute_batch(sql).unwrap();
    }

    /// Writes a file, making the folders above it, and returns its path.
    pub fn write(&self, relative: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(relative);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, bytes).unwrap();
        path
    }

    pub fn read(&self, relative: &str) -> Vec<u8> {
        std::fs::read(self.path(relative)).unwrap_or_else(|error| panic!("{relative}: {error}"))
    }

    /// Reads a file as UTF-8.
    pub fn read_text(&self, relative: &str) -> String {
        String::from_utf8(self.read(relative)).unwrap()
    }

    /// Prepares any program to run in this folder, away from the user's own settings.
    pub fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.folder.path())
            .env("HOME", self.folder.path())
            .env_remove("XDG_CONFIG_HOME")
            .env_remove("XDG_STATE_HOME")
            .stdin(Stdio::null());
        command
    }

    /// Prepares a call of Understudy. `line` is split into arguments at spaces, and `~` stands for a space within one.
    pub fn command(&self, line: &str) -> Command {
        let mut command = self.program(PROGRAM);
        command.args(line.split_whitespace().map(|word| word.replace('~', " ")));
        command
    }

    /// Runs Understudy, which must succeed, and returns what it printed.
    #[track_caller]
    pub fn run(&self, line: &str) -> String {
        stdout_of_success(self.command(line).output().unwrap())
    }

    /// Runs Understudy once for each line. Every run must succeed.
    #[track_caller]
    pub fn run_all(&self, lines: &[&str]) {
        for line in lines {
            self.run(line);
        }
    }

    /// Runs Understudy with `--json`, which must succeed, and parses what it printed.
    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{line} --json"))).unwrap()
    }

    /// Runs Understudy, which must exit with `code` and have `words` in its error message.
    #[track_caller]
    pub fn fails(&self, line: &str, code: i32, words: &str) {
        let output = self.command(line).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(code), "{line}: {}: {message}", output.status);
        assert!(message.contains(words), "{line}: {message}");
    }

    /// Runs another program, named by the line's first word. It must succeed, and what it printed is returned.
    #[track_caller]
    pub fn run_tool(&self, line: &str) -> String {
        let (program, arguments) = line.split_once(' ').unwrap();
        stdout_of_success(self.program(program).args(arguments.split_whitespace()).output().unwrap())
    }

    /// Runs Understudy with no file allowed to grow past a size, which is how a full disk looks to a writer.
    pub fn run_with_file_limit(&self, kilobytes: usize, line: &str) -> Output {
        let script = format!("trap '' XFSZ; ulimit -f {kilobytes}; exec \"$0\" {line}");
        self.program("bash").args(["-c", &script, PROGRAM]).output().unwrap()
    }
}

pub fn copy_folder(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in std::fs::read_dir(from).unwrap() {
        let entry = entry.unwrap();
        let target = to.join(entry.file_name());
        if entry.file_type().unwrap().is_dir() {
            copy_folder(&entry.path(), &target);
        } else {
            std::fs::copy(entry.path(), target).unwrap();
        }
    }
}

/// Stores the demo's head in the project at `folder`, as the character `name`. Each of `shots` is a shot's name and the
/// sounds that the head speaks in it, three frames to a letter. It also blinks and raises its brows near the start.
pub fn store_shots(folder: &Path, name: &str, shots: &[(&str, &str)]) {
    // Each shape's keyframes, as a frame and a weight.
    let keyframes = [
        ("eyeBlink", &[(4.0, 0.0), (6.0, 1.0), (8.0, 0.0)][..]),
        ("browInnerUp", &[(10.0, 0.0), (14.0, 1.0), (22.0, 0.0)]),
    ];
    let mut character = demo::character(HEAD_DETAIL, &Progress::default()).unwrap();
    // The head is flat-shaded, so that planning does not smooth it into one that is slow to work with.
    character.mesh.hard_sides = vec![HardSides::new([true; 3]); character.mesh.triangles.len()];
    let mut prepared = import::PreparedImport::new(name, character);
    for (shot, sounds) in shots {
        let acting = demo::perform(&prepared.character, &demo::speech(sounds, &keyframes)).unwrap();
        prepared.add_shots(shot, &acting, &Default::default(), &Default::default()).unwrap();
    }
    prepared.store(folder).unwrap();
}

/// What a program printed. It must have succeeded.
#[track_caller]
pub fn stdout_of_success(output: Output) -> String {
    assert!(output.status.success(), "{}: {}", output.status, String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Waits until a condition holds. `what` names it in the failure if it never does.
#[track_caller]
pub fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < WAIT_LIMIT, "never saw {what}");
        std::thread::sleep(POLL_INTERVAL);
    }
}

/// How many rounds a soak test runs: its usual few, or all of them if `UNDERSTUDY_SOAK` is set.
pub fn rounds(usual: usize, soak: usize) -> usize {
    if std::env::var_os("UNDERSTUDY_SOAK").is_some() { soak } else { usual }
}

/// The path of a file among the real heads, performances and photographs, which are not in the repository.
pub fn sample_path(relative: &str) -> PathBuf {
    let samples = std::env::var_os("UNDERSTUDY_SAMPLES").expect("UNDERSTUDY_SAMPLES names the samples' folder");
    PathBuf::from(samples).join(relative)
}

/// The shape and the values of a float32 `.npy`.
pub fn read_npy(bytes: &[u8]) -> (Vec<u64>, Vec<f32>) {
    let file = npyz::NpyFile::new(bytes).unwrap();
    (file.shape().to_vec(), file.into_vec().unwrap())
}

/// The largest difference between matching values. There must be some, and none may be NaN, which `max` would skip.
#[track_caller]
pub fn max_difference(a: &[f32], b: &[f32]) -> f32 {
    assert_eq!(a.len(), b.len());
    assert!(!a.is_empty(), "there is nothing to compare");
    assert!(a.iter().chain(b).all(|value| value.is_finite()), "a value is not finite");
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max)
}
