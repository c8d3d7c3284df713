//! The one lexer of all calculi.

use logos::Logos;

use crate::Span;

/// Declares the tokens that have a fixed spelling: the canonical one, then any others.
macro_rules! tokens {
    ($($token:ident $canonical:literal $($other:literal)*,)*) => {
        /// A token. Which words are reserved depends on the [`Dialect`](super::Dialect).
        #[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
        #[logos(skip r"[\s\x{FEFF}]+")]
        #[logos(skip(r"--[^\n\r]*", allow_greedy = true))]
        #[non_exhaustive]
        pub enum Token {
            $(
                #[doc = concat!("`", $canonical, "`")]
                #[token($canonical)]
                $(#[token($other)])*
                $token,
            )*
            /// A name that does not start with a capital.
            #[regex(r"[_\p{L}--[\p{Lu}\p{Lt}λ]][_'\p{L}\p{M}\p{Nd}--[λΛ]]*")]
            Lower,
            /// A name that starts with a capital.
            #[regex(r"[\p{Lu}\p{Lt}--Λ][_'\p{L}\p{M}\p{Nd}--[λΛ]]*")]
            Upper,
            /// Decimal digits.
            #[regex("[0-9]+")]
            Number,
            /// `#` and a word.
            #[regex("#[a-zA-Z]+")]
            Directive,
            /// A character that belongs to no token.
            Stray,
            /// The end of the source.
            EndOfFile,
        }

        impl Token {
            /// The canonical spelling, for a token that has one.
            pub fn spelling(self) -> Option<&'static str> {
                match self {
                    $(Self::$token => Some($canonical),)*
                    _ => None,
                }
            }
        }
    };
}

tokens! {
    // Words that only some calculi reserve. They come first, so each has a bit in a mask.
    And "and",
    Exists "exists" "∃",
    Up "up" "↑",
    Down "down" "↓",
    Return "return",
    Without "without",
    Inl "inl",
    Inr "inr",
    Absurd "absurd",
    Measure "measure",
    Qualif "qualif",
    Not "not",
    // Words that every calculus reserves.
    Type "type",
    Data "data",
    Val "val",
    Def "def",
    Rec "rec",
    Let "let",
    In "in",
    If "if",
    Then "then",
    Else "else",
    Case "case",
    Of "of",
    End "end",
    Forall "forall" "∀",
    Unit "unit",
    True "true",
    False "false",
    // Punctuation.
    Lambda "\\" "λ",
    BigLambda "/\\" "Λ",
    Dot ".",
    Comma ",",
    Colon ":",
    Semicolon ";",
    Equals "=",
    Bar "|",
    Arrow "->" "→",
    Subtype "<:",
    LeftParen "(",
    RightParen ")",
    LeftBracket "[",
    RightBracket "]",
    LeftBrace "{",
    RightBrace "}",
    Plus "+" "⊕",
    Minus "-",
    Star "*" "⊗" "×",
    Slash "/",
    Percent "%",
    EqualEqual "==",
    NotEqual "!=" "≠",
    Less "<",
    LessEqual "<=" "≤",
    Greater ">",
    GreaterEqual ">=" "≥",
    AndAnd "&&" "∧",
    OrOr "||" "∨",
    Implies "=>",
    Iff "<=>",
    Bang "!",
    Question "?",
    At "@",
}

impl Token {
    /// Whether a calculus may leave this word free for use as a name.
    #[inline]
    pub(super) const fn is_optional_word(self) -> bool {
        self as u8 <= Self::Not as u8
    }
}

/// The tokens of `source`, with every word of every calculus reserved.
///
/// ```
/// use calculi_kernel::text::{Token, tokens};
///
/// let kinds: Vec<Token> = tokens("λx. x -- identity").map(|(token, _)| token).collect();
/// assert_eq!(kinds, [Token::Lambda, Token::Lower, Token::Dot, Token::Lower]);
/// ```
pub fn tokens(source: &str) -> impl Iterator<Item = (Token, Span)> {
    Token::lexer(source).spanned().map(|(token, at)| (token.unwrap_or(Token::Stray), at.into()))
}
