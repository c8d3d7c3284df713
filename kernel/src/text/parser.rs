//! The pieces of grammar that every calculus spells alike.

use super::{Cursor, Operator, Parsed, SyntaxError, Token, composed};
use crate::{Interner, Metered, Name, Span, Symbol};

/// A parser: a cursor, and somewhere to keep names.
pub trait Parser<'s>: Metered {
    /// The cursor and the interner.
    fn parts(&mut self) -> (&mut Cursor<'s>, &mut Interner);

    /// The cursor.
    #[inline]
    fn cursor(&mut self) -> &mut Cursor<'s> {
        self.parts().0
    }

    /// Passes a token of the kind `token`, and interns its text. An accent gives the same name
    /// whether it was saved with its letter or after it.
    #[inline]
    fn word(&mut self, token: Token, expected: &str) -> Parsed<Name> {
        let (cursor, names) = self.parts();
        if !cursor.at(token) {
            return Err(cursor.no_word(token, expected));
        }
        let text = cursor.text();
        let symbol = names.get(text).unwrap_or_else(|| intern_composed(text, names));
        Ok(Name { symbol, span: cursor.advance() })
    }

    /// A name that does not start with a capital.
    #[inline]
    fn lower(&mut self) -> Parsed<Name> {
        self.word(Token::Lower, "a name that does not start with a capital")
    }

    /// A name that starts with a capital.
    #[inline]
    fn upper(&mut self) -> Parsed<Name> {
        self.word(Token::Upper, "a name that starts with a capital")
    }

    /// Any number of names that do not start with a capital.
    fn lowers(&mut self) -> Parsed<Vec<Name>> {
        let mut list = Vec::new();
        while self.cursor().at(Token::Lower) {
            list.push(self.lower()?);
        }
        Ok(list)
    }

    /// Skips the rest of a `data` item that failed, and gives every name in it that may be a
    /// constructor.
    fn skip_constructors(&mut self) -> Vec<Symbol> {
        let mut skipped = Vec::new();
        while !self.cursor().at_item_boundary() {
            match self.cursor().token() {
                Token::Upper => skipped.extend(self.upper().map(|name| name.symbol)),
                _ => drop(self.cursor().advance()),
            }
        }
        skipped
    }

    /// A number, as its digits without leading zeros. It may be of any size.
    fn number(&mut self) -> Parsed<Symbol> {
        let (cursor, names) = self.parts();
        if !cursor.at(Token::Number) {
            return Err(cursor.unexpected("a number"));
        }
        let digits = cursor.text().trim_start_matches('0');
        cursor.advance();
        Ok(names.intern(if digits.is_empty() { "0" } else { digits }))
    }

    /// `x`, or `(x : T)`
    #[inline]
    fn parameter<T>(
        &mut self,
        ty: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<(Name, Option<T>)> {
        let opening = self.cursor().span();
        if !self.cursor().eat(Token::LeftParen) {
            return Ok((self.lower()?, None));
        }
        let name = self.lower()?;
        self.cursor().expect(Token::Colon)?;
        let ty = ty(self)?;
        self.cursor().close(Token::RightParen, opening)?;
        Ok((name, Some(ty)))
    }

    /// What follows a parameter of a lambda: `more` if another is there, or else the dot and `body`.
    #[inline]
    fn rest_of_lambda<T>(
        &mut self,
        more: impl FnOnce(&mut Self, Span) -> Parsed<T>,
        body: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        if matches!(self.cursor().token(), Token::Lower | Token::LeftParen) {
            let start = self.cursor().span();
            return self.nested(|parser| more(parser, start));
        }
        self.cursor().expect_lambda_dot()?;
        body(self)
    }

    /// `(x, y)`
    fn two_names(&mut self) -> Parsed<[Name; 2]> {
        let opening = self.cursor().expect(Token::LeftParen)?;
        let left = self.lower()?;
        self.cursor().expect(Token::Comma)?;
        let right = self.lower()?;
        self.cursor().close_pair(opening)?;
        Ok([left, right])
    }

    /// `(e)`, `(e, e)` or `(e : T)`. For the last two, `node` gets the first term, and the second term
    /// or the type.
    #[inline]
    fn pair_or_annotation<E, T>(
        &mut self,
        term: impl Fn(&mut Self) -> Parsed<E>,
        ty: impl FnOnce(&mut Self) -> Parsed<T>,
        node: impl FnOnce(&mut Self, E, Result<E, T>) -> E,
    ) -> Parsed<E> {
        let start = self.cursor().expect(Token::LeftParen)?;
        let first = term(self)?;
        let rest = match self.after(Token::Comma, term)? {
            Some(second) => Some(Ok(second)),
            None => self.after(Token::Colon, ty)?.map(Err),
        };
        self.cursor().close_pair(start)?;
        Ok(match rest {
            Some(rest) => node(self, first, rest),
            None => first,
        })
    }

    /// `if a then b else c`
    fn if_then_else<T>(&mut self, term: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<(T, T, T)> {
        let start = self.cursor().expect(Token::If)?;
        let condition = term(self)?;
        self.cursor().close(Token::Then, start)?;
        let yes = term(self)?;
        self.cursor().close(Token::Else, start)?;
        Ok((condition, yes, term(self)?))
    }

    /// `case e of | arm | .. | arm end`. The first `|` is optional.
    fn case_of<T, A>(
        &mut self,
        term: impl FnOnce(&mut Self) -> Parsed<T>,
        arm: impl FnMut(&mut Self) -> Parsed<A>,
    ) -> Parsed<(T, Vec<A>)> {
        let start = self.cursor().expect(Token::Case)?;
        let scrutinee = term(self)?;
        self.cursor().close(Token::Of, start)?;
        self.cursor().eat(Token::Bar);
        let arms = self.separated(Token::Bar, arm)?;
        self.cursor().close(Token::End, start)?;
        Ok((scrutinee, arms))
    }

    /// One or more of `element`, with `separator` between them.
    fn separated<T>(
        &mut self,
        separator: Token,
        mut element: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut list = vec![element(self)?];
        while self.cursor().eat(separator) {
            list.push(element(self)?);
        }
        Ok(list)
    }

    /// `element`, if `token` is there to introduce it.
    #[inline]
    fn after<T>(
        &mut self,
        token: Token,
        element: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<Option<T>> {
        if self.cursor().eat(token) { element(self).map(Some) } else { Ok(None) }
    }
}

#[inline(never)]
fn intern_composed(text: &str, names: &mut Interner) -> Symbol {
    names.intern(&composed(text))
}

/// Tokens that people often get wrong, each with its advice.
impl Cursor<'_> {
    #[cold]
    fn no_word(&self, wanted: Token, expected: &str) -> SyntaxError {
        let is_keyword = self.token().spelling() == Some(self.text())
            && self.text().starts_with(|first: char| first.is_ascii_lowercase());
        if wanted == Token::Lower && is_keyword && !self.at_item_boundary() {
            let help = format!("`{}` is reserved in this calculus", self.text());
            return self.unexpected("a name").with_help(help);
        }
        self.unexpected(expected)
    }

    /// Passes the `=` of a binding.
    #[inline]
    pub fn expect_definition(&mut self) -> Parsed<Span> {
        let help = "parameters go in a lambda, on the right of the `=`";
        self.expect_or_advise(Token::Equals, Token::Lower, help)
    }

    /// Passes the `.` of a lambda.
    #[inline]
    pub fn expect_lambda_dot(&mut self) -> Parsed<Span> {
        self.expect_or_advise(Token::Dot, Token::Arrow, r"a lambda is written `\x. body`")
    }

    #[inline]
    fn expect_or_advise(&mut self, token: Token, slip: Token, help: &str) -> Parsed<Span> {
        self.expect(token)
            .map_err(|error| if self.at(slip) { error.with_help(help) } else { error })
    }

    /// Passes the `)` of what may be a pair.
    #[inline]
    pub fn close_pair(&mut self, opening: Span) -> Parsed<Span> {
        let help = "there are only pairs: write `(a, (b, c))`";
        self.close(Token::RightParen, opening)
            .map_err(|error| if self.at(Token::Comma) { error.with_help(help) } else { error })
    }

    /// Fails at a comparison that follows another.
    pub fn forbid_comparison(&self) -> Parsed<()> {
        if Operator::from_token(self.token()).is_some_and(Operator::is_comparison) {
            let error = SyntaxError::new(self.span(), "comparisons do not chain");
            return Err(error.with_help("write `a < b && b < c`, or add parentheses"));
        }
        Ok(())
    }

    /// The error for a lambda or an `if` that stands where an argument could.
    #[cold]
    pub fn bare_argument(&self) -> SyntaxError {
        let message = format!("an argument that starts with `{}` needs parentheses", self.text());
        SyntaxError::new(self.span(), message)
    }
}
