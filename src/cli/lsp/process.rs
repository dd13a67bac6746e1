//! Whether the editor's process has ended.

/// An id that no process can have says nothing about the editor.
#[cfg(unix)]
pub fn has_ended(id: u32) -> bool {
    use rustix::io::Errno;
    use rustix::process::{Pid, test_kill_process};

    let Some(pid) = i32::try_from(id).ok().and_then(Pid::from_raw) else { return false };
    // A process that has ended keeps its id until its parent waits for it. Linux shows it in the state `Z`.
    let status = std::fs::read_to_string(format!("/proc/{id}/status")).unwrap_or_default();
    test_kill_process(pid) == Err(Errno::SRCH) || status.contains("\nState:\tZ")
}

/// Elsewhere the server ends when its input is closed.
#[cfg(not(unix))]
pub fn has_ended(_id: u32) -> bool {
    false
}
