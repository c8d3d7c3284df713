//! Conformance tables, and the errors of a malformed one.

use std::collections::HashSet;
use std::fmt;
use std::ops::Range;

use calculi_kernel::text::{self, LineIndex};
use calculi_kernel::{Code, Span};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::Calculus;

/// A file of cases.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Table {
    /// The file's name.
    pub file: String,
    /// Its cases, in order.
    pub cases: Vec<Case>,
}

/// One question, put to one calculus or to several.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Case {
    /// Unique in its table.
    pub name: String,
    /// What it shows.
    pub about: Option<String>,
    /// The paper or project that the idea came from.
    pub origin: Option<String>,
    /// Where it starts in its table.
    pub line: u32,
    /// One for each calculus that it speaks about.
    pub columns: Vec<Column>,
}

/// A case as it is put to one calculus.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Column {
    /// The calculus.
    pub calculus: Calculus,
    /// The program.
    pub source: String,
    /// The right answer.
    pub expectation: Expectation,
}

/// The right answer for a column.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Expectation {
    /// No diagnostics, and exactly these result lines, up to the names of bound variables.
    Lines(Vec<String>),
    /// No diagnostics.
    Accept,
    /// The first diagnostic has one of these codes, and stands on this line if one is given.
    #[non_exhaustive]
    Reject {
        /// The codes.
        codes: Vec<Code>,
        /// The line in the source.
        line: Option<u32>,
    },
}

/// Why a table is malformed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TableError {
    /// The file's name.
    pub file: String,
    /// The line, from 1.
    pub line: u32,
    /// The key at fault, such as `hm.expect`. It is empty where the line has none.
    pub key: String,
    /// What is wrong.
    pub message: String,
}

impl fmt::Display for TableError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}: ", self.file, self.line)?;
        if !self.key.is_empty() {
            write!(out, "key {}: ", text::quoted(&self.key))?;
        }
        out.write_str(&self.message)
    }
}

impl std::error::Error for TableError {}

macro_rules! embedded {
    ($($file:literal),* $(,)?) => { [$(($file, include_bytes!(concat!("../tables/", $file)).as_slice())),*] };
}

impl Table {
    /// The tables that ship with this crate.
    pub fn built_in() -> Result<Vec<Self>, TableError> {
        let files = embedded![
            "across.toml",
            "hm.toml",
            "hm-random.toml",
            "polarized.toml",
            "polarized-random.toml",
            "linear.toml",
            "linear-random.toml",
            "liquid.toml",
            "liquid-random.toml"
        ];
        files.into_iter().map(|(file, bytes)| Self::parse(file, bytes)).collect()
    }

    /// Reads a table, in any encoding and with any line ends that a source may have.
    pub fn parse(file: &str, bytes: &[u8]) -> Result<Self, TableError> {
        let text = text::decode_lines(bytes);
        // TOML allows only ASCII spaces between its tokens, and in a source all spaces are alike.
        let text = text.replace(|c: char| c.is_whitespace() && !c.is_ascii(), " ");
        let reader = Reader { file, text: &text, lines: LineIndex::new(&text) };
        let root = DeTable::parse(&text).map_err(|error| reader.syntax_error(&error))?;
        Ok(Self { file: file.to_owned(), cases: reader.cases(root.get_ref())? })
    }
}

type Value<'t> = Spanned<DeValue<'t>>;
type Read<T> = Result<T, TableError>;

struct Reader<'r> {
    file: &'r str,
    text: &'r str,
    lines: LineIndex<'r>,
}

