//! Tests of the finite-domain kernel.

mod domains;
mod network;
