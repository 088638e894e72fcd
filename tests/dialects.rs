//! The macro-parametric, implicit and FeatureML dialects, selective export and `feadel diff`.

#[path = "dialects/commands.rs"]
mod commands;
mod common;
#[path = "dialects/histories.rs"]
mod histories;
#[path = "dialects/history.rs"]
mod history;
#[path = "dialects/reading.rs"]
mod reading;
#[path = "dialects/selecting.rs"]
mod selecting;
#[path = "dialects/support.rs"]
mod support;
#[path = "dialects/surfaces.rs"]
mod surfaces;
#[path = "dialects/writing.rs"]
mod writing;
