// Starts, makes a thread, allocates and prints. With an argument, it also reads that file.
fn main() {
    let numbers = std::thread::spawn(|| std::collections::HashSet::from([1, 2])).join().unwrap();
    println!("{} numbers", numbers.len());
    if let Some(path) = std::env::args().nth(1) {
        assert!(std::fs::read(path).is_err());
    }
}
