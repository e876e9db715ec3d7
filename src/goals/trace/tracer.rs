//! A space's place in the proof tree.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use ozspace_spaces::machine::Instantiating;
use ozspace_spaces::machine::Step;
use ozspace_spaces::{Choice, Lit, SpaceError, Store, Term};

use super::scopes::{Scopes, source};
use super::writer::{TermWriter, capped, goal_text};
use super::{ANSWER, Note, Rule, Topic};
use crate::goals::Answer;
use crate::goals::code::{Block, Slots};
use crate::goals::domains::CONSTRAIN;
use crate::goals::goal::Action;
use ozspace_explorer::{
    Kind, LEFT_OUT, Postings, Recorder, Size, TOP, as_written, domain_text, name_decision,
};

/// What has become of a tracer's node.
#[derive(Clone, PartialEq)]
enum State {
    /// Nothing yet.
    Leaf,
    /// A child's search hangs below it.
    Parent,
    /// It has offered alternatives, and the one that was taken has no node yet.
    Branched,
    /// It has offered a split, with these labels.
    Split(Lit, Arc<[String; 2]>),
    Over,
}

#[derive(Clone)]
pub struct Tracer {
    recorder: Recorder,
    node: u32,
    state: State,
    answer: Term,
    scopes: Scopes,
    postings: Postings,
    /// The text for a constraint that has failed as it was posted.
    cause: u32,
}

impl Tracer {
    pub fn new(recorder: Recorder, answer: Term) -> Tracer {
        Tracer {
            recorder,
            node: TOP,
            state: State::Parent,
            answer,
            scopes: Scopes::default(),
            postings: Postings::default(),
            cause: 0,
        }
    }

    /// Goes on to a new node. `texts` gives its label, its clause and its substitution.
    fn add(
        &mut self,
        kind: Kind,
        store: &Store,
        texts: impl FnOnce(&mut TermWriter) -> [String; 3],
    ) {
        let (mut tree, mut writer, mut answer) =
            (self.recorder.lock(), TermWriter::default(), None);
        let number = tree.add_step(self.node, kind, || {
            answer = match kind {
                Kind::Failed => None,
                Kind::Repeat => Some(capped(|out| {
                    write!(out, "{}", Answer::copy(store, self.answer))
                })),
                _ => Some(writer.text(store, self.answer)),
            };
            texts(&mut writer)
        });
        if let Some(answer) = answer {
            tree.bind(ANSWER, &answer);
            for (name, term) in self.scopes.labelled.variables() {
                if name != ANSWER {
                    tree.bind(name, &domain_text(store, term));
                }
            }
        }
        (self.node, self.state) = (number.unwrap_or(LEFT_OUT), State::Leaf);
    }

    fn add_label(&mut self, kind: Kind, store: &Store, label: &str) {
        self.add(kind, store, |_| {
            [label.into(), String::new(), String::new()]
        });
    }

    #[cold]
    pub(in crate::goals) fn note(
        &mut self,
        block: &Block,
        note: &Note,
        store: &mut Store,
        slots: &mut Slots,
    ) {
        let Some(names) = &block.names else { return };
        self.scopes.enter(block, note, store, slots);
        match &note.topic {
            Topic::Scope => {}
            Topic::Rule(rule) => {
                let text = rule
                    .text
                    .get_or_init(|| goal_text(&rule.goal, names, store));
                self.add_rule(block, note.parameters, rule, text, store);
            }
            Topic::Labelling(list) => {
                let list = store.instantiate(list, slots);
                let items = store.view(list).items().unwrap_or_default();
                let items: Vec<_> = items.iter().map(|item| item.term()).collect();
                self.scopes.labelled = self.scopes.name(store, &items);
                self.add_label(Kind::Left, store, "distribute");
            }
        }
    }

    fn add_rule(
        &mut self,
        block: &Block,
        parameters: Option<usize>,
        rule: &Rule,
        text: &str,
        store: &Store,
    ) {
        let variables = self.scopes.rule.clone();
        self.add(Kind::Left, store, |writer| {
            let (names, terms): (Vec<_>, Vec<_>) = variables.variables().into_iter().unzip();
            let (goal, owner) = match parameters {
                Some(count) => (
                    writer.call(store, block.name, &terms[..count]),
                    format!("{}({})", block.name, names[..count].join(", ")),
                ),
                None => (text.replace('\n', " "), block.name.into()),
            };
            let values = names.iter().zip(terms);
            let values: Vec<_> = values
                .map(|(name, term)| format!("{name} = {}", writer.text(store, term)))
                .collect();
            [
                goal,
                format!("// {}\n{text}", rule.heading(&owner)),
                values.join("\n"),
            ]
        });
    }

