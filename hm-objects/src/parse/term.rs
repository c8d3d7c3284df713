//! Terms.

use calculi_kernel::text::{Grouping, Operator, Parsed, Parser as _, Token};
use calculi_kernel::types::TypeParser;
use calculi_kernel::{Metered, Span};

use super::Parser;
use crate::syntax::{Binding, Term, TermNode};

impl Parser<'_, '_> {
    pub(crate) fn term(&mut self) -> Parsed<Term> {
        self.nested(|parser| parser.operators(0))
    }

    #[inline]
    fn add(&mut self, node: TermNode, start: Span) -> Term {
        self.syntax.terms.add(node, self.cursor.since(start))
    }

    /// An operand, then any operators of at least this precedence.
    #[inline]
    fn operators(&mut self, loosest: u8) -> Parsed<Term> {
        let start = self.cursor.span();
        let mut left = match self.cursor.token() {
            Token::Lambda => return self.lambda(),
            Token::Let => return self.lets(),
            Token::If => return self.conditional(),
            _ => self.application()?,
        };
        while let Some(operator) = self.operator().filter(|next| next.precedence() >= loosest) {
            self.cursor.advance();
            let right = self.right_operand(operator)?;
            left = self.add(TermNode::Binary(operator, left, right), start);
        }
        Ok(left)
    }

    #[inline]
    fn operator(&self) -> Option<Operator> {
        Operator::from_token(self.cursor.token())
            .filter(|operator| !matches!(operator, Operator::Divide | Operator::Remainder))
    }

    fn right_operand(&mut self, operator: Operator) -> Parsed<Term> {
        let right = self.nested(|parser| parser.operators(operator.operand_precedences().1))?;
        if operator.grouping() == Grouping::Neither {
            self.cursor.forbid_comparison()?;
        }
        Ok(right)
    }

    fn lambda(&mut self) -> Parsed<Term> {
        let start = self.cursor.advance();
        self.parameters(start)
    }

    /// One parameter, then the others or the body.
    fn parameters(&mut self, start: Span) -> Parsed<Term> {
        let (name, annotation) = self.parameter(Self::ty)?;
        let body = self.rest_of_lambda(Self::parameters, Self::term)?;
        Ok(self.add(TermNode::Lambda(name.symbol, annotation, body), start))
    }

    fn lets(&mut self) -> Parsed<Term> {
        self.let_chain(Self::term, |node| match node {
            TermNode::Let(_, link) | TermNode::LetRec(_, link) | TermNode::LetPair(_, _, link) => {
                Some(link)
            }
            _ => None,
        })
    }

    #[inline]
    pub(super) fn one_let(&mut self, previous: Option<Term>) -> Parsed<Term> {
        let start = self.cursor.advance();
        let link = |parser: &Self| previous.unwrap_or(parser.syntax.terms.next_id());
        let node = if self.cursor.at(Token::LeftParen) {
            let pattern = self.pair_of_names()?;
            self.cursor.expect(Token::Equals)?;
            TermNode::LetPair(pattern, self.term()?, link(self))
        } else if self.cursor.eat(Token::Rec) {
            let group = self.separated(Token::And, Self::binding)?;
            TermNode::LetRec(self.syntax.bindings.add(group), link(self))
        } else {
            let only = self.binding()?;
            TermNode::Let(self.syntax.bindings.add([only]), link(self))
        };
        self.cursor.close(Token::In, start)?;
        Ok(self.add(node, start))
    }

    #[inline]
    fn binding(&mut self) -> Parsed<Binding> {
        let name = self.lower()?;
        let signature = self.after(Token::Colon, Self::ty)?;
        self.binding_body(name, signature)
    }

    fn conditional(&mut self) -> Parsed<Term> {
        let start = self.cursor.span();
        let (condition, yes, no) = self.if_then_else(Self::term)?;
        Ok(self.add(TermNode::If(condition, yes, no), start))
    }

    #[inline]
    fn application(&mut self) -> Parsed<Term> {
        use Token::{Case, False, If, Lambda, LeftParen, Lower, Number, True, Unit, Upper};
        let start = self.cursor.span();
        let mut function = self.atom()?;
        loop {
            match self.cursor.token() {
                Lower | Upper | Number | Unit | True | False | LeftParen | Case => {
                    let argument = self.atom()?;
                    function = self.add(TermNode::Apply(function, argument), start);
                }
                Lambda | If => return Err(self.cursor.bare_argument()),
                _ => return Ok(function),
            }
        }
    }

    #[inline]
    fn atom(&mut self) -> Parsed<Term> {
        let start = self.cursor.span();
        let node = match self.cursor.token() {
            Token::Lower => TermNode::Variable(self.lower()?.symbol),
            Token::LeftParen => return self.parenthesised(),
            _ => self.other_atom()?,
        };
        Ok(self.add(node, start))
    }

    fn other_atom(&mut self) -> Parsed<TermNode> {
        let node = match self.cursor.token() {
            Token::Upper => return Ok(TermNode::Constructor(self.upper()?.symbol)),
            Token::Number => return Ok(TermNode::Int(self.number()?)),
            Token::Case => return self.case(),
            Token::Unit => TermNode::Unit,
            Token::True => TermNode::Bool(true),
            Token::False => TermNode::Bool(false),
            Token::Minus => {
                let help = "there are no negative literals: write `0 - 1`";
                return Err(self.cursor.unexpected("a term").with_help(help));
            }
            _ => return Err(self.cursor.unexpected("a term")),
        };
        self.cursor.advance();
        Ok(node)
    }

    fn parenthesised(&mut self) -> Parsed<Term> {
        let start = self.cursor.span();
        self.pair_or_annotation(Self::term, Self::ty, |parser, first, rest| {
            parser.add(
                rest.map_or_else(
                    |ty| TermNode::Annotated(first, ty),
                    |second| TermNode::Pair(first, second),
                ),
                start,
            )
        })
    }

    fn case(&mut self) -> Parsed<TermNode> {
        let (scrutinee, arms) = self.case_of(Self::term, |parser| {
            let pattern = parser.pattern()?;
            parser.cursor.expect(Token::Arrow)?;
            Ok((pattern, parser.term()?))
        })?;
        Ok(TermNode::Case(scrutinee, self.syntax.arms.add(arms)))
    }
}
