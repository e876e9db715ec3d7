//! A constraint solver built on Oz's computation spaces.
