//! The statements whose arguments have a shape to check.

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

use super::Expressions;
use super::arguments::{Literal, integers, paired, row};
use crate::expression::{Affine, Integer, Items};
use crate::problem::{Automaton, Edge, Event, Kind, Problem, Table};

impl Problem {
    pub(super) fn table(
        &self,
        columns: Expressions,
        rows: Items<Items<Integer>>,
        is_forbidden: bool,
    ) -> PyResult<Kind> {
        let width = columns.0.len();
        if width == 0 {
            return Err(PyValueError::new_err(
                "a table needs at least one expression",
            ));
        } else if let Some(place) = rows.0.iter().position(|row| row.0.len() != width) {
            let length = rows.0[place].0.len();
            let message = format!("tuple {place} has {length} values for {width} expressions");
            return Err(PyValueError::new_err(message));
        }

        Ok(Kind::Table(Box::new(Table {
            columns: self.sums(&columns)?,
            cells: rows.0.into_iter().flat_map(integers).collect(),
            is_forbidden,
        })))
    }

    pub(super) fn automaton(
        &self,
        word: Expressions,
        start: Integer,
        accepting: Items<Integer>,
        transitions: Items<Items<Integer>>,
    ) -> PyResult<Kind> {
        if word.0.is_empty() || accepting.0.is_empty() || transitions.0.is_empty() {
            let message = "an automaton needs expressions, final states and transitions";
            return Err(PyValueError::new_err(message));
        }
        let triple = |items| Ok(row(items, "(state, label, state)")?.map(|n: Integer| n.0));
        let mut transitions =
            (transitions.0.into_iter().map(triple)).collect::<PyResult<Vec<_>>>()?;
        transitions.sort_unstable();
        transitions.dedup();

        Ok(Kind::Automaton(Box::new(Automaton {
            word: self.sums(&word)?,
            start: start.0,
            accepting: integers(accepting),
            transitions,
        })))
    }

    pub(super) fn inverse(&self, forward: Expressions, backward: Expressions) -> PyResult<Kind> {
        if forward.0.is_empty() || forward.0.len() != backward.0.len() {
            let message = "an inverse needs two lists of one length, which is not 0";
            return Err(PyTypeError::new_err(message));
        }

        Ok(Kind::Inverse(self.sums(&forward)?, self.sums(&backward)?))
    }

    pub(super) fn circuit(&self, arcs: &Bound<PyAny>, has_depot: bool) -> PyResult<Kind> {
        let mut given: Vec<(Integer, Integer, Literal)> = Vec::new();
        for arc in arcs.try_iter()? {
            let [tail, head, literal]: [Bound<PyAny>; 3] =
                row(arc?.extract()?, "(tail, head, literal)")?;
            given.push((tail.extract()?, head.extract()?, literal.extract()?));
        }
        if given.is_empty() {
            return Err(PyValueError::new_err("a circuit needs at least one arc"));
        }

        let edge = |(Integer(tail), Integer(head), literal)| {
            self.lit(&literal).map(|lit| Edge { tail, head, lit })
        };
        let edges = given.into_iter().map(edge).collect::<PyResult<_>>();
        edges.map(if has_depot {
            Kind::Routes
        } else {
            Kind::Circuit
        })
    }

    pub(super) fn cumulative(
        &self,
        intervals: Vec<usize>,
        demands: Expressions,
        capacity: Affine,
    ) -> PyResult<Kind> {
        let tasks = paired(["intervals", "demands"], intervals, demands.0)?;

        let task = |(place, demand)| Ok((self.interval(place)?, self.sum(&demand)?));
        let tasks = tasks.into_iter().map(task).collect::<PyResult<_>>()?;
        Ok(Kind::Cumulative(tasks, Box::new(self.sum(&capacity)?)))
    }

    pub(super) fn reservoir(
        &self,
        times: Expressions,
        changes: Expressions,
        actives: Items<Literal>,
        levels: (Integer, Integer),
    ) -> PyResult<Kind> {
        let (Integer(min), Integer(max)) = levels;
        let events = paired(["times", "level changes"], times.0, changes.0)?;
        let events = paired(["times", "actives"], events, actives.0)?;

        let event = |((time, change), is_active)| {
            Ok(Event {
                time: self.sum(&time)?,
                change: self.sum(&change)?,
                is_active: self.lit(&is_active)?,
            })
        };
        let events = events.into_iter().map(event).collect::<PyResult<_>>()?;
        Ok(Kind::Reservoir(events, min, max))
    }
}
