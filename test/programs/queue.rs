// What a Rust program does on its way to a race: threads, locks, hashing, a caught panic and formatting.
use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

extern "C" {
    fn signal(number: i32, handler: extern "C" fn(i32)) -> usize;
}

static DEPTH: AtomicUsize = AtomicUsize::new(0);
static SEEN: AtomicUsize = AtomicUsize::new(0);

extern "C" fn on_signal(_: i32) {
    SEEN.store(DEPTH.load(SeqCst), SeqCst);
}

struct Guard;

impl Drop for Guard {
    fn drop(&mut self) {
        DEPTH.fetch_sub(1, SeqCst);
    }
}

fn work() {
    DEPTH.fetch_add(1, SeqCst);
    let _guard = Guard;
}

fn main() {
    unsafe { signal(10, on_signal) };
    let map = std::thread::spawn(|| HashMap::from([(1, 1.5)])).join().unwrap();
    assert!(std::panic::catch_unwind(|| std::panic::resume_unwind(Box::new(0))).is_err());
    println!("{map:?}");
    work();
}
