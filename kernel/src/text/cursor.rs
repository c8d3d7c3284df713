//! A parser's view of the tokens, with recovery at items.

use logos::{Lexer, Logos};

use super::{LineIndex, Token, explain_stray, quoted};
use crate::{Budget, Code, Diagnostic, Limits, Meter, Metered, Span};

/// The words and directives of one calculus.
#[derive(Clone, Copy, Debug)]
pub struct Dialect {
    reserved: u32,
    directives: &'static [&'static str],
}

impl Dialect {
    /// A dialect that reserves `words` beside the common keywords. The words of other calculi are
    /// ordinary names in it.
    pub const fn new(mut words: &[Token], directives: &'static [&'static str]) -> Self {
        let mut reserved = 0;
        while let [word, rest @ ..] = words {
            if word.is_optional_word() {
                reserved |= 1 << *word as u8;
            }
            words = rest;
        }
        Self { reserved, directives }
    }
}

/// Why an item does not parse.
#[derive(Debug)]
pub struct SyntaxError(Box<Result<Diagnostic, Budget>>);

impl SyntaxError {
    /// An error in the parser's own words.
    pub fn new(at: Span, message: impl Into<String>) -> Self {
        Diagnostic::new(Code::Syntax, at, message).into()
    }

    /// Adds advice, unless there is some.
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        if let Ok(diagnostic) = self.0.as_mut() {
            diagnostic.help.get_or_insert_with(|| help.into());
        }
        self
    }
}

impl From<Diagnostic> for SyntaxError {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(Box::new(Ok(diagnostic)))
    }
}

impl From<Budget> for SyntaxError {
    fn from(budget: Budget) -> Self {
        Self(Box::new(Err(budget)))
    }
}

/// The result of a parser.
pub type Parsed<T> = Result<T, SyntaxError>;

/// The present token, and the way on.
#[derive(Debug)]
pub struct Cursor<'s> {
    lexer: Lexer<'s, Token>,
    dialect: Dialect,
    token: Token,
    span: Span,
    previous_end: u32,
    item_start: u32,
    meter: Meter,
}

impl<'s> Cursor<'s> {
    /// A cursor at the first token of `source`, which must be under 4 GiB.
    pub fn new(source: &'s str, dialect: Dialect) -> Self {
        let mut cursor = Self {
            lexer: Token::lexer(source),
            dialect,
            token: Token::EndOfFile,
            span: Span::default(),
            previous_end: 0,
            item_start: 0,
            meter: Meter::default(),
        };
        cursor.advance();
        cursor
    }

    /// Parses the whole of `source` as one phrase.
    pub fn parse_all<T>(
        source: &'s str,
        dialect: Dialect,
        limits: Limits,
        phrase: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Result<T, Box<Diagnostic>> {
        let mut cursor = Self::new(source, dialect);
        cursor.begin_item(limits);
        let parsed = phrase(&mut cursor).and_then(|parsed| {
            if cursor.at_end() { Ok(parsed) } else { Err(cursor.unexpected("the end of the text")) }
        });
        parsed.map_err(|error| {
            let mut diagnostic = cursor.recover(error);
            (diagnostic.line, diagnostic.column) =
                LineIndex::new(source).locate(diagnostic.span.start);
            Box::new(diagnostic)
        })
    }

    /// The present token.
    #[inline]
    pub fn token(&self) -> Token {
        self.token
    }

    /// Its place.
    #[inline]
    pub fn span(&self) -> Span {
        self.span
    }

    /// Its text.
    #[inline]
    pub fn text(&self) -> &'s str {
        self.lexer.slice()
    }

