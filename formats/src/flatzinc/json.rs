//! The reader of FlatZinc JSON. It hands the builder the same items as the text reader does.

use super::builder::Builder;
use super::expr::Parsed;
use super::scanner::Scanner;
use super::syntax::{Declaration, Goal, Item, Kind, NodeId, Number, Span, Tree, Type};
use ozspace_input::{Fault, Result, Source, decode};

/// The sections in the order in which they are built: each uses names from the earlier ones.
const SECTIONS: [&str; 5] = ["variables", "arrays", "constraints", "output", "solve"];

/// Whether a file that starts so is JSON. FlatZinc text could start with `{1,2}: x = 1;`.
pub(super) fn is_json(start: &[u8]) -> bool {
    let mut scanner = Scanner { text: start, at: 0 };
    scanner.eat("{") && !matches!(scanner.peek(), b'0'..=b'9' | b'-' | b'+')
}

/// Reads a source whose window holds the whole text.
pub(super) fn read(source: &Source, builder: &mut Builder) -> Result<()> {
    let text = source.window();
    let mut reader = Reader {
        scanner: Scanner { text, at: 0 },
        tree: Tree::default(),
        source,
        builder,
    };
    // An object's members may come in any order, so sections that come early are revisited.
    let mut starts = [None; SECTIONS.len()];
    let mut built = 0;
    let whole = reader.object(|reader, key| {
        let Some(section) = SECTIONS.iter().position(|s| reader.is(key, s)) else {
            return reader.skip();
        };
        if starts[section].replace(reader.scanner.at).is_some() {
            return Err(Fault::new(key.start, "this section is given twice"));
        }
        if section > built {
            return reader.skip();
        }
        built += 1;
        reader.section(section)
    })?;
    let end = reader.scanner.at;
    if !reader.scanner.at_end() {
        return Err(reader.scanner.expected("the end of the file"));
    }
    // Unknown members are skipped, so a misspelt key would give answers to no constraints.
    required(starts[2], whole, SECTIONS[2])?;
    for (section, start) in starts.into_iter().enumerate().skip(built) {
        if let Some(start) = start {
            reader.scanner.at = start;
            reader.section(section)?;
        }
    }
    builder.check_complete(end)
}

struct Reader<'a, 'r> {
    scanner: Scanner<'a>,
    tree: Tree,
    source: &'a Source<'r>,
    builder: &'a mut Builder,
}

impl<'a> AsMut<Scanner<'a>> for Reader<'a, '_> {
    fn as_mut(&mut self) -> &mut Scanner<'a> {
        &mut self.scanner
    }
}

impl Reader<'_, '_> {
    fn section(&mut self, index: usize) -> Result<()> {
        match SECTIONS[index] {
            "variables" => self.variables(),
            "arrays" => self.object(Self::array).map(drop),
            "constraints" => self.each(Self::constraint),
            "output" => {
                let names = self.expressions(0)?;
                self.emit(Item::Output(names))
            }
            _ => self.solve(),
        }
    }

    fn emit(&mut self, item: Item) -> Result<()> {
        let parsed = Parsed {
            source: self.source,
            tree: &self.tree,
        };
        self.builder.add(&parsed, item)?;
        self.tree.clear();
        Ok(())
    }

    fn variables(&mut self) -> Result<()> {
        // A right-hand side may name a later variable.
        let mut assignments = Vec::new();
        self.object(|reader, name| {
            let (mut base, mut domain, mut is_derived) = (None, None, false);
            reader.object(|reader, key| {
                match reader.scanner.slice(key) {
                    b"type" => base = Some(reader.base_type()?),
                    b"domain" => domain = Some(reader.set()?),
                    b"introduced" | b"defined" if reader.scanner.eat_word("true") => {
                        is_derived = true;
                    }
                    b"rhs" => {
                        assignments.push((name, reader.scanner.at));
                        reader.skip()?;
                    }
                    _ => reader.skip()?,
                }
                Ok(())
            })?;
            let declaration = Declaration {
                name: reader.tree.push_name(name),
                base: required(base, name.start, "type")?,
                is_variable: true,
                is_derived,
                length: None,
                domain,
                annotations: reader.tree.push_empty_array(name.start),
                value: None,
            };
            reader.emit(Item::Declaration(declaration))
        })?;
        let end = self.scanner.at;
        for (name, at) in assignments {
            self.scanner.at = at;
            let name = self.tree.push_name(name);
            let value = self.expression(0)?;
            self.emit(Item::Assignment { name, value })?;
        }
        self.scanner.at = end;
        Ok(())
    }

