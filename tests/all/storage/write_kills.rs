//! Kills a command at a moment when it is known to be inside a write transaction.
//!
//! The command is paused again and again. While it is paused, SQLite's locks show whether it is writing. In WAL mode
//! they are POSIX locks on single bytes of the database's `-shm` file, and asking about them disturbs nothing.

use std::{
    fs::File,
    ops::Range,
    os::fd::AsRawFd,
    path::Path,
    process::{Child, Stdio},
    time::Duration,
};

use crate::support::Studio;

/// The byte that a connection locks exclusively in order to write.
const WRITE_LOCK_BYTES: Range<libc::off_t> = 120..121;
/// A connection in a transaction shares a lock on one of these bytes.
const READ_LOCK_BYTES: Range<libc::off_t> = 123..128;
/// How long the command runs between pauses. It is shorter than the shortest transaction usually takes.
const RUN_TIME: Duration = Duration::from_micros(100);

/// Runs a command, and kills it at the `pause_count`th pause that finds it writing. Returns false if it finished first.
pub fn kill_while_writing(studio: &Studio, line: &str, pause_count: usize) -> bool {
    let lock_file = studio.path("film/project.db-shm");
    let mut child = studio.command(line).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let mut pauses_in_write = 0;
    while pause(&child) {
        pauses_in_write += usize::from(is_in_write_transaction(&lock_file));
        if pauses_in_write == pause_count {
            child.kill().unwrap();
            break;
        }
        send_signal(&child, libc::SIGCONT);
        std::thread::sleep(RUN_TIME);
    }
    let status = child.wait().unwrap();
    let was_killed = pauses_in_write == pause_count;
    assert!(was_killed || status.success(), "{line}: {status}");
    was_killed
}

fn send_signal(child: &Child, signal: libc::c_int) {
    // SAFETY: the call takes no pointer. The child has not been reaped, so the ID is still its own.
    assert_eq!(unsafe { libc::kill(child.id() as libc::pid_t, signal) }, 0);
}

/// Stops the child and waits until it has stopped. Returns false if it has exited instead, and leaves it unreaped.
fn pause(child: &Child) -> bool {
    send_signal(child, libc::SIGSTOP);
    // SAFETY: all zeros is a valid `siginfo_t`.
    let mut info: libc::siginfo_t = unsafe { std::mem::zeroed() };
    let options = libc::WSTOPPED | libc::WEXITED | libc::WNOWAIT;
    // SAFETY: the call writes only to `info`.
    assert_eq!(unsafe { libc::waitid(libc::P_PID, child.id(), &raw mut info, options) }, 0);
    info.si_code == libc::CLD_STOPPED
}

/// SQLite also takes the write lock while it opens a database, but only a transaction holds a shared read lock with it.
fn is_in_write_transaction(lock_file: &Path) -> bool {
    let Ok(file) = File::open(lock_file) else { return false };
    lock_on(&file, WRITE_LOCK_BYTES) == libc::F_WRLCK && lock_on(&file, READ_LOCK_BYTES) == libc::F_RDLCK
}

/// The kind of lock that another process holds on some of the bytes, or `F_UNLCK`.
fn lock_on(file: &File, bytes: Range<libc::off_t>) -> libc::c_int {
    let mut lock = libc::flock {
        l_type: libc::F_WRLCK as libc::c_short,
        l_whence: libc::SEEK_SET as libc::c_short,
        l_start: bytes.start,
        l_len: bytes.end - bytes.start,
        l_pid: 0,
    };
    // SAFETY: the descriptor is open, and the call writes only to `lock`.
    assert_eq!(unsafe { libc::fcntl(file.as_raw_fd(), libc::F_GETLK, &raw mut lock) }, 0);
    lock.l_type.into()
}
