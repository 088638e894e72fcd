//! Our own dialect. `schema/feadel.xsd` describes it.

mod edits;
mod expression;
mod read;
mod value;
mod write;

pub use edits::{Edits, edits, forward_edits};
pub use read::{check_header, read};
pub use write::{needs_locations, write};

pub const VERSION: u32 = 1;

/// Stands beside a value that also has an expression, and shows which of the two a hand has changed.
fn seal(value: &str) -> String {
    let hash = value.bytes().fold(0x811c_9dc5_u32, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
    format!("{:06x}", (hash ^ (hash >> 24)) & 0xff_ffff)
}

fn is_value_edited(element: &super::xml::Element) -> bool {
    element.get("check").zip(element.get("value")).is_some_and(|(check, value)| check != seal(value))
}
