//! Large blocks of memory, straight from the kernel and on huge pages.
//!
//! The index is read at random, and a miss in the TLB costs as much as one in the cache. `malloc`
//! writes a header before a block, which keeps its start off huge pages, and it holds on to freed
//! blocks, which raises the peak.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::c_void;
use std::ptr;

const HUGE_PAGE: usize = 2 << 20;

/// Whether a block with this `layout` is mapped here. Any page is aligned to 4,096 bytes.
fn serves(layout: Layout) -> bool {
    layout.size() >= HUGE_PAGE / 2 && layout.align() <= 4096
}

/// A last huge page that is at least seven eighths used is taken whole.
fn mapped_len(size: usize) -> usize {
    if size % HUGE_PAGE >= HUGE_PAGE / 8 * 7 { size.next_multiple_of(HUGE_PAGE) } else { size }
}

/// Linux aligns a mapping to huge pages if its length is a multiple of them.
fn reserved_len(size: usize) -> usize {
    size.next_multiple_of(HUGE_PAGE)
}

fn finish(block: *mut c_void, size: usize) -> *mut u8 {
    if block == libc::MAP_FAILED {
        return ptr::null_mut();
    }
    // SAFETY: this only reads a setting. Unlike rustix's `page_size`, it needs no /proc and cannot panic.
    let page = usize::try_from(unsafe { libc::sysconf(libc::_SC_PAGESIZE) }).unwrap_or(HUGE_PAGE);
    let reserved = reserved_len(size);
    let kept = mapped_len(size).next_multiple_of(page);
    // SAFETY: the mapping is new and `reserved` bytes long, and the part given back is past `size`.
    unsafe {
        libc::munmap(block.byte_add(kept), reserved - kept);
        libc::madvise(block, kept, libc::MADV_HUGEPAGE);
    }
    block.cast()
}

/// A block of zeros, or null.
fn map(size: usize) -> *mut u8 {
    let (access, kind) =
        (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
    // SAFETY: a new anonymous mapping touches nothing else.
    finish(unsafe { libc::mmap(ptr::null_mut(), reserved_len(size), access, kind, -1, 0) }, size)
}

/// Maps large blocks, and leaves the others to [`System`].
pub struct Pages;

// SAFETY: a block's layout decides who serves it, so it always goes back to where it came from.
unsafe impl GlobalAlloc for Pages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that `System` asks for.
        if serves(layout) { map(layout.size()) } else { unsafe { System.alloc(layout) } }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as in `alloc`.
        if serves(layout) { map(layout.size()) } else { unsafe { System.alloc_zeroed(layout) } }
    }

    unsafe fn realloc(&self, block: *mut u8, old: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller owns the block, and promises that the new size makes a valid layout.
        unsafe {
            let new = Layout::from_size_align_unchecked(size, old.align());
            if serves(old) && serves(new) {
                let (len, new_len) = (mapped_len(old.size()), reserved_len(size));
                return finish(
                    libc::mremap(block.cast(), len, new_len, libc::MREMAP_MAYMOVE),
                    size,
                );
            }
            if !serves(old) && !serves(new) {
                return System.realloc(block, old, size);
            }
            let moved = self.alloc(new);
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(block, size.min(old.size()));
                self.dealloc(block, old);
            }
            moved
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller owns the block.
        unsafe {
            if serves(layout) {
                libc::munmap(block.cast(), mapped_len(layout.size()));
            } else {
                System.dealloc(block, layout);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_keeps_its_bytes_through_every_kind_of_resize() {
        let sizes =
            [1000, 1 << 20, (5 << 20) + 1, (4 << 20) + 7, 9 << 20, (2 << 20) + 1, 5000, 100];
        let layout = |size| Layout::from_size_align(size, 8).unwrap();
        // SAFETY: each call has the block's present layout, and the bytes read have been written.
        unsafe {
            let mut block = Pages.alloc_zeroed(layout(sizes[0]));
            for (round, pair) in sizes.windows(2).enumerate() {
                block = Pages.realloc(block, layout(pair[0]), pair[1]);
                let kept = std::slice::from_raw_parts(block, pair[0].min(pair[1]));
                assert!(kept.iter().all(|&byte| usize::from(byte) == round));
                block.write_bytes(round as u8 + 1, pair[1]);
            }
            Pages.dealloc(block, layout(100));
        }
    }
}
