//! Tables of names and of renames: any text is read or refused, and a list of known names keeps its meaning.

#![no_main]

use rlz2lz77::files::{List, trimmed};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Ok(list) = List::read("list", data) else { return };
    let is_known = |name: &[u8]| name.ends_with(b"a");
    if let Ok(names) = list.names(&is_known) {
        assert!(names.iter().all(|listed| !listed.name.is_empty()));
        assert!(names.is_sorted_by(|a, b| a.line < b.line));
    }
    if let Ok(renamings) = list.renamings(&is_known) {
        assert!(renamings.iter().all(|row| !row.old.is_empty() && !row.new.is_empty()));
    }
    let lines: Vec<_> =
        list.lines().map(|(_, line)| trimmed(line)).filter(|line| !line.is_empty()).collect();
    let names = list.names(&|name| lines.contains(&name)).unwrap();
    assert!(names.iter().map(|listed| &listed.name).eq(&lines));
});
