//! The reader of FlatZinc text. It hands each item to the builder as soon as it is complete.

use super::builder::Builder;
use super::expr::Parsed;
use super::scanner::Scanner;
use super::syntax::{Declaration, Goal, Item, Kind, NodeId, Tree, Type};
use ozspace_input::{Diagnostic, Fault, Result, Source};

/// No token needs more lookahead, so a fault this far from the window's end is not due to it.
const LOOKAHEAD: usize = 64;

pub(super) fn read(source: &mut Source, builder: &mut Builder) -> Result<(), Diagnostic> {
    let mut tree = Tree::default();
    let mut at = 0;
    loop {
        let text = source.window();
        tree.clear();
        let mut parser = Parser {
            scanner: Scanner { text, at },
            tree: &mut tree,
        };
        if source.is_exhausted() && parser.scanner.at_end() {
            let end = text.trim_ascii_end().len();
            return builder.check_complete(end).map_err(|f| f.locate(source));
        }
        match parser.item() {
            Ok(_) if builder.strategy.is_some() => {
                let mut scanner = Scanner { text, at };
                scanner.peek();
                let fault = Fault::new(scanner.at, "unexpected item after the solve item");
                return Err(fault.locate(source));
            }
            Ok(item) => {
                at = parser.scanner.at;
                if let Some(item) = item {
                    let parsed = Parsed {
                        source,
                        tree: &tree,
                    };
                    builder.add(&parsed, item).map_err(|f| f.locate(source))?;
                }
            }
            Err(_) if !source.is_exhausted() && parser.may_be_cut_off() => {
                source.advance(at)?;
                at = 0;
            }
            Err(fault) => return Err(fault.locate(source)),
        }
    }
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    tree: &'a mut Tree,
}

impl<'a> AsMut<Scanner<'a>> for Parser<'a> {
    fn as_mut(&mut self) -> &mut Scanner<'a> {
        &mut self.scanner
    }
}

