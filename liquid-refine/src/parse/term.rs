//! Terms and predicates.

use calculi_kernel::text::{Grouping, Operator, Parsed, Parser as _, SyntaxError, Token};
use calculi_kernel::{Metered, Name, Span};

use super::Parser;
use crate::syntax::{Aliases, Arm, Binding, Term, TermNode, Type};

impl Parser<'_, '_> {
    /// `<=>` is loosest and does not chain. `=>` groups to the right.
    pub(crate) fn term(&mut self) -> Parsed<Term> {
        let start = self.cursor.span();
        let left = self.implication()?;
        if !self.connective(Token::Iff)? {
            return Ok(left);
        }
        let right = self.implication()?;
        if self.cursor.at(Token::Iff) {
            return Err(SyntaxError::new(self.cursor.span(), "`<=>` does not chain")
                .with_help("add parentheses"));
        }
        Ok(self.add(TermNode::Iff(left, right), start))
    }

    fn implication(&mut self) -> Parsed<Term> {
        self.nested(|parser| {
            let start = parser.cursor.span();
            let premise = parser.operators(0)?;
            if !parser.connective(Token::Implies)? {
                return Ok(premise);
            }
            let conclusion = parser.implication()?;
            Ok(parser.add(TermNode::Implies(premise, conclusion), start))
        })
    }

    fn connective(&mut self, token: Token) -> Parsed<bool> {
        if self.cursor.at(token) && !self.in_predicate {
            let error = SyntaxError::new(
                self.cursor.span(),
                format!("`{}` is for predicates only", self.cursor.text()),
            );
            return Err(error.with_help("in a program, write `not a || b`, or `a == b`"));
        }
        Ok(self.cursor.eat(token))
    }

    fn add(&mut self, node: TermNode, start: Span) -> Term {
        self.syntax.terms.add(node, self.cursor.since(start))
    }

    /// An operand, then any operators of at least this precedence.
    fn operators(&mut self, loosest: u8) -> Parsed<Term> {
        let start = self.cursor.span();
        let mut left = self.operand()?;
        while let Some(operator) =
            Operator::from_token(self.cursor.token()).filter(|next| next.precedence() >= loosest)
        {
            self.cursor.advance();
            let right = self.nested(|parser| parser.operators(operator.operand_precedences().1))?;
            if operator.grouping() == Grouping::Neither {
                self.cursor.forbid_comparison()?;
            }
            left = self.add(TermNode::Binary(operator, left, right), start);
        }
        Ok(left)
    }

    fn operand(&mut self) -> Parsed<Term> {
        let start = self.cursor.span();
        let node = match self.cursor.token() {
            Token::Let => return self.lets(),
            Token::If => self
                .if_then_else(Self::term)
                .map(|(condition, yes, no)| TermNode::If(condition, yes, no))?,
            _ if self.cursor.eat(Token::Lambda) => return self.parameters(start),
            _ if self.cursor.eat(Token::Not) => TermNode::Not(self.nested(Self::operand)?),
            _ if self.cursor.eat(Token::Minus) => self.negation(start)?,
            _ => return self.application(),
        };
        Ok(self.add(node, start))
    }

    /// `-5` is a literal, and any other `-e` is `0 - e`.
    fn negation(&mut self, sign: Span) -> Parsed<TermNode> {
        if self.cursor.at(Token::Number) {
            let digits = self.number()?;
            let negative = format!("-{}", self.names.text(digits));
            return Ok(TermNode::Int(self.names.intern(&negative)));
        }
        let zero = self.syntax.terms.add(TermNode::Int(self.names.intern("0")), sign);
        Ok(TermNode::Binary(Operator::Subtract, zero, self.nested(Self::operand)?))
    }

    fn parameters(&mut self, start: Span) -> Parsed<Term> {
        let (name, annotation) = self.parameter(Self::ty)?;
        let body = self.rest_of_lambda(Self::parameters, Self::term)?;
        Ok(self.add(TermNode::Lambda(name, annotation, body), start))
    }

    fn lets(&mut self) -> Parsed<Term> {
        self.let_chain(Self::term, |node| match node {
            TermNode::Let(_, link) => Some(link),
            _ => None,
        })
    }

