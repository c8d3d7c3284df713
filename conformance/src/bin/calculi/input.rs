//! Reads the files that the command line names.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use calculi_conformance::Calculus;
use calculi_kernel::text;

/// Far past any source, and it keeps an endless stream from filling the memory.
pub(crate) const LARGEST_FILE: u64 = 1 << 30;

/// A source, ready to check.
#[derive(Debug)]
pub(crate) struct Input {
    pub(crate) calculus: Calculus,
    pub(crate) source: String,
}

/// The file's name in messages.
pub(crate) fn name(path: &Path) -> Cow<'_, str> {
    path.to_string_lossy()
}

/// The contents of a file, or of standard input for `-`.
pub(crate) fn bytes(path: &Path) -> Result<Vec<u8>, String> {
    let read = || -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        if path == Path::new("-") {
            io::stdin().take(LARGEST_FILE + 1).read_to_end(&mut bytes)?;
        } else {
            let file = File::open(path)?;
            bytes.try_reserve_exact(file.metadata()?.len().min(LARGEST_FILE) as usize + 1)?;
            file.take(LARGEST_FILE + 1).read_to_end(&mut bytes)?;
        }
        if bytes.len() as u64 > LARGEST_FILE {
            return Err(io::Error::other("it is larger than 1 GiB"));
        }
        Ok(bytes)
    };
    read().map_err(|error| {
        no_file(path).unwrap_or_else(|| format!("cannot read {}: {error}", name(path)))
    })
}

/// What `path` is, if it is clearly no file.
fn no_file(path: &Path) -> Option<String> {
    let name = name(path);
    if path.is_dir() {
        return Some(format!("{name} is a folder: name the files in it"));
    }
    let is_flag = name.starts_with(['‐', '‑', '‒', '–', '—', '−']) && !path.exists();
    is_flag.then(|| {
        format!("`{name}` starts with a typographic dash: a flag starts with the ASCII `--`")
    })
}

/// A source and its calculus, which is `chosen` or else told by the file ending.
pub(crate) fn read(path: &Path, chosen: Option<Calculus>) -> Result<Input, String> {
    let Some(calculus) = chosen.or_else(|| Calculus::of_file(path)) else {
        return Err(no_file(path).unwrap_or_else(|| unknown_calculus(path)));
    };
    Ok(Input { calculus, source: text::decode_owned(bytes(path)?) })
}

fn unknown_calculus(path: &Path) -> String {
    let list = |part: fn(Calculus) -> &'static str, separator: &str| {
        Calculus::ALL.iter().map(|&calculus| part(calculus)).collect::<Vec<_>>().join(separator)
    };
    let flag = format!("--calculus {}", list(Calculus::key, "|"));
    if path == Path::new("-") {
        return format!("standard input has no file ending to tell its calculus: pass {flag}");
    }
    let endings = list(Calculus::file_ending, ", .");
    format!("the file ending of {} names no calculus: use .{endings}, or pass {flag}", name(path))
}
