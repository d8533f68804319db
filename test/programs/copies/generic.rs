// With `--cfg tally`, each mark prints its name and the state whenever it is executed. Otherwise a mark is nothing.
#![allow(non_upper_case_globals, non_snake_case)]
use std::hint::black_box;

#[no_mangle]
static mut total: i32 = 0;
#[no_mangle]
static mut other: i32 = 0;

macro_rules! STATEMENT {
    ($name:ident) => {
        #[cfg(tally)]
        println!("{} {} {}", stringify!($name), unsafe { total }, unsafe { other });
    };
}
macro_rules! ENTER {
    ($name:ident) => {
        STATEMENT!($name)
    };
}

#[inline(always)]
fn add<T: Into<i32>>(n: T) { ENTER!(add);
    STATEMENT!(generic_line); unsafe { (&raw mut total).write_volatile(total + n.into()) };
}

struct Counter(i32);

impl Counter {
    #[inline]
    fn step(&self) { ENTER!(step);
        unsafe { (&raw mut other).write_volatile(other + self.0) };
        STATEMENT!(call_line); add(1u8);
    }
}

fn main() {
    let counter = Counter(black_box(3));
    for _ in 0..black_box(5) {
        counter.step();
        black_box(&counter);
    }
    black_box(Counter::step as fn(&Counter))(&counter);
    add(black_box(7i16));
}
