//! Documents in other systems' dialects.

use super::{Loaded, Reported, Request, Session};
use crate::exchange::xml::Element;

impl Session {
    pub(super) fn load_foreign(&mut self, _: &Request, root: &Element) -> Result<Loaded, Reported> {
        Err(self.fail(
            root.fault(format!("<{}> is not the root of a dialect that feadel reads", root.name), "expected <feadel>"),
        ))
    }
}
