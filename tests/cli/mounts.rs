//! `-o` with owners and ACLs, and on file systems that lack some calls.

#![cfg(target_os = "linux")]

use std::io::Read;

use crate::*;

const CONVERT: &str = "rlz2lz77 fixtures/example.rlz --to tsv";

fn failing(calls: &[&str]) -> String {
    let faults: String = calls.iter().map(|call| format!(" -e inject={call}")).collect();
    format!("strace -f -qq -o /dev/null{faults} {CONVERT}")
}

#[test]
fn a_missing_call_does_not_cost_the_result() {
    let shell = Shell::new();
    if shell.lacks("strace") {
        return;
    }
    for calls in [
        &["fsync:error=EINVAL"][..],
        &["fsync:error=EOPNOTSUPP"],
        &["fsync:error=ENOTTY"],
        &["renameat2:error=EINVAL", "?link,linkat:error=EPERM"],
        &["fchmod,fchown:error=EPERM"],
    ] {
        let convert = failing(calls);
        let script = format!("{convert} -o out; cat out; {convert} -fo out; cat out; rm out");
        assert_eq!(shell.ok(&script), EXAMPLE_TSV.repeat(2), "{calls:?}");
    }
    shell.fails(&format!("{} -o out", failing(&["fsync:error=EIO"])), 1, &["out: Input/output"]);
    assert_eq!(shell.listing(), "fixtures");
    let no_rename = failing(&["?rename,?renameat,renameat2:error=EPERM"]);
    shell.fails(&format!("{no_rename} -fo out"), 1, &["kept as"]);
    assert_eq!(shell.ok("cat .rlz2lz77-*"), EXAMPLE_TSV);
}

#[test]
fn appends_lose_nothing_where_there_are_no_locks() {
    let shell = Shell::new();
    if shell.lacks("strace") {
        return;
    }
    shell.ok(r#"echo 0 > f0; rlz2lz77 pack f0 -o x; echo 0 > done
        for i in $(seq 8); do
          echo $i > f$i
          if strace -f -qq -o /dev/null -e inject=flock:error=ENOLCK rlz2lz77 pack f$i --append x -fo x 2> log$i
          then echo $i >> done; else grep -q 'kept as' log$i; fi &
        done; wait
        test $(wc -l < done) -gt 1; rlz2lz77 extract x | sort | cmp - <(sort done)"#);
}

#[test]
fn what_other_systems_answer_is_understood() {
    let shell = Shell::new();
    if shell.lacks("strace") {
        return;
    }
    let with = |options: &str| format!("strace -f -qq -o trace {options} rlz2lz77");
    shell.ok("echo a > a; echo b > b; echo c > c; rlz2lz77 pack a -o x; chmod 664 x");
    // SMB: a locked file is not opened again. NFS: a handle that has gone stale is.
    shell.ok(&format!(
        r#"{} pack b --append x -fo x; test $(grep -c '"x"' trace) = 1"#,
        with("-e trace=openat")
    ));
    shell.ok(&format!(
        "{} pack c --append x -fo x; grep -q ESTALE trace",
        with("-P $PWD/x -e inject=statx:error=ESTALE:when=1")
    ));
    shell.ok(&format!("{} pack a -fo y; chmod 664 y", with("")));
    let no_removal = with("-e inject=fremovexattr:error=EOPNOTSUPP");
    assert_eq!(shell.ok(&format!("{no_removal} pack a -fo y; stat -c %a y")), "664\n");
    let old_container = with("-e inject=faccessat2:error=EPERM");
    assert_eq!(shell.ok(&format!("{old_container} extract x -C out; cat out/*")), "a\nb\nc\n");
    // macOS: `poll` never says that a FIFO has ended.
    let silent_poll = with("-e inject=ppoll:retval=0");
    assert_eq!(
        shell.ok(&format!("mkfifo fifo; cat x > fifo & timeout 60 {silent_poll} extract fifo")),
        "a\nb\nc\n"
    );
}

#[test]
fn a_bad_name_fails_before_the_input_is_read() {
    let shell = Shell::new();
    for name in ["nodir/", "nodir/.", "nodir/out", "fixtures/example.rlz/", &"x".repeat(300)] {
        shell.fails(&format!("rlz2lz77 -fo {name} < /dev/null"), 1, &[&format!("{name}: ")]);
    }
    assert_eq!(shell.listing(), "fixtures");
}

#[test]
fn a_replaced_file_keeps_its_owner_and_acl_or_becomes_narrower() {
    let shell = Shell::new();
    if shell.lacks("strace setfacl")
        || shell.run("touch out; chown 1234:4321 out; setfacl -m u:7:r out").status != Some(0)
    {
        return;
    }
    let after = |setup: &str, convert: &str| {
        shell.ok(&format!("rm out; touch out; chown 1234:4321 out; {setup}; {convert} -fo out; stat -c '%a %u:%g' out; getfacl -cns out"))
    };
    assert_eq!(after("chmod 6750 out", CONVERT), "6750 1234:4321\n");
    assert_eq!(after("chmod 6750 out", &failing(&["fchown:error=EPERM"])), "700 0:0\n");
    let acl = "chmod 600 out; setfacl -m u:77:rw out";
    assert_eq!(after(acl, CONVERT), after(acl, "true"));
    assert_eq!(after(acl, &failing(&["fsetxattr:error=EOPNOTSUPP"])), "600 1234:4321\n");
    assert_eq!(after("chmod 640 out; setfacl -dm u:77:rw .", CONVERT), "640 1234:4321\n");
}

#[test]
fn a_full_non_blocking_stdout_is_waited_for() {
    let shell = Shell::with_large_parse();
    for script in ["rlz2lz77 large.rlz --to tsv", "rlz2lz77 decode large.rlz"] {
        let (mut reader, writer) = std::io::pipe().unwrap();
        rustix::io::ioctl_fionbio(&writer, true).unwrap();
        let mut child = shell.command(script).stdout(writer).spawn().unwrap();
        let mut text = vec![0];
        reader.read_exact(&mut text).unwrap();
        std::thread::sleep(std::time::Duration::from_millis(200));
        reader.read_to_end(&mut text).unwrap();
        assert!(child.wait().unwrap().success() && text == shell.ok(script).as_bytes());
    }
}