    /// Posts a goal's constraints, and counts their runs and failures from then on.
    #[cold]
    pub(in crate::goals) fn act(
        &mut self,
        action: &Action,
        terms: &[Term],
        store: &mut Store,
    ) -> Result<(), SpaceError> {
        let before = Size::of(store.network());
        let variables = self.scopes.name(store, terms);
        let result = (action.tell)(store, terms);
        let (source, recording) = (source(action, &variables, store), &mut self.recorder.lock());
        if matches!(result, Err(SpaceError::Failed)) || store.network().is_failed() {
            self.cause = Postings::refuse(recording, source);
        } else if action.name == CONSTRAIN {
            (self.postings).add(recording, store.network_mut(), before, source);
        }
        result
    }

    /// The tracer of a search in a child space.
    #[cold]
    pub fn for_child(&mut self, store: &Store) -> Box<Tracer> {
        self.add_label(Kind::Left, store, "search in a child space");
        self.state = State::Parent;
        Box::new(self.clone())
    }

    /// Adds the node for the side of a split that has been taken.
    pub fn begin_run(
        &mut self,
        store: &mut Store,
        interrupt: &AtomicBool,
    ) -> Result<(), SpaceError> {
        let State::Split(lit, sides) = self.state.clone() else {
            return Ok(());
        };
        let side = &sides[usize::from(store.network().is_false(lit))];
        let result = store.propagate_until(interrupt);
        let kind = result.map_or(Kind::Failed, |()| Kind::Left);
        self.add_label(kind, store, side);
        Ok(result?)
    }

    /// Records how a run ended. `alternative` names the one that it began with.
    pub fn end_run(
        &mut self,
        result: &Result<Step, SpaceError>,
        store: &Store,
        alternative: impl FnOnce() -> String,
    ) {
        let has_failed = matches!(result, Err(SpaceError::Failed));
        let kind = if has_failed { Kind::Failed } else { Kind::Left };
        match (&self.state, result) {
            (State::Over, _) => return,
            (State::Branched, _) => self.add_label(kind, store, &alternative()),
            (State::Parent, _) if has_failed => self.add_label(kind, store, "fail"),
            (State::Parent, Ok(Step::Choice(choice))) if choice.alternatives() > 1 => {
                self.add_label(kind, store, "choice");
            }
            _ => {}
        }
        match *result {
            Ok(Step::Choice(Choice::Split(lit))) => {
                let written = as_written(lit, store.network());
                let labelled = self.scopes.labelled.variables();
                let sides = [written, !written].map(|side| name_decision(store, &labelled, side));
                self.recorder.lock().split(self.node, &sides);
                self.state = State::Split(lit, Arc::new(sides));
            }
            Ok(Step::Choice(choice)) if choice.alternatives() > 1 => {
                if let Some(node) = self.recorder.lock().node(self.node) {
                    (node.kind, node.alternatives) = (Kind::Choice, choice.alternatives() as u32);
                }
                self.state = State::Branched;
            }
            Ok(Step::Done) => self.end(Kind::Repeat, store, "true"),
            Ok(Step::Waiting) => self.end(Kind::Stuck, store, "waiting"),
            _ => self.stop(kind, store),
        }
    }

    fn end(&mut self, kind: Kind, store: &Store, label: &str) {
        self.add_label(kind, store, label);
        self.state = State::Over;
    }

    /// The run has failed, or else it has paused or met an error.
    fn stop(&mut self, kind: Kind, store: &Store) {
        let mut recording = self.recorder.lock();
        if self.cause == 0 && kind == Kind::Failed && store.network().is_failed() {
            self.cause = self.postings.blame(&mut recording, store.network());
        }
        if let Some(node) = recording
            .node(self.node)
            .filter(|_| self.state == State::Leaf)
        {
            (node.kind, node.cause) = (kind, self.cause);
        }
    }

    /// The search gives this space as an answer.
    pub fn report(&self) {
        self.recorder.lock().add_solution(self.node, None);
    }
}
