//! How much memory the system lets this process use.

use std::fs;
use std::path::Path;

use rustix::process::{Resource, getrlimit};

/// The bytes of memory that this process may use, and the name of what sets that limit: `ulimit`, a cgroup of the process, as
/// in a container or a cluster's job, or the memory that the machine has available. There is none where the system tells of none.
pub fn memory_limit() -> Option<(u64, &'static str)> {
    let cgroups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let limits = [
        (getrlimit(Resource::As).current, "ulimit -v"),
        (getrlimit(Resource::Data).current, "ulimit -d"),
        (cgroup_limit(&cgroups, Path::new("/sys/fs/cgroup")), "the cgroup"),
        (machine_memory(), "the machine"),
    ];
    limits.into_iter().filter_map(|(limit, name)| Some((limit?, name))).min()
}

/// The least limit of the process's cgroups, version 1 or 2, and of all their ancestors.
fn cgroup_limit(cgroups: &str, root: &Path) -> Option<u64> {
    let limits = cgroups.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (mount, files): (_, &[_]) = match controllers {
            // Past `memory.high` a process is not killed, but slowed until it is of no use.
            "" => ("", &["memory.max", "memory.high"]),
            _ if controllers.split(',').any(|name| name == "memory") => {
                ("memory", &["memory.limit_in_bytes"])
            }
            _ => return None,
        };
        let read = |group: &Path| {
            let directory = root.join(mount).join(group);
            files
                .iter()
                .filter_map(|file| {
                    fs::read_to_string(directory.join(file)).ok()?.trim().parse().ok()
                })
                .min()
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(read).min()
    });
    limits.min()
}

/// Free memory, reclaimable memory and free swap, where the system tells.
fn machine_memory() -> Option<u64> {
    let text = fs::read_to_string("/proc/meminfo").ok()?;
    let bytes = |field| {
        let value = text.lines().find_map(|line| line.strip_prefix(field))?;
        Some(value.split_whitespace().next()?.parse::<u64>().ok()? << 10)
    };
    Some(bytes("MemAvailable:")? + bytes("SwapFree:").unwrap_or(0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_cgroup_limit_of_either_version_counts() {
        let root = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("job/memory.max", "5000\n"),
            ("job/step/memory.max", "max\n"),
            ("slowed/memory.max", "max\n"),
            ("slowed/memory.high", "4000\n"),
            ("memory/old/memory.limit_in_bytes", "3000\n"),
        ] {
            let path = root.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, limit).unwrap();
        }
        assert_eq!(cgroup_limit("0::/job/step\n", root.path()), Some(5000));
        assert_eq!(cgroup_limit("4:cpu,memory:/old\n0::/job\n", root.path()), Some(3000));
        assert_eq!(cgroup_limit("0::/slowed\n", root.path()), Some(4000));
        assert_eq!(cgroup_limit("4:cpu:/old\n0::/\n", root.path()), None);
    }
}
