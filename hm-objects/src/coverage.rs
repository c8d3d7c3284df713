//! Finds a value that no arm of a `case` matches.
//!
//! The arms are the rows of a matrix. If the first column mentions every constructor of its type,
//! each is tried in turn. If not, only the rows that start with a wildcard matter.

use calculi_kernel::scratch::{Scratch, Stack};
use calculi_kernel::tree::Tree;
use calculi_kernel::{Budget, Meter, Metered, Symbol};
use rustc_hash::FxHashMap;

use crate::environment::Environment;
use crate::syntax::Pattern;
use crate::system_f::PatternNode;

/// What a pattern tests for at its top.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Test {
    Unit,
    Pair,
    Bool(bool),
    Int(Symbol),
    Constructor(Symbol),
}

/// The top of a missed value.
#[derive(Clone, Copy)]
enum Piece {
    Any,
    Test(Test),
    Number(usize),
}

#[derive(Clone, Copy)]
struct Row<'s> {
    /// `None` is a wildcard.
    cells: Stack<'s, Option<Pattern>>,
    /// How many cells are not wildcards. With none, the row matches everything.
    tests: usize,
}

struct Search<'s> {
    patterns: &'s Tree<PatternNode>,
    env: &'s Environment,
    scratch: &'s Scratch,
    meter: &'s mut Meter,
}

