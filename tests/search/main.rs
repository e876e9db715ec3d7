//! Models, distributions and engines, through the public API.

mod counting;
mod distribution;
mod engines;
mod expressions;
mod faults;
mod globals;
mod limits;
mod memory;
mod misuse;
mod optimising;
mod parallel;
mod planning;
mod restarts;
mod sessions;
mod spellings;
mod support;
mod tasks;
