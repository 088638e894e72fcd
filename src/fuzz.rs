//! The readers behind one call each, for the targets in `fuzz/`. Nothing here starts the kernel.

use crate::diagnostic::{Sources, Style, decode};
use crate::driver::{Loaded, Request, Session};
use crate::exchange::{Bundle, Bundled, feadel, to_source};

fn exercise(load: impl FnOnce(&mut Session) -> Option<Loaded> + Send) {
    let run = || {
        let mut session = Session::default();
        if let Some(loaded) = load(&mut session) {
            feadel::write(&loaded.model, 0, &Default::default(), None).to_document();
            to_source(&loaded.model);
        }
        for diagnostic in session.diagnostics.iter().take(5) {
            [Style::Plain, Style::Short].iter().for_each(|style| drop(diagnostic.render(&session.sources, *style)));
            diagnostic.to_json(&session.sources);
        }
    };
    std::thread::scope(|scope| {
        drop(std::thread::Builder::new().stack_size(crate::limits::STACK_BYTES).spawn_scoped(scope, run))
    });
}

pub fn source(bytes: &[u8]) {
    let text = decode(bytes);
    exercise(|session| {
        drop(crate::syntax::format::format(Sources::default().add("", &text), &text));
        session
            .load_bundle(&Bundle { modules: vec![Bundled { text, ..Bundled::default() }], ..Bundle::default() }, "")
            .ok()
    });
}

pub fn xml(bytes: &[u8]) {
    exercise(|session| session.load_document(&Request::default(), &decode(bytes)).ok());
}
