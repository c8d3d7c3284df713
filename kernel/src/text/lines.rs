//! From byte offsets to lines and columns.

use std::ops::Range;

/// Characters are counted ahead in blocks of this many bytes, so that many places on one huge line
/// do not each count it from the start.
const BLOCK: usize = 256;

/// The lines of a source. They end in LF, CRLF or CR.
///
/// ```
/// let lines = calculi_kernel::text::LineIndex::new("a\r\nλ b");
/// assert_eq!(lines.locate(6), (2, 3));
/// ```
#[derive(Debug)]
pub struct LineIndex<'s> {
    source: &'s str,
    starts: Vec<usize>,
    characters_before_block: Vec<usize>,
}

impl<'s> LineIndex<'s> {
    /// Finds the lines of `source`.
    pub fn new(source: &'s str) -> Self {
        let bytes = source.as_bytes();
        let mut starts = vec![source.len() - source.trim_start_matches('\u{FEFF}').len()];
        for (at, &byte) in bytes.iter().enumerate() {
            if byte == b'\n' || (byte == b'\r' && bytes.get(at + 1) != Some(&b'\n')) {
                starts.push(at + 1);
            }
        }
        let mut characters_before_block = vec![0];
        let mut total = 0;
        for block in bytes.chunks(BLOCK) {
            total += characters(block);
            characters_before_block.push(total);
        }
        Self { source, starts, characters_before_block }
    }

    /// The line and the column of a byte, both from 1. Columns count characters.
    pub fn locate(&self, offset: u32) -> (u32, u32) {
        let offset = (offset as usize).min(self.source.len()).max(self.starts[0]);
        let line = self.starts.partition_point(|&start| start <= offset);
        let column = self.characters_before(offset) - self.characters_before(self.starts[line - 1]);
        (line as u32, column as u32 + 1)
    }

    /// The bytes of a line, numbered from 1, without its ending. Past the last it is empty.
    pub fn line(&self, line: u32) -> Range<usize> {
        let start_of = |index: usize| self.starts.get(index).copied().unwrap_or(self.source.len());
        let index = line.saturating_sub(1) as usize;
        let (start, next) = (start_of(index), start_of(index + 1));
        start..start + self.source[start..next].trim_end_matches(['\n', '\r']).len()
    }

    fn characters_before(&self, offset: usize) -> usize {
        let block = offset / BLOCK;
        self.characters_before_block[block]
            + characters(&self.source.as_bytes()[block * BLOCK..offset])
    }
}

fn characters(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count()
}
