//! The distribution strategies and search engines of ozspace.
