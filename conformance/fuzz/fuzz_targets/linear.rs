#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    calculi_fuzz::check(calculi_conformance::Calculus::Linear, bytes)
});
