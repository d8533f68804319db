enum Shape {
    Dot,
    Line { length: u32 },
}

#[no_mangle]
#[inline(never)]
pub extern "C" fn checkpoint() {
    std::hint::black_box(());
}

fn inspect(text: &str, numbers: &[i16], shape: Shape, maybe: Option<&u8>) {
    let pair = (1.5f64, 'é');
    checkpoint();
    std::hint::black_box((text, numbers, shape, maybe, pair));
}

fn main() {
    inspect("héllo", &[1, -2, 3], Shape::Line { length: 4 }, None);
    std::hint::black_box(Shape::Dot);
}
