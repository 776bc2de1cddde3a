//! The baseline.
//!
//! It expands the text, sorts its suffixes with libsais on two threads, and parses as KKP3
//! does (Kärkkäinen, Kempa and Puglisi, 2013), in 13 bytes for each byte of text. It gets huge pages,
//! as the program does.

use std::fs;
use std::io::Write;
use std::path::Path;

use anyhow::Result;
use libsais::{SuffixArrayConstruction, ThreadCount};

use crate::parse;

/// Zeros, which the kernel has not yet backed with memory.
fn on_huge_pages<T: Clone>(zero: T, len: usize) -> Vec<T> {
    let mut items = vec![zero; len];
    #[cfg(target_os = "linux")]
    {
        let start = items.as_mut_ptr().cast::<u8>();
        let skew = start.addr() % 4096;
        // SAFETY: this advice changes no contents.
        unsafe {
            libc::madvise(
                start.wrapping_sub(skew).cast(),
                size_of_val(&items[..]) + skew,
                libc::MADV_HUGEPAGE,
            )
        };
    }
    items
}

fn expand(reference: &[u8], phrases: &[parse::Pair]) -> Vec<u8> {
    let len = reference.len() + phrases.iter().map(|&(_, length)| length.max(1)).sum::<usize>();
    let mut text = on_huge_pages(0, len);
    text.clear();
    text.extend_from_slice(reference);
    for &(source, length) in phrases {
        match length {
            0 => text.push(source as u8),
            _ => text.extend_from_slice(&reference[source..][..length]),
        }
    }
    text
}

/// For each position, the previous and next smaller values in the suffix array, or -1.
fn neighbours(text: &[u8]) -> Result<Vec<[i32; 2]>> {
    // The stack grows over the part of the suffix array that has been read, above a -1 at each end.
    let mut suffixes = on_huge_pages(0_i32, text.len() + 2);
    SuffixArrayConstruction::for_text(text)
        .in_borrowed_buffer(&mut suffixes[1..=text.len()])
        .multi_threaded(ThreadCount::fixed(2))
        .run()?;
    (suffixes[0], suffixes[text.len() + 1]) = (-1, -1);
    let mut neighbours = on_huge_pages([0; 2], text.len());
    let mut top = 0;
    for rank in 1..suffixes.len() {
        #[cfg(target_arch = "x86_64")]
        if let Some(&ahead) = suffixes.get(rank + 32) {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            // SAFETY: a prefetch never faults.
            unsafe {
                _mm_prefetch(neighbours.as_ptr().wrapping_add(ahead as usize).cast(), _MM_HINT_T0)
            };
        }
        let next = suffixes[rank];
        while suffixes[top] > next {
            neighbours[suffixes[top] as usize] = [suffixes[top - 1], next];
            top -= 1;
        }
        top += 1;
        suffixes[top] = next;
    }
    Ok(neighbours)
}

fn shared(a: &[u8], b: &[u8]) -> usize {
    let whole =
        16 * a.as_chunks::<16>().0.iter().zip(b.as_chunks().0).take_while(|(a, b)| a == b).count();
    whole + a[whole..].iter().zip(&b[whole..]).take_while(|(a, b)| a == b).count()
}

pub fn run(reference: &Path, parse: &Path, mut out: impl Write) -> Result<()> {
    let text = expand(&fs::read(reference)?, &parse::read(parse)?);
    let neighbours = neighbours(&text)?;
    let mut position = 0;
    while position < text.len() {
        let sources =
            neighbours[position].into_iter().filter_map(|source| usize::try_from(source).ok());
        let matches = sources.map(|source| (source, shared(&text[source..], &text[position..])));
        let best = matches.max_by_key(|&(_, length)| length).filter(|&(_, length)| length > 0);
        let phrase = best.unwrap_or((text[position].into(), 0));
        parse::write(&mut out, phrase)?;
        position += phrase.1.max(1);
    }
    Ok(out.flush()?)
}
