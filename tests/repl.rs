//! The REPL, through a pipe and through a pseudo-terminal.

mod common;

use std::io::Write;
use std::process::Stdio;

use common::{Folder, Ran, assert_close, program, project};

/// Times differ from run to run.
fn timeless(text: &str) -> String {
    text.lines()
        .map(|line| {
            line.rsplit_once(", ").filter(|(_, time)| time.ends_with(" ms")).map_or(line, |(rest, _)| rest).to_owned()
                + "\n"
        })
        .collect()
}

fn piped(folder: &Folder, words: &[&str], input: &str) -> Ran {
    let mut command = program();
    command
        .current_dir(folder.path(""))
        .env("FEADEL_STATE", folder.path("state"))
        .args(words)
        .args(["--message-format", "short"]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    Ran {
        status: output.status.code().unwrap(),
        stdout: timeless(&String::from_utf8(output.stdout).unwrap()),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

#[test]
fn the_transcript_in_the_readme_is_true() {
    let readme = std::fs::read_to_string(project().join("README.md")).unwrap();
    let transcript = readme.split_once("$ feadel\n").unwrap().1.split_once("```").unwrap().0;
    let (typed, printed): (Vec<&str>, Vec<&str>) = transcript.lines().partition(|line| line.starts_with("> "));
    let input: String = typed.iter().map(|line| format!("{}\n", &line[2..])).collect();
    assert_eq!(piped(&Folder::new(), &[], &input).ok().stdout, timeless(&printed.join("\n")));
}

#[test]
fn a_session_through_a_pipe() {
    let input = "\
param w = 20 mm
add base = block(w, 10 mm, 10 mm)
feature Stud {
    param size = 2 mm;
    add block(size, size, size);
}
add stud = Stud()
    on base.top
apply fillet(base.top & base.right, 50 mm)
add nonsense(
)
w * 2
base.top.edges
volume() / w
:type base.top & base.left
:doc hole
param depth = 5 mm
add base = block(w, depth, 10 mm)
:delete base
:suppress stud
:undo
:undo
:redo
:set w=~1mm
constrain w == 6 * depth
:params
:frobnicate
:save part.fdl
:export part.step
";
    let folder = Folder::new();
    let ran = piped(&folder, &[], input).fails("too large");
    insta::assert_snapshot!(format!("{}---\n{}---\n{}", ran.stdout, ran.stderr, folder.read("part.fdl")));
    assert_close(&folder.report(&["build", "part.fdl"])["volume"], 1508.0);
    assert!(folder.read("part.step").starts_with("ISO-10303-21;"));
}

#[test]
fn a_loaded_part_keeps_its_form_and_comments() {
    let source = "// A cube.\n\npart Cube {\n    /// Its edge.\n    param side = 10 mm; // or so\n\n    add b = block(side, side, side);\n}\n";
    let folder = Folder::with("cube.fdl", source);
    piped(&folder, &["repl", "cube.fdl"], "fn half(x: Length) -> Length { x / 2 }\napply hole(half(side)) on b.top\n:set side=20 mm\n:save\n:export cube.xml\n").ok();
    let saved = folder.read("cube.fdl");
    assert!(
        saved.contains("/// Its edge.\n    param side = 20 mm; // or so\n") && saved.ends_with("on b.top;\n}\n"),
        "{saved}"
    );
    assert!(piped(&folder, &[], ":load cube.xml\nhalf(side)\n").ok().stdout.ends_with("10 mm\n"));
}

#[test]
fn everyday_slips_get_an_answer_in_the_users_own_words() {
    let input = "param w = 4 mm\nadd block(w, w, w)\nw = 8 mm\n2 * wide\n:suppress add block\nhelp\nexit\nw\n";
    let ran = piped(&Folder::new(), &[], input).fails("input:1:5: error[E0201]");
    assert!(ran.stdout.contains("no solid\nType a statement") && !ran.stdout.ends_with("4 mm\n"), "{}", ran.stdout);
}

#[cfg(unix)]
mod terminal {
    use std::fs::File;
    use std::io::Read;
    use std::os::fd::FromRawFd;
    use std::os::unix::process::CommandExt;
    use std::process::Child;
    use std::sync::mpsc::{Receiver, channel};
    use std::time::Duration;

    use super::*;

    struct Terminal {
        child: Child,
        keyboard: File,
        screen: Receiver<Vec<u8>>,
        unread: String,
    }

    impl Terminal {
        fn start(folder: &Folder) -> Self {
            let (mut master, mut slave) = (0, 0);
            let mut size = libc::winsize { ws_row: 40, ws_col: 200, ws_xpixel: 0, ws_ypixel: 0 };
            // SAFETY: the pointers are valid for the call, and each descriptor gets exactly one owner.
            let (keyboard, slave) = unsafe {
                assert_eq!(
                    libc::openpty(
                        &raw mut master,
                        &raw mut slave,
                        std::ptr::null_mut(),
                        std::ptr::null_mut(),
                        &raw mut size
                    ),
                    0
                );
                (File::from_raw_fd(master), File::from_raw_fd(slave))
            };
            let mut command = program();
            command
                .current_dir(folder.path(""))
                .env("FEADEL_STATE", folder.path("state"))
                .env("TERM", "xterm")
                .env_remove("NO_COLOR");
            command.stdin(slave.try_clone().unwrap()).stdout(slave.try_clone().unwrap()).stderr(slave);
            // SAFETY: both calls are safe between fork and exec. They make Ctrl-C reach the child as a signal.
            unsafe { command.pre_exec(|| Ok(_ = (libc::setsid(), libc::ioctl(0, libc::TIOCSCTTY as _, 0)))) };
            let (child, mut reader, (sender, screen)) =
                (command.spawn().unwrap(), keyboard.try_clone().unwrap(), channel());
            std::thread::spawn(move || {
                let mut buffer = [0; 4096];
                while reader
                    .read(&mut buffer)
                    .is_ok_and(|count| count > 0 && sender.send(buffer[..count].to_vec()).is_ok())
                {}
            });
            Self { child, keyboard, screen, unread: String::new() }
        }

        #[track_caller]
        fn sees(&mut self, text: &str) -> &mut Self {
            while !self.unread.contains(text) {
                let more = self
                    .screen
                    .recv_timeout(Duration::from_secs(600))
                    .unwrap_or_else(|_| panic!("no {text:?} in {:?}", self.unread));
                self.unread += &String::from_utf8_lossy(&more);
            }
            self.unread = self.unread.split_once(text).unwrap().1.into();
            self
        }

        fn presses(&mut self, keys: &str) -> &mut Self {
            self.keyboard.write_all(keys.as_bytes()).unwrap();
            self
        }

        /// Waits for the next prompt first, which starts by switching bracketed paste on.
        #[track_caller]
        fn types(&mut self, keys: &str) -> &mut Self {
            self.sees("\x1b[?2004h").presses(keys)
        }
    }

    #[test]
    fn editing_interrupting_and_recovering() {
        let folder = Folder::new();
        let mut first = Terminal::start(&folder);
        first
            .types("add base = block(")
            .sees("length: Length")
            .presses("10 mm,\r10 mm, 10 mm)\r")
            .sees("1000 mm^3, 6 faces");
        first.types("area(base.bot\t)\r").sees("\x1b[").sees("100 mm^2");
        first.types("sketch s on XZ { draw circle(1 mm) at (5, 1) mm; }\r");
        first
            .types("cut coil = helical_sweep(s, Z, 1.01 mm, 400)\r")
            .sees("building coil")
            .presses("\x03")
            .sees("interrupted");
        first.types("volume()\r").sees("1000 mm^3");
        first.child.kill().unwrap();
        first.child.wait().unwrap();

        let mut second = Terminal::start(&folder);
        second.sees("left unsaved work").types(":rec\t\r").sees("6 faces");
        second.types("\x1b[A\x1b[A").sees("volume").presses("\r").sees("1000 mm^3");
        second.types("\x04").sees("not saved");
        assert!(second.child.wait().unwrap().success());
    }
}
