//! Reads any bytes as a Part 21 file.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    expressway_fuzz::assert_blocks_agree(bytes);
    expressway_fuzz::load(bytes);
});
