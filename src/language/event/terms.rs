//! Expressions of the event dialect, parsed by precedence.

use super::lexer::{Kind, Token};
use super::parser::Parser;
use super::tree::{Form, Term};
use crate::model::events::limits;
use crate::model::events::parse_number;
use crate::model::limits::MAX_NESTING;
use crate::model::source::Span;
use crate::model::source::messages::Outcome;

const NEGATION: u8 = 3;
const SIGN: u8 = 7;

fn precedence(operator: &str) -> Option<u8> {
    Some(match operator {
        "implies" => 1,
        "and" | "or" | "xor" => 2,
        "==" | "!=" | "<" | "<=" | ">" | ">=" => 4,
        "+" | "-" => 5,
        "*" | "/" => 6,
        _ => return None,
    })
}

fn build<'a>(form: Form<'a>, args: Vec<Term<'a>>, span: Span) -> Outcome<Term<'a>> {
    let height = args.iter().map(|arg| arg.height + 1).max().unwrap_or(0);
    if height > MAX_NESTING {
        return Err(limits::too_deep(span));
    }
    Ok(Term { form, args, height, span })
}

impl<'a> Parser<'a, '_> {
    pub fn term(&mut self) -> Outcome<Term<'a>> {
        self.term_above(0)
    }

    /// A term whose operators all bind tighter than `floor`.
    fn term_above(&mut self, floor: u8) -> Outcome<Term<'a>> {
        let first = self.peek().span;
        let mut left = self.nested(Self::operand)?;
        let mut previous = "";
        while let Some(level) = precedence(self.peek().text).filter(|&level| level > floor) {
            let operator = self.next();
            self.check_mixture(previous, operator);
            previous = operator.text;
            let right_floor = if previous == "implies" { level - 1 } else { level };
            let mut args = vec![left, self.nested(|parser| parser.term_above(right_floor))?];
            // A long chain stays one level deep.
            while matches!(previous, "and" | "or" | "+" | "-" | "*" | "/") && self.eat(previous) {
                args.push(self.nested(|parser| parser.term_above(level))?);
            }
            left = build(Form::Operator(previous), args, self.since(first))?;
        }
        Ok(left)
    }

    fn check_mixture(&mut self, previous: &str, operator: Token) {
        if operator.text == "and" && matches!(previous, "or" | "xor") {
            let message = format!(
                "this is read as `(a {previous} b) and c`, as unified-planning does, \
                 but TAMER takes `and` first: add brackets"
            );
            self.report.warn(operator.span, message);
        }
    }

    fn operand(&mut self) -> Outcome<Term<'a>> {
        let token = self.peek();
        let (form, args) = match token.text {
            "(" if self.eat("(") => {
                let inner = self.term()?;
                return self.expect(")").map(|()| inner);
            }
            "*" if self.eat("*") => (Form::Wildcard, Vec::new()),
            "not" if self.eat("not") => (Form::Operator("not"), vec![self.term_above(NEGATION)?]),
            "-" | "+" => (Form::Operator(self.next().text), vec![self.term_above(SIGN)?]),
            "forall" | "exists" => {
                let universal = self.next().text == "forall";
                (Form::Quantified { universal, params: self.params()? }, self.conjuncts()?)
            }
            _ if token.kind == Kind::Number => {
                (Form::Number(parse_number(self.next().text, token.span)?), Vec::new())
            }
            _ => {
                let name = self.name("an expression")?;
                match self.eat("(") {
                    true => (Form::Call(name), self.arguments()?),
                    false => (Form::Name(name.text), Vec::new()),
                }
            }
        };
        build(form, args, self.since(token.span))
    }

    fn arguments(&mut self) -> Outcome<Vec<Term<'a>>> {
        let args =
            if self.peek().text == ")" { Vec::new() } else { self.separated(",", Self::term)? };
        self.expect(")").map(|()| args)
    }

    fn conjuncts(&mut self) -> Outcome<Vec<Term<'a>>> {
        self.expect("{")?;
        let mut parts = Vec::new();
        while !self.eat("}") {
            parts.push(self.term()?);
            if self.peek().text != "}" {
                self.expect(";")?;
            }
        }
        Ok(parts)
    }
}
