//! Values and computations. One grammar reads both, and each place then asks for its sort.

use calculi_kernel::text::{Parsed, Parser as _, SyntaxError, Token};
use calculi_kernel::tree::List;
use calculi_kernel::types::TypeParser;
use calculi_kernel::{Metered, Span};

use super::Parser;
use crate::syntax::{Call, Link, Term, TermNode, Type};
use crate::types::Polarity;

impl Parser<'_, '_> {
    /// A term that no argument list may follow.
    pub(crate) fn term(&mut self) -> Parsed<Term> {
        let term = self.nested(Self::form)?;
        self.no_call_follows().map(|()| term)
    }

    fn no_call_follows(&self) -> Parsed<()> {
        if self.cursor.at(Token::LeftParen) {
            let error = SyntaxError::new(
                self.cursor.span(),
                "a call can stand only on the right of a `let`",
            );
            return Err(error.with_help("name its result: `let y = f(x); return y`"));
        }
        Ok(())
    }

    pub(super) fn value(&mut self) -> Parsed<Term> {
        let term = self.term()?;
        self.of_sort(term, Polarity::Positive)
    }

    fn computation(&mut self) -> Parsed<Term> {
        let term = self.term()?;
        self.of_sort(term, Polarity::Negative)
    }

    fn of_sort(&self, term: Term, expected: Polarity) -> Parsed<Term> {
        if self.syntax.terms[term].polarity() == expected {
            return Ok(term);
        }
        let (message, help) = crate::error::wrong_sort(expected);
        Err(SyntaxError::new(self.syntax.terms.span(term), message).with_help(help))
    }

    #[inline]
    fn add(&mut self, node: TermNode, start: Span) -> Term {
        self.syntax.terms.add(node, self.cursor.since(start))
    }

    fn form(&mut self) -> Parsed<Term> {
        let start = self.cursor.span();
        let node = match self.cursor.token() {
            Token::Lower => TermNode::Variable(self.lower()?.symbol),
            Token::Number => TermNode::Int(self.number()?),
            Token::Let => return self.lets(),
            _ if self.cursor.eat(Token::Unit) => TermNode::Unit,
            _ if self.cursor.eat(Token::True) => TermNode::Bool(true),
            _ if self.cursor.eat(Token::False) => TermNode::Bool(false),
            _ if self.cursor.eat(Token::Return) => TermNode::Return(self.value()?),
            _ if self.cursor.eat(Token::Lambda) => return self.parameters(start),
            _ if self.cursor.eat(Token::BigLambda) => return self.type_parameters(start),
            _ if self.cursor.eat(Token::LeftParen) => return self.parenthesised(start),
            _ if self.cursor.eat(Token::LeftBrace) => {
                let body = self.computation()?;
                self.cursor.close(Token::RightBrace, start)?;
                TermNode::Thunk(body)
            }
            _ => return Err(self.cursor.unexpected("a value or a computation")),
        };
        Ok(self.add(node, start))
    }

    fn parameters(&mut self, start: Span) -> Parsed<Term> {
        let (name, annotation) = self.parameter(Self::ty)?;
        let body = self.rest_of_lambda(Self::parameters, Self::computation)?;
        Ok(self.add(TermNode::Lambda(name.symbol, annotation, body), start))
    }

    fn type_parameters(&mut self, start: Span) -> Parsed<Term> {
        let name = self.lower()?;
        let body = self.rest_of_lambda(Self::type_parameters, Self::computation)?;
        Ok(self.add(TermNode::TypeLambda(name.symbol, body), start))
    }

    fn parenthesised(&mut self, start: Span) -> Parsed<Term> {
        let mut term = self.term()?;
        let polarity = self.syntax.terms[term].polarity();
        let node = if self.cursor.eat(Token::Comma) {
            Some(TermNode::Pair(self.of_sort(term, Polarity::Positive)?, self.value()?))
        } else {
            self.after(Token::Colon, Self::ty)?.map(|ty| TermNode::Annotated(polarity, term, ty))
        };
        self.cursor.close_pair(start)?;
        if let Some(node) = node {
            term = self.add(node, start);
        }
        while polarity == Polarity::Negative && self.cursor.at(Token::LeftBracket) {
            let types = self.type_arguments()?;
            term = self.add(TermNode::TypeApply(term, types), start);
        }
        Ok(term)
    }

    /// `[P1, .., Pk]`
    fn type_arguments(&mut self) -> Parsed<List<Type>> {
        let opening = self.cursor.advance();
        let types = self.separated(Token::Comma, Self::ty)?;
        self.cursor.close(Token::RightBracket, opening)?;
        Ok(self.syntax.type_arguments.add(types))
    }

    fn lets(&mut self) -> Parsed<Term> {
        self.let_chain(Self::computation, |node| match node {
            TermNode::Let(_, link) => Some(link),
            _ => None,
        })
    }

    pub(super) fn one_let(&mut self, previous: Option<Term>) -> Parsed<Term> {
        let start = self.cursor.advance();
        let (link, right_side) = if self.cursor.eat(Token::Exists) {
            self.unpacking()?
        } else if self.cursor.at(Token::LeftParen) {
            let [left, right] = self.two_names()?;
            let (pair, span) = self.right_side()?;
            (Link::Pair(left.symbol, right.symbol, pair), span)
        } else {
            self.binding()?
        };
        if !self.cursor.eat(Token::In) {
            self.cursor.close(Token::Semicolon, start)?;
        }
        let link = self.syntax.links.add(link, right_side);
        Ok(self.add(TermNode::Let(link, previous.unwrap_or(self.syntax.terms.next_id())), start))
    }

    fn right_side(&mut self) -> Parsed<(Term, Span)> {
        self.cursor.expect(Token::Equals)?;
        let value = self.value()?;
        Ok((value, self.syntax.terms.span(value)))
    }

    /// `(n m, x) = v`
    fn unpacking(&mut self) -> Parsed<(Link, Span)> {
        let opening = self.cursor.expect(Token::LeftParen)?;
        let first = self.lower()?;
        let others = self.lowers()?;
        let hidden = self.syntax.names.add([first].into_iter().chain(others));
        self.cursor.expect(Token::Comma)?;
        let name = self.lower()?;
        self.cursor.close(Token::RightParen, opening)?;
        let (package, span) = self.right_side()?;
        Ok((Link::Unpack(hidden, name.symbol, package), span))
    }

    /// `x [: P] = ` and a value, a computation or a call.
    #[inline]
    fn binding(&mut self) -> Parsed<(Link, Span)> {
        let name = self.lower()?.symbol;
        let annotation = self.after(Token::Colon, Self::ty)?;
        self.cursor.expect_definition()?;
        let start = self.cursor.span();
        let term = self.nested(Self::form)?;
        if !matches!(self.cursor.token(), Token::LeftParen | Token::LeftBracket) {
            return Ok((self.syntax.binding(name, annotation, term), self.cursor.since(start)));
        }
        let callee = self.of_sort(term, Polarity::Positive)?;
        let types =
            if self.cursor.at(Token::LeftBracket) { self.type_arguments()? } else { List::EMPTY };
        let opening = self.cursor.expect(Token::LeftParen)?;
        let arguments = match self.cursor.at(Token::RightParen) {
            true => Vec::new(),
            false => self.separated(Token::Comma, Self::value)?,
        };
        self.cursor.close(Token::RightParen, opening)?;
        let arguments = self.syntax.arguments.add(arguments);
        Ok((
            Link::Call(Call { name, annotation, callee, types, arguments }),
            self.cursor.since(start),
        ))
    }
}