    fn base_type(&mut self) -> Result<Type> {
        let name = self.scanner.string()?;
        match self.scanner.slice(name) {
            b"bool" => Ok(Type::Bool),
            b"int" => Ok(Type::Int),
            b"float" => Ok(Type::Float),
            b"set of int" => Ok(Type::Set),
            _ => Err(self.unknown("type", name)),
        }
    }

    fn array(&mut self, name: Span) -> Result<()> {
        let mut elements = None;
        self.object(|reader, key| match reader.is(key, "a") {
            true => reader.expressions(0).map(|id| elements = Some(id)),
            false => reader.skip(),
        })?;
        let elements = required(elements, name.start, "a")?;
        let name = self.tree.push_name(name);
        self.emit(Item::Array { name, elements })
    }

    fn constraint(&mut self) -> Result<()> {
        let (mut name, mut arguments, mut annotations) = (None, None, None);
        let start = self.object(|reader, key| {
            match reader.scanner.slice(key) {
                b"id" => name = Some(reader.scanner.string()?),
                b"args" => arguments = Some(reader.expressions(0)?),
                b"ann" => annotations = Some(reader.expressions(0)?),
                _ => reader.skip()?,
            }
            Ok(())
        })?;
        let arguments = required(arguments, start, "args")?;
        let call = self.tree.make_call(arguments, required(name, start, "id")?);
        let annotations = annotations.unwrap_or_else(|| self.tree.push_empty_array(start));
        self.emit(Item::Constraint { call, annotations })
    }

    fn solve(&mut self) -> Result<()> {
        let (mut method, mut objective, mut annotations) = (None, None, None);
        let start = self.object(|reader, key| {
            match reader.scanner.slice(key) {
                b"method" => method = Some(reader.scanner.string()?),
                b"objective" => objective = Some(reader.expression(0)?),
                b"ann" => annotations = Some(reader.expressions(0)?),
                _ => reader.skip()?,
            }
            Ok(())
        })?;
        let method = required(method, start, "method")?;
        let goal = match self.scanner.slice(method) {
            b"satisfy" => Goal::Satisfy,
            b"minimize" => Goal::Minimize(required(objective, start, "objective")?),
            b"maximize" => Goal::Maximize(required(objective, start, "objective")?),
            _ => return Err(self.unknown("method", method)),
        };
        let annotations = annotations.unwrap_or_else(|| self.tree.push_empty_array(start));
        self.emit(Item::Solve { goal, annotations })
    }

    fn expressions(&mut self, depth: usize) -> Result<NodeId> {
        self.scanner.peek();
        let list = self.tree.open(self.scanner.at, depth)?;
        self.each(|reader| reader.expression(depth).map(drop))?;
        Ok(self.tree.close(list))
    }

    fn expression(&mut self, depth: usize) -> Result<NodeId> {
        let first = self.scanner.peek();
        let start = self.scanner.at;
        let kind = match first {
            b'"' => {
                let name = self.scanner.string()?;
                return Ok(self.tree.push_name(name));
            }
            b'[' => return self.expressions(depth + 1),
            b'{' => return self.tagged(depth + 1),
            b'0'..=b'9' | b'-' => self.scanner.number()?.into(),
            _ if self.scanner.eat_word("true") => Kind::Bool(true),
            _ if self.scanner.eat_word("false") => Kind::Bool(false),
            _ => return Err(self.scanner.expected("an expression")),
        };
        Ok(self.tree.push(start, kind))
    }

