//! Runs other people's commands under a time limit.

use std::io::{self, Read};
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use liquid_refine::smt::ProcessGroup;

use crate::Calculus;

/// Output past this is dropped, so that endless junk cannot fill the memory.
const LONGEST_OUTPUT: u64 = 64 << 20;
const LONGEST_PAUSE: Duration = Duration::from_millis(10);

/// What a command that ended in time left.
#[derive(Debug)]
#[non_exhaustive]
pub struct Finished {
    /// How it ended.
    pub status: ExitStatus,
    /// Its standard output.
    pub output: String,
    /// Its standard error.
    pub errors: String,
}

impl Finished {
    /// How it ended, and the first and the last line of what it said. A cause stands in one of them.
    pub fn summary(&self) -> String {
        let said = if self.errors.trim().is_empty() { &self.output } else { &self.errors };
        let mut lines = said.lines().map(str::trim).filter(|line| !line.is_empty());
        let ends = [(": ", lines.next()), (" … ", lines.next_back())];
        let ends = ends.into_iter().filter_map(|(before, line)| {
            Some(before.chars().chain(line?.chars().take(200)).collect::<String>())
        });
        self.status.to_string() + &ends.collect::<String>()
    }
}

/// A shell command for one source. `{file}` and `{calculus}` in it stand for the file and the key of
/// its calculus. With no `{file}`, the file is its last argument.
pub fn shell_command(line: &str, file: &Path, calculus: Option<Calculus>) -> Command {
    let line = line.trim();
    let line = if line.contains("{file}") { line.to_owned() } else { format!("{line} {{file}}") };
    // The path goes in as an argument, so that no character of it means anything to the shell.
    let line = ["'{file}'", "\"{file}\"", "{file}"]
        .iter()
        .fold(line, |line, written| line.replace(written, "\"$1\""));
    let mut command = Command::new("sh");
    command
        .args(["-c", &line.replace("{calculus}", calculus.map_or("", Calculus::key)), "sh"])
        .arg(file);
    command
}

/// Runs `command` to its end, or gives `None` once `limit` has passed. Either way, all that it
/// started is ended too.
pub fn run_limited(command: &mut Command, limit: Duration) -> io::Result<Option<Finished>> {
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut group = ProcessGroup::spawn(command)?;
    #[cfg(unix)]
    let _watcher = watcher(&group);
    let (streams, start) = (
        [read_all(group.leader.stdout.take())?, read_all(group.leader.stderr.take())?],
        Instant::now(),
    );
    let status = loop {
        match group.leader.try_wait()? {
            Some(status) => break status,
            None if start.elapsed() > limit => return Ok(None),
            None => thread::sleep((start.elapsed() / 8).min(LONGEST_PAUSE)),
        }
    };
    drop(group);
    let [output, errors] = streams.map(|stream| stream.recv_timeout(limit).unwrap_or_default());
    Ok(Some(Finished { status, output, errors }))
}

/// Ctrl-C does not reach another process group. So a shell in that group waits for a pipe from us to
/// close, as it does however we end, and then ends the group.
#[cfg(unix)]
fn watcher(group: &ProcessGroup) -> Option<ProcessGroup> {
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", "read _; kill -KILL 0"]);
    shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
    std::os::unix::process::CommandExt::process_group(
        &mut shell,
        group.leader.id().try_into().ok()?,
    );
    shell.spawn().ok().map(|leader| ProcessGroup { leader })
}

fn read_all(stream: Option<impl Read + Send + 'static>) -> io::Result<Receiver<String>> {
    let ((sender, receiver), mut bytes) = (mpsc::channel(), Vec::new());
    thread::Builder::new().spawn(move || {
        stream?.take(LONGEST_OUTPUT).read_to_end(&mut bytes).ok()?;
        sender.send(String::from_utf8_lossy(&bytes).into_owned()).ok()
    })?;
    Ok(receiver)
}
