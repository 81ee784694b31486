//! Asks Linux for huge pages under large vectors, as NumPy does for its arrays, and keeps small ones from calloc.
//!
//! A vector of many megabytes is mapped afresh each time. In small pages, its faults cost as much as the work on it.

use std::alloc::{GlobalAlloc, Layout, System};

/// Two huge pages, so that at least one whole one lies within. It is NumPy's limit too.
const LARGE: usize = 4 << 20;
/// Advice must start on a page. This is a multiple of every usual page size.
const ALIGNMENT: usize = 1 << 16;

/// glibc's malloc keeps blocks up to this size at hand, and its calloc passes them by.
const SMALL: usize = 1024;

struct WithHugePages;

#[global_allocator]
static ALLOCATOR: WithHugePages = WithHugePages;

#[inline]
fn advised(block: *mut u8, size: usize) -> *mut u8 {
    if size >= LARGE && !block.is_null() {
        let skipped = block.addr().next_multiple_of(ALIGNMENT) - block.addr();
        // SAFETY: the range lies within the block, and this advice changes no contents. It may fail harmlessly.
        unsafe { libc::madvise(block.add(skipped).cast(), size - skipped, libc::MADV_HUGEPAGE) };
    }
    block
}

// SAFETY: every block comes from the system allocator, and goes back to it, with the caller's own layout.
unsafe impl GlobalAlloc for WithHugePages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        advised(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        if layout.size() <= SMALL {
            // Hidden from the compiler, which would turn the two calls into calloc again.
            let block = std::hint::black_box(unsafe { System.alloc(layout) });
            if !block.is_null() {
                unsafe { block.write_bytes(0, layout.size()) };
            }
            return block;
        }
        advised(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        advised(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
