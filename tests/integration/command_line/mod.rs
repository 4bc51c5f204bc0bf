//! The command line's contracts, tested on the built program.

mod bench;
mod files;
mod grade;
mod limits;
mod lsp;
mod run;
mod solve;
mod trace;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use serde_json::Value;

const TEATIME: &str = "domains/teatime.garden.pb.anml";

/// Thirteen birds for twelve holes, which no search here refutes in a test's lifetime.
fn endless() -> String {
    let names =
        |prefix, count| (0..count).map(|it| format!("{prefix}{it}")).collect::<Vec<_>>().join(", ");
    format!(
        "type Bird; type Hole; instance Bird {}; instance Hole {};
         predicate free(Hole h); predicate home(Bird b);
         action nest(Bird b, Hole h) {{ duration := 1; [all] free(h) == true :-> false; [all] home(b) == false :-> true; }};
         forall (Hole h) {{ [start] free(h) := true; }};
         forall (Bird b) {{ [start] home(b) := false; }};
         forall (Bird b) {{ [end] home(b) == true; }};",
        names("b", 13), names("h", 12),
    )
}

#[derive(Debug)]
struct Output {
    code: Option<i32>,
    out: String,
    err: String,
}

impl Output {
    fn of(child: Child) -> Self {
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }

    #[track_caller]
    fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{self:#?}");
        self
    }

    /// On either stream.
    #[track_caller]
    fn says(self, words: &str) -> Self {
        assert!(self.out.contains(words) || self.err.contains(words), "{words}: {self:#?}");
        self
    }

    fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }
}

fn spawn(args: &[&str]) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_almanac"));
    command.args(args).current_dir(env!("CARGO_MANIFEST_DIR")).env("NO_COLOR", "1");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

/// Writes the whole of standard input. The program may have left without reading it.
fn feed(child: &mut Child, input: impl AsRef<[u8]>) {
    let _ = child.stdin.take().unwrap().write_all(input.as_ref());
}

fn almanac_with(args: &[&str], input: impl AsRef<[u8]>) -> Output {
    let mut child = spawn(args);
    feed(&mut child, input);
    Output::of(child)
}

fn almanac(args: &[&str]) -> Output {
    almanac_with(args, "")
}

/// An empty folder for one test.
fn scratch(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let _ = std::fs::remove_dir_all(&folder);
    std::fs::create_dir_all(&folder).unwrap();
    folder
}

fn write(folder: &Path, name: &str, text: &str) -> String {
    std::fs::write(folder.join(name), text).unwrap();
    folder.join(name).display().to_string()
}
