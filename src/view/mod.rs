//! The live viewer.
