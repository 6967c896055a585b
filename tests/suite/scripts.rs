//! What the scripts do before they install a system package.

use std::{
    fs,
    io::Write,
    os::unix::fs::PermissionsExt,
    process::{Command, Stdio},
};

/// Asks for a package as a user who is not root, with stand-ins for the programs that would install it. With an
/// `answer`, that happens in a terminal. It gives all that was printed.
fn install(answer: Option<&str>) -> String {
    let folder = tempfile::tempdir().unwrap();
    for (name, code) in [
        ("id", "echo 1000"),
        ("dpkg-query", "false"),
        ("apt-get", "true"),
        ("sudo", "echo \"RAN sudo $*\" >&2"),
    ] {
        let path = folder.path().join(name);
        fs::write(&path, format!("#!/bin/sh\n{code}\n")).unwrap();
        fs::set_permissions(path, fs::Permissions::from_mode(0o755)).unwrap();
    }

    let code = "exec 2>&1; source scripts/common.sh; install_missing libexample1";
    let mut command = Command::new(if answer.is_some() { "script" } else { "bash" });
    command.args(["-c", code]);
    if answer.is_some() {
        command.args(["--quiet", "/dev/null"]).env("SHELL", "/bin/bash");
    }
    command.env("PATH", format!("{}:/usr/bin:/bin", folder.path().display()));

    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    // Without a terminal, it may have ended by now.
    _ = writeln!(child.stdin.as_mut().unwrap(), "{}", answer.unwrap_or_default());
    String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap()
}

#[test]
fn a_script_names_what_it_installs_and_asks_before_it_uses_sudo_in_a_terminal() {
    for (answer, runs_sudo) in [(Some("y"), true), (Some("n"), false), (Some(""), false), (None, true)] {
        let printed = install(answer);
        let before_sudo = printed.split("RAN sudo").next().unwrap();
        assert!(before_sudo.contains("libexample1"), "{printed}");
        assert_eq!(before_sudo.contains("[y/N]"), answer.is_some(), "{printed}");
        assert_eq!(printed.contains("RAN sudo"), runs_sudo, "{printed}");
    }
}
