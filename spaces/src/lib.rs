//! The store, the propagation kernel and the computation spaces of ozspace.
