//! The memory of the process, and the size that `--memory-limit` takes.

use std::sync::LazyLock;

/// The bytes that the process holds in RAM, where the system tells.
pub fn resident() -> Option<usize> {
    memory_stats::memory_stats().map(|stats| stats.physical_mem)
}

/// What the process can safely take of the machine, its container and `ulimit -v`.
pub fn available() -> Option<usize> {
    static AVAILABLE: LazyLock<Option<usize>> = LazyLock::new(ask_system);
    *AVAILABLE
}

#[cfg(target_os = "linux")]
fn ask_system() -> Option<usize> {
    use nix::sys::resource::{Resource, getrlimit};
    let machine = nix::sys::sysinfo::sysinfo()
        .ok()
        .map(|system| system.ram_total());
    let container = std::fs::read_to_string("/sys/fs/cgroup/memory.max").ok();
    let container = container.and_then(|text| text.trim().parse::<u64>().ok());
    let resident = machine.into_iter().chain(container).map(|cap| cap / 4 * 3);
    // A vector that doubles reserves far more addresses than it uses.
    let addresses = getrlimit(Resource::RLIMIT_AS).ok().map(|(cap, _)| cap / 3);
    resident.chain(addresses).min()?.try_into().ok()
}

#[cfg(not(target_os = "linux"))]
fn ask_system() -> Option<usize> {
    None
}

/// Reads `500`, `500M`, `500MB`, `1.5G` or `2 GiB` as bytes. Units are powers of 1,024.
pub fn parse_size(text: &str) -> Result<usize, &'static str> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let shift = match text[digits.len()..].to_ascii_lowercase().as_str() {
        "k" | "kb" | "kib" => 10,
        "" | "m" | "mb" | "mib" => 20,
        "g" | "gb" | "gib" => 30,
        "t" | "tb" | "tib" => 40,
        _ => return Err("the unit must be K, M, G or T"),
    };
    let number: f64 = (digits.trim().parse()).or(Err("expected a size such as 500M or 2G"))?;
    let bytes = (number * (1_u64 << shift) as f64) as usize;
    if number == 0.0 {
        return Ok(usize::MAX);
    }
    (bytes >= 1 << 20).then_some(bytes).ok_or("the least is 1M")
}

/// What to tell a user whose run has reached the limit.
pub fn limit_message(limit: usize) -> String {
    let megabytes = limit >> 20;
    format!("the memory limit of {megabytes} MB was reached; --memory-limit raises it")
}

#[cfg(test)]
mod tests {
    use super::parse_size;

    #[test]
    fn sizes_are_megabytes_unless_they_have_a_unit() {
        for text in ["1536", "1536M", "1536mb", "1.5G", "1.5 GiB", "1572864K"] {
            assert_eq!(parse_size(text), Ok(1536 << 20), "{text}");
        }
        assert_eq!(parse_size("0"), Ok(usize::MAX));
        for text in ["", "G", "-5", "12K", "5X", "1,5G", "nan", "inf"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }
}
