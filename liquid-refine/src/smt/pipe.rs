//! A child process that is spoken to in lines, with a deadline, and that dies with its handle.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Instant;

use super::ProcessGroup;

/// A longer line is passed on in pieces, so that endless junk cannot fill the memory.
const LONGEST_LINE: u64 = 1 << 20;

/// Threads do the reading and writing, since either can block for good.
#[derive(Debug)]
pub(super) struct Pipe {
    _group: ProcessGroup,
    input: Sender<String>,
    output: Receiver<String>,
}

impl Pipe {
    pub(super) fn start(mut command: Command) -> io::Result<Self> {
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut group = ProcessGroup::spawn(&mut command)?;
        let ends = group.leader.stdin.take().zip(group.leader.stdout.take());
        let ((input, to_write), (read, output)) =
            (mpsc::channel::<String>(), mpsc::sync_channel(16));
        let pipe = Self { _group: group, input, output };
        let (mut stdin, stdout) =
            ends.ok_or_else(|| io::Error::other("it has no standard streams"))?;
        thread::Builder::new()
            .spawn(move || to_write.iter().try_for_each(|text| stdin.write_all(text.as_bytes())))?;
        thread::Builder::new().spawn(move || {
            let (mut stdout, mut line) = (BufReader::new(stdout), Vec::new());
            while stdout
                .by_ref()
                .take(LONGEST_LINE)
                .read_until(b'\n', &mut line)
                .is_ok_and(|bytes| bytes > 0)
                && read.send(String::from_utf8_lossy(&line).into_owned()).is_ok()
            {
                line.clear();
            }
        })?;
        Ok(pipe)
    }

    /// A process that has died shows when its answer is read.
    pub(super) fn send(&self, text: String) {
        let _ = self.input.send(text);
    }

    pub(super) fn read_line(&self, deadline: Instant) -> Result<String, RecvTimeoutError> {
        let left =
            deadline.checked_duration_since(Instant::now()).ok_or(RecvTimeoutError::Timeout)?;
        self.output.recv_timeout(left)
    }
}
