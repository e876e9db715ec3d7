#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    ozspace_fuzz::flatzinc(bytes);
});