impl Parser<'_> {
    /// Whether the item that just failed may only lack text that lies beyond the window.
    fn may_be_cut_off(&self) -> bool {
        let rest = &self.scanner.text[self.scanner.at..];
        rest.len() < LOOKAHEAD || rest.starts_with(b"/*")
    }

    /// The next item, or `None` for a predicate declaration.
    fn item(&mut self) -> Result<Option<Item>> {
        let item = if self.scanner.eat_word("constraint") {
            Some(self.constraint()?)
        } else if self.scanner.eat_word("solve") {
            Some(self.solve()?)
        } else if self.scanner.eat_word("predicate") {
            self.predicate()?;
            None
        } else {
            Some(Item::Declaration(self.declaration()?))
        };
        self.scanner.expect(";")?;
        Ok(item)
    }

    fn predicate(&mut self) -> Result<()> {
        self.scanner.name()?;
        self.scanner.expect("(")?;
        Scanner::list(self, ")", |parser| {
            if parser.scanner.eat_word("array") {
                parser.scanner.expect("[")?;
                parser.expressions("]", 1)?;
                parser.scanner.expect_word("of")?;
            }
            parser.scanner.eat_word("var");
            parser.scanner.eat_word("opt");
            parser.base_type()?;
            parser.scanner.expect(":")?;
            parser.scanner.name()?;
            parser.annotations().map(drop)
        })?;
        self.annotations().map(drop)
    }

    fn declaration(&mut self) -> Result<Declaration> {
        let length = match self.scanner.eat_word("array") {
            true => Some(self.array_length()?),
            false => None,
        };
        let is_variable = self.scanner.eat_word("var");
        let (base, domain) = self.base_type()?;
        self.scanner.expect(":")?;
        let name = self.scanner.name()?;
        Ok(Declaration {
            name: self.tree.push_name(name),
            base,
            is_variable,
            is_derived: false,
            length,
            domain,
            annotations: self.annotations()?,
            value: match self.scanner.eat("=") {
                true => Some(self.expression(0)?),
                false => None,
            },
        })
    }

    fn array_length(&mut self) -> Result<u64> {
        self.scanner.expect("[")?;
        let start = self.scanner.at;
        if self.scanner.integer()? != 1 {
            return Err(Fault::new(start, "FlatZinc arrays are indexed from 1"));
        }
        self.scanner.expect("..")?;
        let last = self.scanner.integer()?;
        self.scanner.expect("]")?;
        self.scanner.expect_word("of")?;
        Ok(last.try_into().unwrap_or(0))
    }

    fn base_type(&mut self) -> Result<(Type, Option<NodeId>)> {
        let is_set = self.scanner.eat_word("set");
        if is_set {
            self.scanner.expect_word("of")?;
        }
        let (base, domain) = if self.scanner.eat_word("bool") {
            (Type::Bool, None)
        } else if self.scanner.eat_word("int") {
            (Type::Int, None)
        } else if self.scanner.eat_word("float") {
            (Type::Float, None)
        } else if matches!(self.scanner.peek(), b'0'..=b'9' | b'-' | b'+' | b'{') {
            let domain = self.number_or_set()?;
            match self.tree.node(domain).kind {
                Kind::Set { .. } => (Type::Int, Some(domain)),
                Kind::FloatSet { .. } => (Type::Float, Some(domain)),
                _ => return Err(self.scanner.expected("`..`")),
            }
        } else {
            return Err(self.scanner.expected("a type, `constraint` or `solve`"));
        };
        Ok((if is_set { Type::Set } else { base }, domain))
    }

    fn constraint(&mut self) -> Result<Item> {
        let name = self.scanner.name()?;
        self.scanner.expect("(")?;
        let arguments = self.expressions(")", 1)?;
        Ok(Item::Constraint {
            call: self.tree.make_call(arguments, name),
            annotations: self.annotations()?,
        })
    }

    fn solve(&mut self) -> Result<Item> {
        let annotations = self.annotations()?;
        let goal = if self.scanner.eat_word("satisfy") {
            Goal::Satisfy
        } else if self.scanner.eat_word("minimize") {
            Goal::Minimize(self.expression(0)?)
        } else if self.scanner.eat_word("maximize") {
            Goal::Maximize(self.expression(0)?)
        } else {
            return Err(self.scanner.expected("`satisfy`, `minimize` or `maximize`"));
        };
        Ok(Item::Solve { goal, annotations })
    }

    fn annotations(&mut self) -> Result<NodeId> {
        let list = self.tree.open(self.scanner.at, 0)?;
        while self.scanner.eat("::") {
            self.expression(0)?;
        }
        Ok(self.tree.close(list))
    }

    /// The expressions between the bracket just read and `close`, as an array.
    #[inline(always)]
    fn expressions(&mut self, close: &str, depth: usize) -> Result<NodeId> {
        let list = self.tree.open(self.scanner.at - 1, depth)?;
        Scanner::list(self, close, |parser| parser.expression(depth).map(drop))?;
        Ok(self.tree.close(list))
    }

    fn expression(&mut self, depth: usize) -> Result<NodeId> {
        match self.scanner.peek() {
            b'A'..=b'Z' | b'a'..=b'z' | b'_' | b'\'' | 0x80.. => self.named(depth),
            b'0'..=b'9' | b'-' | b'+' | b'{' => self.number_or_set(),
            b'[' => {
                self.scanner.at += 1;
                self.expressions("]", depth + 1)
            }
            b'"' => {
                let text = self.scanner.string()?;
                Ok(self.tree.push(text.start, Kind::String { end: text.end }))
            }
            _ => Err(self.scanner.expected("an expression")),
        }
    }

    #[inline]
    fn named(&mut self, depth: usize) -> Result<NodeId> {
        let name = self.scanner.name()?;
        let end = name.end;
        if self.scanner.eat("(") {
            let arguments = self.expressions(")", depth + 1)?;
            return Ok(self.tree.make_call(arguments, name));
        }
        let kind = match self.scanner.slice(name) {
            b"true" => Kind::Bool(true),
            b"false" => Kind::Bool(false),
            b"infinity" => Kind::Int(i64::MAX),
            _ if self.scanner.eat("[") => {
                let index = self.scanner.integer()?;
                self.scanner.expect("]")?;
                Kind::Access { end, index }
            }
            _ => Kind::Name { end },
        };
        Ok(self.tree.push(name.start, kind))
    }

    /// A number, or a union of ranges and set literals.
    fn number_or_set(&mut self) -> Result<NodeId> {
        let start = self.scanner.at;
        let first = self.tree.range_count();
        let mut integral = true;
        for part in 0.. {
            if self.scanner.eat("{") {
                Scanner::list(self, "}", |parser| {
                    let member = parser.scanner.number()?;
                    integral &= parser.tree.push_range(member, member);
                    Ok(())
                })?;
            } else {
                let low = self.scanner.number()?;
                if part == 0 && self.scanner.peek() != b'.' {
                    return Ok(self.tree.push(start, low.into()));
                }
                self.scanner.expect("..")?;
                let high = self.scanner.number()?;
                integral &= self.tree.push_range(low, high);
            }
            if !self.scanner.eat_word("union") {
                break;
            }
        }
        Ok(self.tree.push_set(start, first, integral))
    }
}
