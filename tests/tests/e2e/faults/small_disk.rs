//! A folder on a small disk that only one server sees, so that the disk can be filled.

use std::path::PathBuf;
use std::process::Command;
use std::{fs, io};

use medchain_testnet::{Process, tools};
use nix::sys::signal::Signal;

use super::signal_all;
use crate::prelude::*;

pub struct SmallDisk {
    /// The folder as the server sees it.
    pub path: PathBuf,
    mount_point: PathBuf,
    process: Process,
}

impl SmallDisk {
    /// Stops the process, and from then on runs `command` in its place, again whenever it exits.
    pub fn under(world: &World, name: &str, folder: &str, command: &Command) -> Self {
        let script = r#"size=$(($(du -sm "$0" | cut -f1) * 2 + 100))m
            mv "$0" "$0.old"; mkdir "$0"; mount -t tmpfs -o size=$size small "$0"; cp -a "$0.old/." "$0"; rm -r "$0.old"
            trap "kill -9 0" TERM; while true; do "$@" & wait $! || true; sleep 2; done"#;
        let (mut wrapped, process, mount_point) =
            (tools::command("unshare").unwrap(), world.process(name), world.dir.join(folder));
        wrapped.args(["--map-root-user", "--mount", "sh", "-ec", script]).arg(&mount_point).arg(command.get_program());
        wrapped.args(command.get_args()).envs(command.get_envs().filter_map(|(name, value)| Some((name, value?))));
        process.stop();
        process.start(&mut wrapped).unwrap();
        let path = format!("/proc/{}/root{}", process.pid().unwrap(), mount_point.display()).into();
        Self { path, mount_point, process }
    }

    pub fn fill(&self) {
        let mut filler = fs::File::create(self.path.join("filler")).unwrap();
        // The bound is for a mount that failed, which would leave the real disk here.
        let filled = io::copy(&mut io::Read::take(io::repeat(1), 4 << 30), &mut filler).unwrap_err();
        assert_eq!(filled.kind(), io::ErrorKind::StorageFull);
    }

    pub fn make_room(&self) {
        fs::remove_file(self.path.join("filler")).unwrap();
    }

    /// Kills the process, and puts what it had back on the real disk.
    pub fn remove(self) {
        signal_all(&self.process, Signal::SIGSTOP);
        World::shell(&self.mount_point, &format!("sleep 0.5; cp -a '{}/.' .", self.path.display()));
        self.process.kill();
    }
}
