//! Talking to the Node programs of `tests/web`, in lines of JSON.

use std::{
    io::{BufRead, BufReader, Write},
    process::{Child, ChildStdout, Command, Stdio},
};

use serde::de::DeserializeOwned;

pub struct NodeProgram {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl NodeProgram {
    pub fn start(file: &str, arguments: &[&str]) -> Self {
        let mut node = Command::new("node");
        node.arg(format!("tests/web/{file}")).args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = node.spawn().expect("install Node, as `scripts/test` does");
        Self { answers: BufReader::new(child.stdout.take().unwrap()), child }
    }

    pub fn send(&mut self, text: &str) {
        // If it has stopped, `receive` says so.
        _ = writeln!(self.child.stdin.as_mut().unwrap(), "{}", serde_json::Value::from(text));
    }

    #[track_caller]
    pub fn receive<T: DeserializeOwned>(&mut self) -> T {
        let mut line = String::new();
        self.answers.read_line(&mut line).unwrap();
        assert!(
            !line.is_empty(),
            "Node has stopped. Run this with `scripts/test`, which installs its packages."
        );
        serde_json::from_str(&line).unwrap_or_else(|error| panic!("{error} in {line}"))
    }
}

impl Drop for NodeProgram {
    /// The end of its input makes it close what it has started.
    fn drop(&mut self) {
        self.child.stdin.take();
        _ = self.child.wait();
    }
}
