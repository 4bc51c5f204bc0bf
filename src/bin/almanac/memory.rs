//! An allocator that keeps the memory limit in every phase, without the core's help.
//!
//! A watched thread that would pass the limit never gets its memory: it raises a flag and sleeps,
//! and the watchdog reports the limit and ends the process.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicIsize};
use std::time::Duration;

/// What the system allocator spends on each block besides its contents.
const BLOCK_OVERHEAD: isize = 16;
/// The program's own code and stacks.
const BASELINE: isize = 6 << 20;
/// Threads report in batches of this size, so that they rarely touch the shared counter.
const BATCH: isize = 64 << 10;

static USED: AtomicIsize = AtomicIsize::new(BASELINE);
static PEAK: AtomicIsize = AtomicIsize::new(BASELINE);
static LIMIT: AtomicIsize = AtomicIsize::new(isize::MAX);
static EXHAUSTED: AtomicBool = AtomicBool::new(false);

thread_local! {
    static UNREPORTED: Cell<isize> = const { Cell::new(0) };
    static WATCHED: Cell<bool> = const { Cell::new(false) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

pub fn set_limit(megabytes: u32) {
    LIMIT.store(isize::try_from(u64::from(megabytes) << 20).unwrap_or(isize::MAX), Relaxed);
}

/// Subjects the calling thread to the limit.
pub fn watch_this_thread() {
    WATCHED.set(true);
}

/// Whether a watched thread was refused memory.
pub fn is_exhausted() -> bool {
    EXHAUSTED.load(Relaxed)
}

pub fn used_megabytes() -> u64 {
    (USED.load(Relaxed).max(0) >> 20) as u64
}

pub fn peak_megabytes() -> u64 {
    (PEAK.load(Relaxed) >> 20) as u64
}

#[inline]
fn charge(bytes: isize) {
    let unreported = UNREPORTED.get().saturating_add(bytes);
    if unreported.abs() < BATCH {
        UNREPORTED.set(unreported);
    } else {
        UNREPORTED.set(0);
        report(unreported);
    }
}

#[cold]
fn report(bytes: isize) {
    let used = USED.fetch_add(bytes, Relaxed).saturating_add(bytes);
    if bytes > 0 && used > LIMIT.load(Relaxed) {
        halt_if_watched();
    }
    PEAK.fetch_max(used, Relaxed);
}

#[cold]
fn halt_if_watched() {
    while WATCHED.get() {
        EXHAUSTED.store(true, Relaxed);
        std::thread::sleep(Duration::from_secs(60));
    }
}

/// The system may run out before the limit does.
#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        halt_if_watched();
    }
    block
}

// SAFETY: every call goes to `System` unchanged, and the bookkeeping neither allocates nor unwinds.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        charge((layout.size() as isize).saturating_add(BLOCK_OVERHEAD));
        granted(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        charge((layout.size() as isize).saturating_add(BLOCK_OVERHEAD));
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        charge(size as isize - layout.size() as isize);
        granted(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        charge(-(layout.size() as isize) - BLOCK_OVERHEAD);
        unsafe { System.dealloc(block, layout) }
    }
}
