//! The module's real memory, which grows and never shrinks.

use std::alloc::{GlobalAlloc, Layout, System};

use almanac::workbench::session::OUT_OF_MEMORY;

use crate::port::post;
use crate::wire::Topic;

const PAGE_BYTES: u64 = 64 << 10;

pub fn bytes() -> u64 {
    core::arch::wasm32::memory_size::<0>() as u64 * PAGE_BYTES
}

/// A failed allocation aborts without a word, which the page could not tell from any other crash.
struct Reporting;

#[global_allocator]
static ALLOCATOR: Reporting = Reporting;

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        report();
    }
    block
}

#[cold]
fn report() {
    post(Topic::Panic, 0, &OUT_OF_MEMORY.into());
}

// SAFETY: every call goes to `System` unchanged, and the report does not unwind.
unsafe impl GlobalAlloc for Reporting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
