//! Patterns.

use calculi_kernel::text::{Parsed, Parser as _, Token};
use calculi_kernel::{Metered, Span};

use super::Parser;
use crate::syntax::Pattern;
use crate::system_f::PatternNode;

impl Parser<'_, '_> {
    pub(super) fn pattern(&mut self) -> Parsed<Pattern> {
        use Token::{False, LeftParen, Lower, Number, True, Unit, Upper};
        if !self.cursor.at(Upper) {
            return self.pattern_atom();
        }
        let name = self.upper()?;
        let mut fields = Vec::new();
        while matches!(
            self.cursor.token(),
            Lower | Upper | Number | Unit | True | False | LeftParen
        ) {
            fields.push(self.pattern_atom()?);
        }
        Ok(self.add_pattern(PatternNode::Constructor(name.symbol, fields), name.span))
    }

    /// The `(x, y)` of a `let`.
    pub(super) fn pair_of_names(&mut self) -> Parsed<Pattern> {
        let start = self.cursor.span();
        let names = self.two_names()?;
        let [left, right] =
            names.map(|name| self.syntax.patterns.add(PatternNode::named(name.symbol), name.span));
        Ok(self.add_pattern(PatternNode::Pair(left, right), start))
    }

    fn pattern_atom(&mut self) -> Parsed<Pattern> {
        let start = self.cursor.span();
        let node = match self.cursor.token() {
            Token::Lower => PatternNode::named(self.lower()?.symbol),
            Token::Upper => PatternNode::Constructor(self.upper()?.symbol, Vec::new()),
            Token::Number => PatternNode::Int(self.number()?),
            _ if self.cursor.eat(Token::Unit) => PatternNode::Unit,
            _ if self.cursor.eat(Token::True) => PatternNode::Bool(true),
            _ if self.cursor.eat(Token::False) => PatternNode::Bool(false),
            _ if self.cursor.eat(Token::LeftParen) => {
                let first = self.nested(Self::pattern)?;
                let second = self.after(Token::Comma, |parser| parser.nested(Self::pattern))?;
                self.cursor.close_pair(start)?;
                let Some(second) = second else { return Ok(first) };
                PatternNode::Pair(first, second)
            }
            _ => return Err(self.cursor.unexpected("a pattern")),
        };
        Ok(self.add_pattern(node, start))
    }

    fn add_pattern(&mut self, node: PatternNode, start: Span) -> Pattern {
        self.syntax.patterns.add(node, self.cursor.since(start))
    }
}
