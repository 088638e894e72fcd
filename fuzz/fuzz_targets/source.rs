#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| feadel::fuzz::source(bytes));
