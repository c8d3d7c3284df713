//! Types and schemes.

use calculi_kernel::text::{Parsed, Parser as _, SyntaxError, Token};
use calculi_kernel::{Metered, Name, Span};

use super::Parser;
use crate::syntax::{ArgumentForm, NamedType, PredicateArgument, Prefix, Type, TypeNode};
use crate::types::Class;

impl Parser<'_, '_> {
    fn add_type(&mut self, node: TypeNode, start: Span) -> Type {
        self.syntax.types.add(node, self.cursor.since(start))
    }

    /// A type, under quantifiers and classes or not. Whether they may stand here is checked later.
    pub(crate) fn ty(&mut self) -> Parsed<Type> {
        self.nested(|parser| {
            let start = parser.cursor.span();
            if !parser.cursor.at(Token::Forall) && parser.class().is_none() {
                return parser.function();
            }
            let (prefix, body) = (parser.prefix()?, parser.ty()?);
            Ok(parser.add_type(TypeNode::Forall(Box::new(prefix), body), start))
        })
    }

    /// `name : T`
    pub(super) fn declaration(&mut self) -> Parsed<(Name, Type)> {
        let name = self.lower()?;
        self.cursor.expect(Token::Colon)?;
        Ok((name, self.ty()?))
    }

    fn prefix(&mut self) -> Parsed<Prefix> {
        let mut prefix = Prefix::default();
        while self.cursor.eat(Token::Forall) {
            if self.cursor.at(Token::Lower) && !prefix.predicates.is_empty() {
                return Err(SyntaxError::new(
                    self.cursor.span(),
                    "type variables come before predicate variables",
                ));
            }
            prefix.types.extend(self.lowers()?);
            prefix.predicates.extend(
                self.bracketed(Token::Less, Token::Greater, Self::declaration)?
                    .into_iter()
                    .flatten(),
            );
            self.cursor.expect(Token::Dot)?;
        }
        while let Some(class) = self.class() {
            self.cursor.advance();
            prefix.classes.push((class, self.lower()?));
            self.cursor.advance();
        }
        Ok(prefix)
    }

    /// The class of an `Eq a =>` or `Ord a =>` that starts here.
    fn class(&self) -> Option<Class> {
        let class = match self.cursor.text() {
            "Eq" => Class::Eq,
            "Ord" => Class::Ord,
            _ => return None,
        };
        self.cursor.lookahead().take(2).eq([Token::Lower, Token::Implies]).then_some(class)
    }

    fn function(&mut self) -> Parsed<Type> {
        let start = self.cursor.span();
        let mut binder = None;
        if self.cursor.at(Token::Lower) && self.cursor.peek() == Token::Colon {
            binder = Some(self.lower()?.symbol);
            self.cursor.advance();
        }
        let parameter =
            if self.cursor.at(Token::Upper) { self.named(true)? } else { self.type_atom()? };
        if binder.is_none() && !self.cursor.at(Token::Arrow) {
            return Ok(parameter);
        }
        self.cursor.expect(Token::Arrow)?;
        let result = self.ty()?;
        Ok(self.add_type(TypeNode::Function(binder, parameter, result), start))
    }

    /// `C<..>[..]`, and its type arguments if it may have any here.
    fn named(&mut self, applied: bool) -> Parsed<Type> {
        let name = self.upper()?;
        let predicates = self.bracketed(Token::Less, Token::Greater, Self::predicate_argument)?;
        let values = self.logical(|parser| {
            parser.bracketed(Token::LeftBracket, Token::RightBracket, Self::term)
        })?;
        let mut arguments = Vec::new();
        while applied && self.at_type_atom() {
            arguments.push(self.type_atom()?);
        }
        let named = NamedType { name, predicates, values: values.unwrap_or_default(), arguments };
        Ok(self.add_type(TypeNode::Named(Box::new(named)), name.span))
    }

    pub(super) fn at_type_atom(&self) -> bool {
        matches!(
            self.cursor.token(),
            Token::Lower | Token::Upper | Token::LeftParen | Token::LeftBrace
        )
    }

    pub(super) fn type_atom(&mut self) -> Parsed<Type> {
        let start = self.cursor.span();
        let node = match self.cursor.token() {
            Token::Upper => return self.named(false),
            Token::Lower => {
                let (name, opening) = (self.lower()?, self.cursor.span());
                let argument = self.after(Token::Less, |parser| {
                    let argument = parser.predicate_argument()?;
                    parser.cursor.close(Token::Greater, opening).map(|_| Box::new(argument))
                })?;
                TypeNode::Variable(name, argument)
            }
            _ if self.cursor.eat(Token::LeftParen) => {
                let inner = self.ty()?;
                return self.cursor.close(Token::RightParen, start).map(|_| inner);
            }
            _ if self.cursor.eat(Token::LeftBrace) => {
                let (name, base) = self.declaration()?;
                self.cursor.expect(Token::Bar)?;
                let predicate = if self.cursor.eat(Token::Question) {
                    None
                } else {
                    Some(self.logical(Self::term)?)
                };
                self.cursor.close(Token::RightBrace, start)?;
                TypeNode::Refined(name.symbol, base, predicate)
            }
            _ => return Err(self.cursor.unexpected("a type")),
        };
        Ok(self.add_type(node, start))
    }

    fn predicate_argument(&mut self) -> Parsed<PredicateArgument> {
        let start = self.cursor.span();
        let form = self.logical(|parser| {
            Ok(match parser.cursor.token() {
                Token::Lower => {
                    let (name, mut arguments) = (parser.lower()?, Vec::new());
                    while parser.at_atom() {
                        arguments.push(parser.atom()?);
                    }
                    ArgumentForm::Partial(name, arguments)
                }
                _ if parser.cursor.eat(Token::Question) => ArgumentForm::Hole,
                _ if parser.cursor.eat(Token::LeftParen) => {
                    parser.cursor.expect(Token::Lambda)?;
                    let names = [vec![parser.lower()?], parser.lowers()?].concat();
                    parser.cursor.expect_lambda_dot()?;
                    let body = parser.term()?;
                    parser.cursor.close(Token::RightParen, start)?;
                    ArgumentForm::Lambda(names, body)
                }
                _ => return Err(parser.cursor.unexpected(r"a predicate: `p`, `(\x. …)` or `?`")),
            })
        })?;
        Ok(PredicateArgument { form, span: self.cursor.since(start) })
    }
}
