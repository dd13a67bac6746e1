//! One run of another program, which outlives neither its deadline nor this process.

use std::io::{self, Read, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

/// The most bytes of a reply that are read.
const LONGEST_REPLY: u64 = 64 << 20;
/// How often to look whether a program that has closed its output has ended.
const POLL: Duration = Duration::from_micros(200);

/// Dropping it ends the program and, on Unix, whatever that started.
pub struct Process {
    child: Child,
    keeper: Option<Child>,
}

impl Process {
    pub fn start(command: &mut Command) -> io::Result<Self> {
        let keeper = keeper(command);
        match command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn() {
            Ok(child) => Ok(Self { child, keeper }),
            Err(cause) => {
                dismiss(keeper);
                Err(cause)
            }
        }
    }

    /// Feeds it `input`, and gives how it ended and what it printed. It is `TimedOut` if that takes longer than `patience`.
    pub fn converse(mut self, input: String, patience: Duration) -> io::Result<(ExitStatus, Vec<u8>)> {
        let deadline = Instant::now() + patience;
        let (mut stdin, stdout) =
            self.child.stdin.take().zip(self.child.stdout.take()).ok_or(io::ErrorKind::BrokenPipe)?;
        let (sender, receiver) = mpsc::channel();
        // Either pipe may block for ever. The threads end when the program does.
        thread::Builder::new().spawn(move || stdin.write_all(input.as_bytes()))?;
        thread::Builder::new().spawn(move || {
            let mut output = Vec::new();
            _ = sender.send(stdout.take(LONGEST_REPLY).read_to_end(&mut output).map(|_| output));
        })?;
        let output = receiver.recv_timeout(patience).map_err(|_| io::ErrorKind::TimedOut)??;
        while Instant::now() < deadline {
            match self.child.try_wait()? {
                Some(status) => return Ok((status, output)),
                None => thread::sleep(POLL),
            }
        }
        Err(io::ErrorKind::TimedOut.into())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.child.kill();
        dismiss(self.keeper.take());
        _ = self.child.wait();
    }
}

/// Puts `command` in a new process group, led by a shell that kills the group when its input is closed. The system
/// closes that however this process ends, even by a signal that no handler could catch.
#[cfg(unix)]
fn keeper(command: &mut Command) -> Option<Child> {
    use std::os::unix::process::CommandExt;

    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", "read line; kill -s KILL -- -$$"]).process_group(0);
    let keeper = shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok()?;
    command.process_group(keeper.id().cast_signed());
    Some(keeper)
}

/// Elsewhere, Ctrl-C reaches every program on the console.
#[cfg(not(unix))]
fn keeper(_command: &mut Command) -> Option<Child> {
    None
}

/// Waiting for a child closes its input.
fn dismiss(keeper: Option<Child>) {
    _ = keeper.map(|mut keeper| keeper.wait());
}
