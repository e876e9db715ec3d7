//! The names of constraints, which error messages and explanations use.

use super::{Model, Script};

impl Model {
    /// Gives a name to the constraints and propagators that `script` adds. Error messages and
    /// [explanations](crate::Search::explain) use it.
    pub fn named<T>(&mut self, name: &str, script: impl FnOnce(&mut Model) -> T) -> T {
        let (start, names, scripts) =
            (self.constraints.len(), self.names.len(), self.scripts.len());
        self.open_names += 1;
        let result = script(self);
        self.open_names -= 1;
        let mut inner = self.names.split_off(names).into_iter().peekable();
        for place in start..self.constraints.len() {
            let own = inner.next_if(|(named, _)| *named == place);
            self.names.push(own.unwrap_or_else(|| (place, name.into())));
        }
        for Script { name: own, .. } in &mut self.scripts[scripts..] {
            own.get_or_insert_with(|| name.into());
        }
        result
    }

    pub(super) fn is_naming(&self) -> bool {
        self.open_names > 0
    }

    /// Marks what `script` adds as the definition of a variable. Other constraints may use that, so
    /// it stays when an explanation leaves its name out.
    pub(super) fn defining<T>(&mut self, script: impl FnOnce(&mut Model) -> T) -> T {
        let start = self.constraints.len();
        let result = script(self);
        if self.is_naming() {
            self.definitions.extend(start..self.constraints.len());
        }
        result
    }
}
