//! A child process that takes all that it started with it.

use std::io;
use std::process::{Child, Command};

/// A child in a process group of its own, so that dropping it also ends what a wrapper script began.
#[derive(Debug)]
pub struct ProcessGroup {
    /// The child.
    pub leader: Child,
}

impl ProcessGroup {
    /// Starts `command`.
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        command.spawn().map(|leader| Self { leader })
    }
}

impl Drop for ProcessGroup {
    fn drop(&mut self) {
        // Each of these fails only if the process is gone already.
        #[cfg(unix)]
        let _ = rustix::process::kill_process_group(
            rustix::process::Pid::from_child(&self.leader),
            rustix::process::Signal::KILL,
        );
        let _ = self.leader.kill();
        let _ = self.leader.wait();
    }
}
