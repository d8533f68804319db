#![allow(dead_code, unused_variables)]

enum Shape {
    Dot,
    Line { length: u32 },
}

#[no_mangle]
#[inline(never)]
pub extern "C" fn checkpoint() {}

fn inspect(text: &str, numbers: &[i16], shape: Shape, maybe: Option<&u8>) {
    let pair = (1.5f64, 'é');
    checkpoint();
}

fn main() {
    inspect("héllo", &[1, -2, 3], Shape::Line { length: 4 }, None);
}
