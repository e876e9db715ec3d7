//! The operator table.

use ozspace_spaces::Atom;
use rustc_hash::FxHashMap;

const STANDARD: &[(u16, &str, &str)] = &[
    (1200, "xfx", ":- --> =>"),
    (1200, "fx", ":- ?-"),
    (
        1150,
        "fx",
        "dynamic discontiguous initialization meta_predicate module_transparent multifile public table",
    ),
    (1105, "xfy", "|"),
    (1100, "xfy", ";"),
    (1050, "xfy", "-> *->"),
    (1000, "xfy", ","),
    (800, "xfx", ":="),
    (900, "fy", "\\+"),
    (
        700,
        "xfx",
        "< = =.. =@= \\=@= =:= =< == =\\= > >= @< @=< @> @>= \\= \\== as is >:< :<",
    ),
    (600, "xfy", ":"),
    (500, "yfx", "+ - /\\ \\/"),
    (400, "yfx", "* / // mod rdiv << >> rem div xor"),
    (200, "xfx", "**"),
    (200, "xfy", "^"),
    (200, "fy", "- + \\"),
    (1, "fx", "$"),
];

const CLPFD: &[(u16, &str, &str)] = &[
    (760, "yfx", "#<==>"),
    (750, "xfy", "#==>"),
    (750, "yfx", "#<=="),
    (740, "yfx", "#\\/"),
    (730, "yfx", "#\\"),
    (720, "yfx", "#/\\"),
    (710, "fy", "#\\"),
    (700, "xfx", "#> #< #>= #=< #= #\\= in ins in_set"),
    (450, "xfx", ".."),
    (150, "fx", "#"),
];

const CLPZ: &[(u16, &str, &str)] = &[(950, "fy", "*")];

const GNU: &[(u16, &str, &str)] = &[
    (750, "xfy", r"#<=> #\<=>"),
    (740, "xfy", r"#==> #\==>"),
    (730, "xfy", "##"),
    (730, "yfx", r"#\/ #\\/"),
    (720, "yfx", r"#/\ #\/\"),
    (710, "fy", r"#\"),
    (
        700,
        "xfx",
        r"#= #\= #< #> #=< #>= #=# #\=# #<# #># #=<# #>=#",
    ),
];

/// Those of other systems and libraries, which count only for a text that cannot be read without.
const SPARE: &[(u16, &str, &str)] = &[
    (1150, "fx", "mode block volatile thread_local"),
    (1100, "xfy", "do"),
    (760, "yfx", "#<=>"),
    (750, "xfy", "#=>"),
    (750, "yfx", "#<="),
    (201, "xfx", r"+\"),
];

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Fixity {
    Prefix,
    Infix,
    Postfix,
}

#[derive(Clone, Copy, Debug)]
pub struct Operator {
    pub priority: u16,
    /// Such as `xfy`.
    pub kind: &'static str,
}

impl Operator {
    /// The highest priority of its left operand.
    pub fn left(self) -> u16 {
        self.priority - u16::from(self.kind.starts_with('x'))
    }

    pub fn right(self) -> u16 {
        self.priority - u16::from(self.kind.ends_with('x'))
    }
}

#[derive(Clone, Debug)]
pub struct Operators(FxHashMap<(Atom, Fixity), Operator>);

impl Default for Operators {
    fn default() -> Operators {
        let mut operators = Operators(FxHashMap::default());
        operators.define_all(STANDARD);
        operators
    }
}

impl Operators {
    pub fn add_clpfd(&mut self) {
        self.define_all(CLPFD);
    }

    pub fn add_clpz(&mut self) {
        self.define_all(CLPFD);
        self.define_all(CLPZ);
    }

    pub fn add_gnu(&mut self) {
        self.define_all(GNU);
    }

    /// These operators, and the spare ones whose names are free.
    pub fn with_spares(&self) -> Operators {
        let mut all = Operators(FxHashMap::default());
        all.define_all(SPARE);
        all.0.retain(|&(name, _), _| !self.contains(name));
        all.0.extend(&self.0);
        all
    }

    fn define_all(&mut self, table: &[(u16, &'static str, &str)]) {
        for &(priority, kind, names) in table {
            for name in names.split(' ') {
                self.define(priority, kind, Atom::new(name));
            }
        }
    }

    /// Priority 0 removes an operator. Returns whether `kind` is a kind of operator.
    pub fn define(&mut self, priority: u16, kind: &'static str, name: Atom) -> bool {
        let fixity = match kind {
            "fx" | "fy" => Fixity::Prefix,
            "xfx" | "xfy" | "yfx" => Fixity::Infix,
            "xf" | "yf" => Fixity::Postfix,
            _ => return false,
        };
        match priority {
            0 => self.0.remove(&(name, fixity)),
            _ => self.0.insert((name, fixity), Operator { priority, kind }),
        };
        true
    }

    pub fn get(&self, name: Atom, fixity: Fixity) -> Option<Operator> {
        self.0.get(&(name, fixity)).copied()
    }

    pub fn contains(&self, name: Atom) -> bool {
        [Fixity::Prefix, Fixity::Infix, Fixity::Postfix]
            .iter()
            .any(|&f| self.get(name, f).is_some())
    }

    pub fn iter(&self) -> impl Iterator<Item = (Atom, Operator)> {
        self.0
            .iter()
            .map(|(&(name, _), &operator)| (name, operator))
    }
}