    pub(super) fn one_let(&mut self, previous: Option<Term>) -> Parsed<Term> {
        let (start, recursive) = (self.cursor.advance(), self.cursor.eat(Token::Rec));
        let (name, signature) = (self.lower()?, self.after(Token::Colon, Self::ty)?);
        let binding = self.right_side(name, recursive, signature)?;
        let binding = self.syntax.bindings.add(binding, name.span);
        self.cursor.close(Token::In, start)?;
        Ok(self.add(TermNode::Let(binding, previous.unwrap_or(self.syntax.terms.next_id())), start))
    }

    /// `= (/\ a* <p,*> .)* e`
    pub(super) fn right_side(
        &mut self,
        name: Name,
        recursive: bool,
        signature: Option<Type>,
    ) -> Parsed<Binding> {
        self.cursor.expect_definition()?;
        let (start, mut aliases) = (self.cursor.span(), None::<Box<Aliases>>);
        while self.cursor.eat(Token::BigLambda) {
            let aliases = aliases.get_or_insert_default();
            aliases.types.extend(self.lowers()?.iter().map(|name| name.symbol));
            let predicates = self.bracketed(Token::Less, Token::Greater, Self::lower)?;
            aliases.predicates.extend(predicates.iter().flatten().map(|name| name.symbol));
            aliases.span = start.to(self.cursor.expect_lambda_dot()?);
        }
        Ok(Binding { name, recursive, signature, aliases, value: self.term()? })
    }

    fn application(&mut self) -> Parsed<Term> {
        let start = self.cursor.span();
        let mut function = self.atom()?;
        while self.at_atom() {
            let argument = self.atom()?;
            function = self.add(TermNode::Apply(function, argument), start);
        }
        if matches!(self.cursor.token(), Token::Lambda | Token::If | Token::Not) {
            return Err(self.cursor.bare_argument());
        }
        Ok(function)
    }

    pub(super) fn at_atom(&self) -> bool {
        use Token::{Case, False, LeftParen, Lower, Number, True, Unit, Upper};
        matches!(
            self.cursor.token(),
            Lower | Upper | Number | True | False | Unit | LeftParen | Case
        )
    }

    pub(super) fn atom(&mut self) -> Parsed<Term> {
        let start = self.cursor.span();
        let node = match self.cursor.token() {
            Token::Lower | Token::Upper => return self.mention(),
            Token::Number => TermNode::Int(self.number()?),
            Token::Case => self
                .case_of(Self::term, Self::arm)
                .map(|(scrutinee, arms)| TermNode::Case(scrutinee, arms.into()))?,
            _ if self.cursor.eat(Token::Unit) => TermNode::Unit,
            _ if self.cursor.eat(Token::True) => TermNode::Bool(true),
            _ if self.cursor.eat(Token::False) => TermNode::Bool(false),
            _ if self.cursor.eat(Token::LeftParen) => {
                let (inner, annotation) = (self.term()?, self.after(Token::Colon, Self::ty)?);
                if self.cursor.at(Token::Comma) {
                    return Err(self.cursor.unexpected("`)`").with_help(
                        "there are no built-in pairs: declare `data Pair a b = Pair a b`",
                    ));
                }
                self.cursor.close(Token::RightParen, start)?;
                let Some(ty) = annotation else { return Ok(inner) };
                TermNode::Annotated(inner, ty)
            }
            _ => return Err(self.cursor.unexpected("a term")),
        };
        Ok(self.add(node, start))
    }

    /// `name [T]* @*`
    fn mention(&mut self) -> Parsed<Term> {
        let start = self.cursor.span();
        let node = if self.cursor.at(Token::Lower) {
            TermNode::Variable(self.lower()?.symbol)
        } else {
            TermNode::Constructor(self.upper()?.symbol)
        };
        let (name, mut types, mut predicates) = (self.add(node, start), Vec::new(), 0);
        while self.cursor.at(Token::LeftBracket) {
            let opening = self.cursor.advance();
            types.push(self.ty()?);
            self.cursor.close(Token::RightBracket, opening)?;
        }
        while self.cursor.eat(Token::At) {
            predicates += 1;
        }
        Ok(if types.is_empty() && predicates == 0 {
            name
        } else {
            self.add(TermNode::Instance(name, types.into(), predicates), start)
        })
    }

    pub(super) fn arm(&mut self) -> Parsed<Arm> {
        let help = "a pattern is a constructor and names: there are no nested or wildcard patterns";
        let constructor = self.upper().map_err(|error| error.with_help(help))?;
        let variables = self.lowers()?;
        self.cursor.expect(Token::Arrow).map_err(|error| error.with_help(help))?;
        Ok(Arm { constructor, variables, body: self.term()? })
    }
}
