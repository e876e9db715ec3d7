//! Joins libFuzzer to the targets and mutations of `tests/fuzzing`, which `cargo test` runs too.

#[path = "../../tests/fuzzing/mutation.rs"]
mod mutation;
#[path = "../../tests/fuzzing/targets.rs"]
mod targets;

pub use targets::*;

/// Half of the changes are libFuzzer's own, which seldom leave a file valid.
pub fn mutate(data: &mut [u8], size: usize, max_size: usize, seed: u32) -> usize {
    if seed.is_multiple_of(2) {
        return libfuzzer_sys::fuzzer_mutate(data, size, max_size);
    }
    let old = data[..size].to_vec();
    cross(&old, &old, &mut data[..max_size], seed)
}

/// Writes a changed copy of `ours`, and returns its length.
pub fn cross(ours: &[u8], other: &[u8], out: &mut [u8], seed: u32) -> usize {
    let mut bytes = ours.to_vec();
    mutation::mutate(
        &mut fastrand::Rng::with_seed(seed.into()),
        &mut bytes,
        other,
    );
    let length = bytes.len().min(out.len());
    out[..length].copy_from_slice(&bytes[..length]);
    length
}