    /// A set, a string or an annotation call.
    fn tagged(&mut self, depth: usize) -> Result<NodeId> {
        let (mut name, mut value) = (None, None);
        let start = self.object(|reader, key| {
            match reader.scanner.slice(key) {
                b"id" => name = Some(reader.scanner.string()?),
                b"set" | b"string" | b"args" if value.is_some() => {
                    return Err(Fault::new(key.start, "this object has two values"));
                }
                b"set" => value = Some(reader.set()?),
                b"string" => {
                    let Span { start, end } = reader.scanner.string()?;
                    value = Some(reader.tree.push(start, Kind::String { end }));
                }
                b"args" => value = Some(reader.expressions(depth)?),
                _ => reader.skip()?,
            }
            Ok(())
        })?;
        match (name, value) {
            (Some(name), Some(arguments)) => Ok(self.tree.make_call(arguments, name)),
            (Some(name), None) => Ok(self.tree.push_name(name)),
            (None, value) => required(value, start, "set\", \"string\" or \"id"),
        }
    }

    fn set(&mut self) -> Result<NodeId> {
        let (start, first) = (self.scanner.at, self.tree.range_count());
        let mut integral = true;
        self.each(|reader| {
            reader.scanner.expect("[")?;
            let low = reader.range_end()?;
            reader.scanner.expect(",")?;
            let high = reader.range_end()?;
            integral &= reader.tree.push_range(low, high);
            reader.scanner.expect("]")
        })?;
        Ok(self.tree.push_set(start, first, integral))
    }

    fn range_end(&mut self) -> Result<Number> {
        let truth = (0..)
            .zip(["false", "true"])
            .find(|(_, word)| self.scanner.eat_word(word));
        truth.map_or_else(
            || self.scanner.number(),
            |(value, _)| Ok(Number::Int(value)),
        )
    }

    /// Calls `member` before each member's value, and returns where the object starts.
    fn object(&mut self, mut member: impl FnMut(&mut Self, Span) -> Result<()>) -> Result<usize> {
        self.scanner.expect("{")?;
        let start = self.scanner.at - 1;
        Scanner::list(self, "}", |reader| {
            let key = reader.scanner.string()?;
            reader.scanner.expect(":")?;
            member(reader, key)
        })?;
        Ok(start)
    }

    fn each(&mut self, element: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        self.scanner.expect("[")?;
        Scanner::list(self, "]", element)
    }

    /// Passes over one value by counting brackets, however deep.
    fn skip(&mut self) -> Result<()> {
        let mut depth = 0_usize;
        loop {
            match self.scanner.peek() {
                b'"' => self.scanner.string().map(drop)?,
                b'0'..=b'9' | b'-' => self.scanner.number().map(drop)?,
                b'a'..=b'z' => self.scanner.name().map(drop)?,
                b'[' | b'{' => (depth, self.scanner.at) = (depth + 1, self.scanner.at + 1),
                b']' | b'}' if depth > 0 => {
                    (depth, self.scanner.at) = (depth - 1, self.scanner.at + 1);
                }
                b',' | b':' if depth > 0 => self.scanner.at += 1,
                _ => return Err(self.scanner.expected("a value")),
            }
            if depth == 0 {
                return Ok(());
            }
        }
    }

    fn is(&self, key: Span, name: &str) -> bool {
        self.scanner.slice(key) == name.as_bytes()
    }

    fn unknown(&self, what: &str, name: Span) -> Fault {
        let text = decode(self.scanner.slice(name));
        Fault::new(name.start, format!("unknown {what} `{text}`"))
    }
}

fn required<T>(member: Option<T>, object: usize, key: &str) -> Result<T> {
    member.ok_or_else(|| Fault::new(object, format!("this object lacks \"{key}\"")))
}