calculi_kernel::metered!(Search<'_>);

const BYTES_PER_NODE: usize = 64;
const LONGEST_EXAMPLE: usize = 200;

/// A pattern for values that none of `arms` matches. The arms must be well typed.
pub(crate) fn missing(
    arms: impl Iterator<Item = Pattern>,
    patterns: &Tree<PatternNode>,
    env: &Environment,
    scratch: &mut Scratch,
    meter: &mut Meter,
) -> Result<Option<String>, Budget> {
    scratch.reset();
    let mut search = Search { patterns, env, scratch, meter };
    let empty = Row { cells: Stack::EMPTY, tests: 0 };
    let rows = arms.map(|pattern| search.push(empty, Some(pattern))).collect();
    Ok(search.missed(rows, 1)?.map(|mut pieces| {
        let mut text = String::new();
        search.write(&mut pieces, false, &mut text);
        text
    }))
}

impl<'s> Search<'s> {
    /// `width` values that no row matches, with the top of the first one last.
    fn missed(&mut self, rows: Vec<Row<'s>>, width: usize) -> Result<Option<Vec<Piece>>, Budget> {
        self.meter.spend(4 * rows.len())?;
        self.meter.hold(self.scratch.allocated_bytes() / BYTES_PER_NODE)?;
        if rows.iter().any(|row| row.tests == 0) {
            return Ok(None);
        }
        if rows.is_empty() {
            return Ok(Some(vec![Piece::Any; width]));
        }
        let (mut tested, wildcards) = self.split(rows)?;
        let (piece, found) = match self.untested(&tested) {
            Ok(piece) => {
                drop(tested);
                let found = self.deeper(|search| search.missed(wildcards, width - 1))?;
                let fields = if let Piece::Test(test) = piece { self.arity(test) } else { 0 };
                (
                    piece,
                    found.map(|mut pieces| {
                        pieces.resize(pieces.len() + fields, Piece::Any);
                        pieces
                    }),
                )
            }
            Err(all) => match self.missed_under_any(&all, &mut tested, &wildcards, width)? {
                Some((test, pieces)) => (Piece::Test(test), Some(pieces)),
                None => return Ok(None),
            },
        };
        Ok(found.map(|mut pieces| {
            pieces.push(piece);
            pieces
        }))
    }

    fn missed_under_any(
        &mut self,
        tests: &[Test],
        tested: &mut FxHashMap<Test, Vec<Row<'s>>>,
        wildcards: &[Row<'s>],
        width: usize,
    ) -> Result<Option<(Test, Vec<Piece>)>, Budget> {
        for &test in tests {
            let arity = self.arity(test);
            self.meter.spend(arity * wildcards.len())?;
            self.meter.hold(arity * wildcards.len() / 4)?;
            let mut rows = tested.remove(&test).unwrap_or_default();
            rows.extend(
                wildcards.iter().map(|&row| (0..arity).fold(row, |row, _| self.push(row, None))),
            );
            if let Some(pieces) = self.deeper(|search| search.missed(rows, width - 1 + arity))? {
                return Ok(Some((test, pieces)));
            }
        }
        Ok(None)
    }

    /// Takes off the first column: the rows under each test, with its fields in front, and the rows
    /// that test nothing.
    fn split(&mut self, rows: Vec<Row<'s>>) -> Result<Split<'s>, Budget> {
        let (mut tested, mut wildcards): Split<'s> = Default::default();
        for row in rows {
            let Some((cell, cells)) = row.cells.pop() else { continue };
            let (test, fields) = match cell.map(|pattern| &self.patterns[pattern]) {
                Some(PatternNode::Unit) => (Test::Unit, &[][..]),
                Some(&PatternNode::Bool(truth)) => (Test::Bool(truth), &[][..]),
                Some(&PatternNode::Int(digits)) => (Test::Int(digits), &[][..]),
                Some(&PatternNode::Pair(left, right)) => (Test::Pair, &[left, right][..]),
                Some(PatternNode::Constructor(name, fields)) => {
                    (Test::Constructor(*name), &fields[..])
                }
                _ => {
                    wildcards.push(Row { cells, ..row });
                    continue;
                }
            };
            self.meter.spend(fields.len())?;
            let rest = Row { cells, tests: row.tests - 1 };
            let row = fields.iter().rev().fold(rest, |row, &field| self.push(row, Some(field)));
            tested.entry(test).or_default().push(row);
        }
        Ok((tested, wildcards))
    }

    fn push(&self, row: Row<'s>, cell: Option<Pattern>) -> Row<'s> {
        let cell = cell.filter(|&pattern| {
            !matches!(self.patterns[pattern], PatternNode::Wildcard | PatternNode::Variable(_))
        });
        Row {
            cells: row.cells.push(cell, self.scratch),
            tests: row.tests + usize::from(cell.is_some()),
        }
    }

    /// A top that the column does not test for, or else all the tests of its type.
    fn untested(&self, tested: &FxHashMap<Test, Vec<Row<'s>>>) -> Result<Piece, Vec<Test>> {
        let first_of = |mut all: Box<dyn Iterator<Item = Test> + '_>| {
            let mut seen = Vec::new();
            let absent = all.find(|test| {
                !tested.contains_key(test) || {
                    seen.push(*test);
                    false
                }
            });
            absent.map(Piece::Test).ok_or(seen)
        };
        match tested.keys().next() {
            None => Ok(Piece::Any),
            Some(&only @ (Test::Unit | Test::Pair)) => Err(vec![only]),
            Some(Test::Bool(_)) => first_of(Box::new([true, false].into_iter().map(Test::Bool))),
            Some(Test::Int(_)) => Ok(Piece::Number(self.least_untested_number(tested))),
            Some(&Test::Constructor(name)) => {
                let owner = self.env.constructor(name).map(|constructor| constructor.owner);
                let siblings = owner.and_then(|owner| self.env.variants.get(&owner));
                first_of(Box::new(siblings.into_iter().flatten().copied().map(Test::Constructor)))
            }
        }
    }

    fn least_untested_number(&self, tested: &FxHashMap<Test, Vec<Row<'s>>>) -> usize {
        let mut is_tested = vec![false; tested.len()];
        for test in tested.keys() {
            if let Test::Int(digits) = *test
                && let Ok(number) = self.env.names.text(digits).parse::<usize>()
                && number < is_tested.len()
            {
                is_tested[number] = true;
            }
        }
        is_tested.iter().take_while(|&&is_tested| is_tested).count()
    }

    fn arity(&self, test: Test) -> usize {
        match test {
            Test::Pair => 2,
            Test::Constructor(name) => self.env.constructor(name).map_or(0, |found| found.arity),
            Test::Unit | Test::Bool(_) | Test::Int(_) => 0,
        }
    }

    /// Each level writes something, so cutting the text short also bounds the recursion.
    fn write(&self, pieces: &mut Vec<Piece>, is_field: bool, text: &mut String) {
        let piece = pieces.pop().filter(|_| text.len() < LONGEST_EXAMPLE);
        match piece {
            None => text.push('…'),
            Some(Piece::Any) => text.push('_'),
            Some(Piece::Number(number)) => text.push_str(&number.to_string()),
            Some(Piece::Test(Test::Unit)) => text.push_str("unit"),
            Some(Piece::Test(Test::Bool(truth))) => text.push_str(&truth.to_string()),
            Some(Piece::Test(Test::Int(digits))) => text.push_str(self.env.names.text(digits)),
            Some(Piece::Test(Test::Pair)) => {
                for separator in ["(", ", "] {
                    text.push_str(separator);
                    self.write(pieces, false, text);
                }
                text.push(')');
            }
            Some(Piece::Test(test @ Test::Constructor(name))) => {
                let arity = self.arity(test);
                let (open, close) = if is_field && arity > 0 { ("(", ")") } else { ("", "") };
                text.extend([open, self.env.names.text(name)]);
                for _ in 0..arity {
                    if text.ends_with('…') {
                        break;
                    }
                    text.push(' ');
                    self.write(pieces, true, text);
                }
                text.push_str(close);
            }
        }
    }
}

type Split<'s> = (FxHashMap<Test, Vec<Row<'s>>>, Vec<Row<'s>>);
