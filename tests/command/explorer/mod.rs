//! What the explorer records, read back from its page.

mod files;
mod goals;
mod models;
pub mod plans;
mod prolog;

use std::fs;

use ozspace::prelude::*;
use serde_json::json;

use crate::support::*;

const FAILED: usize = 1;
const SOLVED: usize = 2;
const REPEAT: usize = 3;
const STUCK: usize = 4;
const BACKJUMP: usize = 1;
const RESTART: usize = 2;

struct Tree(serde_json::Value);

impl Tree {
    fn read(page: &str) -> Tree {
        let (_, rest) = page.split_once(r#"type="application/json">"#).unwrap();
        Tree(serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap())
    }

    fn of(explorer: &Explorer) -> Tree {
        let mut page = Vec::new();
        explorer.write(&mut page).unwrap();
        Tree::read(&String::from_utf8(page).unwrap())
    }

    fn get(&self, column: &str, node: usize) -> usize {
        self.0[column][node].as_u64().unwrap() as usize
    }

    fn text(&self, column: &str, node: usize) -> &str {
        self.0["texts"][self.get(column, node)].as_str().unwrap()
    }

    fn nodes(&self) -> std::ops::Range<usize> {
        1..self.0["parent"].as_array().unwrap().len()
    }

    fn with(&self, column: &str, value: usize) -> Vec<usize> {
        (self.nodes())
            .filter(|&node| self.get(column, node) == value)
            .collect()
    }

    /// The labels from a root down to the node.
    fn labels(&self, node: usize) -> Vec<&str> {
        let path = self.path(node).into_iter().rev();
        path.map(|step| self.text("label", step)).collect()
    }

    /// The table of constraints: name, kind, variables, failures and runs.
    fn rows(&self) -> Vec<(String, String, String, u64, Option<u64>)> {
        serde_json::from_value(self.0["constraints"].clone()).unwrap()
    }

    /// From the node up to its root.
    fn path(&self, node: usize) -> Vec<usize> {
        let up = |&node: &usize| Some(self.get("parent", node)).filter(|&parent| parent > 0);
        std::iter::successors(Some(node), up).collect()
    }

    fn values(&self, node: usize) -> Vec<&str> {
        let mut values = vec![""; self.0["variables"].as_array().unwrap().len()];
        let all = self.0["changed"].as_array().unwrap().len() as u64;
        for step in self.path(node).into_iter().rev() {
            let end = self.0["firstChange"][step + 1].as_u64().unwrap_or(all);
            for change in self.get("firstChange", step)..end as usize {
                values[self.get("changed", change)] = self.text("changedTo", change);
            }
        }
        values
    }
}

pub fn queens_model(n: i64) -> (Model, Vec<Int>) {
    let mut model = Model::new();
    let q = model.int_vec(n as usize, 1..=n);
    model.label_all(&q, "q");
    model.named("columns", |m| m.all_different(q.iter().copied()));
    model.all_different(q.iter().zip(0_i64..).map(|(&x, i)| x + i));
    model.all_different(q.iter().zip(0_i64..).map(|(&x, i)| x - i));
    (model, q)
}

pub const FAMILY: &str = "\
parent(ann, bob).\nparent(ann, cem).\nparent(cem, dee).
grand(Old, Young) :- parent(Old, Middle), parent(Middle, Young).\n";
