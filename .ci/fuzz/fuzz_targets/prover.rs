#![no_main]

#[allow(dead_code)]
#[path = "../../../tests/properties/support/fuzzed.rs"]
mod fuzzed;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    fuzzed::prover(bytes);
});