    /// The text of the item at hand, up to the present token.
    pub fn item_so_far(&self) -> &'s str {
        self.lexer
            .source()
            .get(self.item_start as usize..self.span.start as usize)
            .unwrap_or_default()
    }

    /// The tokens after the present one.
    pub fn lookahead(&self) -> impl Iterator<Item = Token> + use<'s> {
        let (mut lexer, dialect) = (self.lexer.clone(), self.dialect);
        std::iter::repeat_with(move || next_token(&mut lexer, dialect))
    }

    /// The token after the present one.
    pub fn peek(&self) -> Token {
        next_token(&mut self.lexer.clone(), self.dialect)
    }

    /// From the start of `first` to the end of the last token that was passed.
    #[inline]
    pub fn since(&self, first: Span) -> Span {
        Span::new(first.start, self.previous_end)
    }

    /// Passes the present token, and gives its place.
    #[inline]
    pub fn advance(&mut self) -> Span {
        let passed = self.span;
        self.previous_end = passed.end;
        self.token = next_token(&mut self.lexer, self.dialect);
        let range = self.lexer.span();
        self.span = Span::new(range.start as u32, range.end as u32);
        passed
    }

    /// Whether the present token is `token`.
    #[inline]
    pub fn at(&self, token: Token) -> bool {
        self.token == token
    }

    /// Whether the source is used up.
    pub fn at_end(&self) -> bool {
        self.at(Token::EndOfFile)
    }

    /// Passes `token` if it is there.
    #[inline]
    pub fn eat(&mut self, token: Token) -> bool {
        let found = self.at(token);
        if found {
            self.advance();
        }
        found
    }

    /// Passes `token`, which must be there.
    #[inline]
    pub fn expect(&mut self, token: Token) -> Parsed<Span> {
        if self.at(token) { Ok(self.advance()) } else { Err(self.missing(token).into()) }
    }

    /// Passes `token`, which must be there to close what was opened at `opening`.
    #[inline]
    pub fn close(&mut self, token: Token, opening: Span) -> Parsed<Span> {
        if self.at(token) { Ok(self.advance()) } else { Err(self.unclosed(token, opening)) }
    }

    #[cold]
    fn unclosed(&self, token: Token, opening: Span) -> SyntaxError {
        self.missing(token).with_related(opening, "to go with this").into()
    }

    #[cold]
    fn missing(&self, token: Token) -> Diagnostic {
        self.describe_unexpected(&quoted(token.spelling().unwrap_or_default()))
    }

    /// The error for a present token that is not `expected`, such as "a type".
    #[cold]
    pub fn unexpected(&self, expected: &str) -> SyntaxError {
        self.describe_unexpected(expected).into()
    }

    fn describe_unexpected(&self, expected: &str) -> Diagnostic {
        if self.at(Token::Stray)
            && let Some(character) = self.text().chars().next()
        {
            return explain_stray(character, self.span);
        }
        // In UTF-16 without a mark, the first letter is a token and a NUL follows it.
        if self.lexer.remainder().starts_with('\0') {
            return explain_stray('\0', self.span);
        }
        let item_is_over = self.at_item_boundary() && self.span.start != self.item_start;
        let found = match self.token {
            Token::EndOfFile => "the end of the file".to_owned(),
            _ if item_is_over => format!("{}, which starts the next item", quoted(self.text())),
            _ => quoted(self.text()),
        };
        // What is missing belongs to this item, so point at its end and not at the next one.
        let at =
            if item_is_over { Span::new(self.previous_end, self.previous_end) } else { self.span };
        Diagnostic::new(Code::Syntax, at, format!("expected {expected}, found {found}"))
            .with_label(format!("expected {expected}"))
    }

    /// Passes a directive of the dialect, and gives it with its `#`.
    pub fn directive(&mut self) -> Parsed<&'s str> {
        let text = self.text();
        if !self.at(Token::Directive) {
            return Err(self.unexpected("an item, such as `def`, `val`, `type` or a directive"));
        }
        if !self.dialect.directives.contains(&text) {
            let message = format!("this calculus has no directive {}", quoted(text));
            let known = self.dialect.directives.join(", ");
            return Err(SyntaxError::new(self.span, message).with_help(format!("it has {known}")));
        }
        self.advance();
        Ok(text)
    }

    /// Whether an item starts here, or the source ends.
    pub fn at_item_boundary(&self) -> bool {
        use Token::{Data, Def, Directive, EndOfFile, Measure, Qualif, Type, Val};
        matches!(self.token, Type | Data | Val | Def | Measure | Qualif | Directive | EndOfFile)
    }

    /// Parsing is linear, so only its depth is limited.
    pub(crate) fn begin_item(&mut self, limits: Limits) -> Span {
        self.meter = Meter::new(Limits { work: u64::MAX, ..limits });
        self.item_start = self.span.start;
        self.span
    }

    /// Fails unless the item ends here.
    pub fn end_item(&self) -> Parsed<()> {
        if self.at_item_boundary() { Ok(()) } else { Err(self.unexpected("the end of the item")) }
    }

    /// Words `error` and skips to the next item.
    pub(crate) fn recover(&mut self, error: SyntaxError) -> Diagnostic {
        let limits = self.meter.limits();
        let diagnostic =
            error.0.unwrap_or_else(|budget| Diagnostic::limit(self.span, limits.exceeded(budget)));
        if self.span.start == self.item_start {
            self.advance();
        }
        while !self.at_item_boundary() {
            self.advance();
        }
        diagnostic
    }
}

impl Metered for Cursor<'_> {
    #[inline]
    fn meter(&mut self) -> &mut Meter {
        &mut self.meter
    }
}

#[inline]
fn next_token(lexer: &mut Lexer<'_, Token>, dialect: Dialect) -> Token {
    match lexer.next() {
        Some(Ok(word)) if word.is_optional_word() && dialect.reserved & 1 << word as u8 == 0 => {
            // A sign such as `∃` is no name, even where its word is.
            if lexer.slice().is_ascii() { Token::Lower } else { Token::Stray }
        }
        Some(Ok(token)) => token,
        Some(Err(())) => Token::Stray,
        None => Token::EndOfFile,
    }
}
