//! Engines on a ready-made space with wide choices, pauses, stuck leaves and endless branches.

use std::any::Any;
use std::sync::atomic::AtomicBool;

use ozspace::prelude::*;
use ozspace::search::{SpaceSearch, Tree};
use ozspace::spaces::{Choice, Space, SpaceError, Status, Store};
use ozspace_spaces::machine::Hosting;
use ozspace_spaces::machine::{Step, Task};

use crate::support::*;

/// Spells a word of digits, as `rule` says for the digits so far.
#[derive(Clone)]
struct Speller {
    word: String,
    rule: fn(&str) -> Step,
}

impl Task for Speller {
    fn run(&mut self, _: &mut Store, _: &AtomicBool) -> Result<Step, SpaceError> {
        Ok((self.rule)(&self.word))
    }

    fn commit(&mut self, alternative: usize) {
        self.word += &alternative.to_string();
    }

    fn duplicate(&self) -> Box<dyn Task> {
        Box::new(self.clone())
    }

    fn memory(&self) -> (usize, usize) {
        (self.word.len(), 0)
    }
}

fn choice(count: u32) -> Step {
    Step::Choice(Choice::Branch {
        count,
        is_sequential: false,
    })
}

fn space(rule: fn(&str) -> Step) -> Space {
    let mut space = Space::default();
    let word = String::new();
    *space.task_mut() = Some(Box::new(Speller { word, rule }));
    space
}

fn word(space: &Space) -> String {
    let task: &dyn Any = space.task().unwrap();
    task.downcast_ref::<Speller>().unwrap().word.clone()
}

/// The first branch runs for ever; the others have solutions without end.
fn endless(word: &str) -> Step {
    match word {
        _ if word.starts_with('0') => choice(1),
        _ if word.ends_with('2') => Step::Done,
        _ => choice(3),
    }
}

#[test]
fn every_engine_takes_wide_choices_and_reports_stuck_leaves() {
    let rule = |word: &str| match word.len() {
        0 | 2 | 3 => choice(5),
        1 => choice(1),
        _ if word == "3014" => Step::Waiting,
        _ => Step::Done,
    };
    let all = (0..125).map(|n| format!("{}0{}{}", n / 25, n / 5 % 5, n % 5));
    let expected: Vec<_> = all.filter(|word| word != "3014").collect();
    for (name, engine) in engines() {
        let mut run = SpaceSearch::new(space(rule), engine).start();
        let words = run.by_ref().map(|space| word(&space)).collect();
        assert_eq!(sorted(words), expected, "{name}");
        assert_eq!(run.outcome(), Ok(Outcome::Stuck), "{name}");
        assert_eq!(run.statistics().peak_depth, 3, "{name}");
    }
}

#[test]
fn fair_engines_get_past_an_endless_branch() {
    let best_first = BestFirst::new(|_: &Space, _| ());
    for engine in [&Bfs as &dyn Engine, &IterativeDeepening, &best_first] {
        let run = SpaceSearch::new(space(endless), engine).start();
        let words: Vec<_> = run.take(4).map(|space| word(&space)).collect();
        assert_eq!(words, ["2", "12", "102", "112"]);
    }
}

#[test]
fn an_infinite_tree_can_be_viewed() {
    let tree = Tree::new(space(endless)).unwrap();
    let name = |node: Result<Tree, SpaceError>| word(node.unwrap().space());
    assert_eq!(tree.status(), Status::Alternatives(3));
    assert_eq!(Vec::from_iter(tree.children().map(name)), ["0", "1", "2"]);
    assert_eq!(Vec::from_iter(tree.level(0).map(name)), [""]);
    let second = Vec::from_iter(tree.level(2).map(name));
    assert_eq!(second, ["00", "10", "11", "12"]);
    let solved = Vec::from_iter(tree.filter(Tree::is_solved).take(3).map(name));
    assert_eq!(solved, ["2", "12", "102"]);
    let deep = tree.find_first(|node| node.is_solved() && node.depth() == 5);
    assert_eq!(word(deep.unwrap().unwrap().space()), "10002");
    assert!(tree.child(3).is_err());
}