impl Reader<'_> {
    fn line(&self, at: Range<usize>) -> u32 {
        self.lines.locate(Span::from(at).start).0
    }

    fn error(&self, at: Range<usize>, key: &str, message: impl Into<String>) -> TableError {
        TableError {
            file: self.file.to_owned(),
            line: self.line(at),
            key: key.to_owned(),
            message: message.into(),
        }
    }

    fn syntax_error(&self, error: &toml::de::Error) -> TableError {
        let at = error.span().unwrap_or_default();
        let line = self.lines.line(self.line(at.clone()));
        let key = self.text[line.clone()].split_once('=').map_or("", |(key, _)| key.trim());
        let rest = self.text.get(at.start..line.end).unwrap_or_default();
        let cause = match rest.chars().find(|&c| c == '\0' || !(c.is_ascii() || c.is_alphabetic()))
        {
            Some(stray) => format!("; {}", text::explain_stray(stray, Span::default()).message),
            None => String::new(),
        };
        self.error(at, key, format!("{}{cause}", error.message().trim()))
    }

    fn cases(&self, root: &DeTable<'_>) -> Read<Vec<Case>> {
        self.only_keys(root, "", &["case"])?;
        let Some(cases) = root.get("case") else {
            return Err(self.error(0..0, "case", "the table has no `[[case]]`"));
        };
        let DeValue::Array(list) = cases.get_ref() else {
            return Err(self.error(cases.span(), "case", "write each case as `[[case]]`"));
        };
        let mut names = HashSet::new();
        list.iter().map(|case| self.case(case, &mut names)).collect()
    }

    fn case(&self, case: &Value<'_>, names: &mut HashSet<String>) -> Read<Case> {
        let keys = self.table(case, "case")?;
        self.only_keys(
            keys,
            "",
            &["name", "about", "origin", "source", "hm", "polarized", "linear", "liquid"],
        )?;
        let optional = |key: &str| keys.get(key).map(|value| self.string(value, key)).transpose();
        let name = optional("name")?
            .ok_or_else(|| self.error(case.span(), "name", "the case has no name"))?;
        if !names.insert(name.clone()) {
            let message = format!("an earlier case is also called {}", text::quoted(&name));
            return Err(self.error(keys.get("name").unwrap_or(case).span(), "name", message));
        }
        let source = optional("source")?;
        let column = |&calculus: &Calculus| {
            keys.get(calculus.key()).map(|column| self.column(calculus, column, source.as_deref()))
        };
        let columns: Vec<Column> = Calculus::ALL.iter().filter_map(column).collect::<Read<_>>()?;
        if columns.is_empty() {
            return Err(self.error(
                case.span(),
                "case",
                "the case has no column, such as `hm.accept = true`",
            ));
        }
        Ok(Case {
            name,
            about: optional("about")?,
            origin: optional("origin")?,
            line: self.line(case.span()),
            columns,
        })
    }

    fn column(&self, calculus: Calculus, column: &Value<'_>, shared: Option<&str>) -> Read<Column> {
        let keys = self.table(column, calculus.key())?;
        let path = |key: &str| format!("{calculus}.{key}");
        self.only_keys(keys, &path(""), &["source", "expect", "accept", "reject", "line"])?;
        let source = match (keys.get("source"), shared) {
            (Some(own), _) => self.string(own, &path("source"))?,
            (None, Some(shared)) => shared.to_owned(),
            (None, None) => {
                return Err(self.error(column.span(), &path("source"), "the column has no source"));
            }
        };
        let line = keys.get("line");
        let expectation = match (keys.get("expect"), keys.get("accept"), keys.get("reject"), line) {
            (Some(lines), None, None, None) => {
                Expectation::Lines(self.strings(lines, &path("expect"))?)
            }
            (None, Some(accept), None, None) => match accept.get_ref() {
                DeValue::Boolean(true) => Expectation::Accept,
                _ => {
                    return Err(self.error(
                        accept.span(),
                        &path("accept"),
                        "it must be `true`; else use `reject`",
                    ));
                }
            },
            (None, None, Some(codes), _) => Expectation::Reject {
                codes: self.codes(codes, &path("reject"))?,
                line: line.map(|line| self.line_number(line, &path("line"))).transpose()?,
            },
            (_, _, None, Some(line)) => {
                return Err(self.error(line.span(), &path("line"), "it goes only with `reject`"));
            }
            _ => {
                let message = "a column has exactly one of `expect`, `accept` and `reject`";
                return Err(self.error(column.span(), calculus.key(), message));
            }
        };
        Ok(Column { calculus, source, expectation })
    }

    fn only_keys(&self, table: &DeTable<'_>, prefix: &str, known: &[&str]) -> Read<()> {
        let unknown = table.keys().filter(|key| !known.contains(&key.get_ref().as_ref()));
        match unknown.min_by_key(|key| key.span().start) {
            Some(key) => {
                let message = format!("unknown key; the keys here are {}", known.join(", "));
                Err(self.error(key.span(), &format!("{prefix}{}", key.get_ref()), message))
            }
            None => Ok(()),
        }
    }

    fn table<'v, 't>(&self, value: &'v Value<'t>, key: &str) -> Read<&'v DeTable<'t>> {
        value
            .get_ref()
            .as_table()
            .ok_or_else(|| self.error(value.span(), key, "it must hold keys of its own"))
    }

    fn string(&self, value: &Value<'_>, key: &str) -> Read<String> {
        let text = value.get_ref().as_str().map(str::to_owned);
        let text = text.ok_or_else(|| self.error(value.span(), key, "it must be a string"))?;
        // A legacy byte changes the case, unless it stands in prose or in a comment of the source.
        let is_damaged = |text: &str| text.contains(char::REPLACEMENT_CHARACTER);
        if !matches!(key, "about" | "origin")
            && self.text.get(value.span()).is_some_and(is_damaged)
            && text::tokens(&text).any(|(_, at)| is_damaged(&text[at.range()]))
        {
            let stray = text::explain_stray(char::REPLACEMENT_CHARACTER, Span::default());
            return Err(self.error(value.span(), key, stray.message));
        }
        Ok(text)
    }

    fn strings(&self, value: &Value<'_>, key: &str) -> Read<Vec<String>> {
        let list = value.get_ref().as_array();
        let list =
            list.ok_or_else(|| self.error(value.span(), key, "it must be a list of strings"))?;
        list.iter().map(|element| self.string(element, key)).collect()
    }

    fn codes(&self, value: &Value<'_>, key: &str) -> Read<Vec<Code>> {
        let names = if value.get_ref().is_array() {
            self.strings(value, key)?
        } else {
            vec![self.string(value, key)?]
        };
        let known = || Code::ALL.iter().map(|code| code.as_str()).collect::<Vec<_>>().join(", ");
        if names.is_empty() {
            return Err(self.error(value.span(), key, format!("it needs a code: {}", known())));
        }
        let code = |name: &String| {
            let unknown =
                || format!("{} is no error code; they are {}", text::quoted(name), known());
            Code::from_name(name).ok_or_else(|| self.error(value.span(), key, unknown()))
        };
        names.iter().map(code).collect()
    }

    fn line_number(&self, value: &Value<'_>, key: &str) -> Read<u32> {
        let integer = value.get_ref().as_integer();
        let number =
            integer.and_then(|integer| u32::from_str_radix(integer.as_str(), integer.radix()).ok());
        number
            .filter(|&line| line > 0)
            .ok_or_else(|| self.error(value.span(), key, "it must be a line number, from 1"))
    }
}
