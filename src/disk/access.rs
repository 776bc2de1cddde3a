//! Who may use a file, carried over to the one that replaces it.
//!
//! The new file starts out for its owner alone, and a step that the system refuses leaves it narrower
//! than the old one, never wider.

use std::fs::{File, Metadata, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::Path;

const SET_USER: u32 = 0o4000;
const SET_GROUP: u32 = 0o2000;
const GROUP_AND_OTHERS: u32 = 0o077;

/// The mode with which to create the file that will replace `old`.
pub fn private_mode(old: &Metadata) -> u32 {
    old.mode() & 0o600
}

/// Gives `new`, which is complete, the owner, group, ACL and mode of the file at `path`.
pub fn carry_over(path: &Path, old: &Metadata, new: &File) {
    if fchown(new, Some(old.uid()), Some(old.gid())).is_err() {
        let _ = fchown(new, None, Some(old.gid()));
    }
    let Ok(now) = new.metadata() else { return };
    let same_group = now.gid() == old.gid();
    let mut mode = narrowed(old.mode(), now.uid() == old.uid(), same_group);
    // Beside an ACL the group's bits are its mask, which alone would open the file to the group.
    if !copy_acl(path, new, same_group) {
        mode &= !GROUP_AND_OTHERS;
    }
    let _ = new.set_permissions(Permissions::from_mode(mode));
}

fn narrowed(mut mode: u32, same_owner: bool, same_group: bool) -> u32 {
    if !same_owner {
        mode &= !SET_USER;
    }
    if !same_group {
        // People change sides between the group and the others, so both get what both had.
        let both = mode >> 3 & mode & 0o7;
        mode = mode & !(SET_GROUP | GROUP_AND_OTHERS) | both << 3 | both;
    }
    mode & 0o7777
}

/// Whether `new` now has the old file's ACL, or like it has none. An ACL has an entry for the file's
/// group, so it cannot go to a file of another.
#[cfg(target_os = "linux")]
fn copy_acl(path: &Path, new: &File, same_group: bool) -> bool {
    use rustix::fs::{XattrFlags, fremovexattr, fsetxattr, getxattr};
    use rustix::io::Errno;
    const MOST_BYTES: usize = 1 << 16;
    let mut acl = vec![0; MOST_BYTES];
    ["system.posix_acl_access", "system.nfs4_acl"].into_iter().all(|name| {
        match getxattr(path, name, &mut acl[..]) {
            Ok(len) => same_group && fsetxattr(new, name, &acl[..len], XattrFlags::empty()).is_ok(),
            // The directory's default ACL may have given the new file one.
            Err(Errno::NODATA) => matches!(
                fremovexattr(new, name),
                Ok(()) | Err(Errno::NODATA | Errno::OPNOTSUPP | Errno::NOSYS)
            ),
            Err(error) => matches!(error, Errno::OPNOTSUPP | Errno::NOSYS),
        }
    })
}

/// Elsewhere ACLs are not read.
#[cfg(not(target_os = "linux"))]
fn copy_acl(_: &Path, _: &File, _: bool) -> bool {
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn another_owner_or_group_gains_nothing() {
        assert_eq!(narrowed(0o106750, true, true), 0o6750);
        assert_eq!(narrowed(0o6750, false, true), 0o2750);
        assert_eq!(narrowed(0o6750, false, false), 0o700);
        assert_eq!(narrowed(0o664, true, false), 0o644);
        assert_eq!(narrowed(0o604, true, false), 0o600);
    }
}
