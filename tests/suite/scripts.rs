//! What `scripts/common.sh` does before it installs a system package, and on an old Rust.

use std::{
    fs,
    io::Write,
    os::unix::fs::PermissionsExt,
    process::{Command, Stdio},
};

use tempfile::TempDir;

/// A folder of shell scripts with these names and bodies, and a `PATH` on which they come first.
fn stand_ins(programs: &[(&str, &str)]) -> (TempDir, String) {
    let folder = tempfile::tempdir().unwrap();
    for (name, code) in programs {
        let path = folder.path().join(name);
        fs::write(&path, format!("#!/bin/sh\n{code}\n")).unwrap();
        fs::set_permissions(path, fs::Permissions::from_mode(0o755)).unwrap();
    }
    let path = format!("{}:/usr/bin:/bin", folder.path().display());
    (folder, path)
}

/// Asks for a package as a user who is not root, with stand-ins for the programs that would install it. With an
/// `answer`, that happens in a terminal. It gives all that was printed.
fn install(answer: Option<&str>) -> String {
    let (_folder, path) = stand_ins(&[
        ("id", "echo 1000"),
        ("dpkg-query", "false"),
        ("apt-get", "true"),
        ("sudo", "echo \"RAN sudo $*\" >&2"),
    ]);

    let code = "exec 2>&1; source scripts/common.sh; install_missing libexample1";
    let mut command = Command::new(if answer.is_some() { "script" } else { "bash" });
    command.args(["-c", code]);
    if answer.is_some() {
        command.args(["--quiet", "/dev/null"]).env("SHELL", "/bin/bash");
    }
    command.env("PATH", path);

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

#[test]
fn cargo_ignores_the_rust_version_only_on_an_older_compiler_and_that_is_said_once() {
    let asked = env!("CARGO_PKG_RUST_VERSION");
    for (version, is_older) in [("1.95.0", true), (asked, false), ("1.200.0-nightly", false)] {
        let rustc = format!("echo rustc {version} '(abc 2027-01-01)'");
        let (_folder, path) = stand_ins(&[("rustc", &rustc), ("cargo", "echo \"RAN cargo $*\"")]);
        let code = "exec 2>&1; source scripts/common.sh; cargo fmt; bash -c 'source scripts/common.sh; cargo test -- a'";
        let mut bash = Command::new("bash");
        let output =
            bash.args(["-c", code]).env("PATH", path).env_remove("VENEER_CARGO_FLAG").output().unwrap();

        let printed = String::from_utf8(output.stdout).unwrap();
        let flag = if is_older { " --ignore-rust-version" } else { "" };
        assert!(printed.ends_with(&format!("RAN cargo fmt\nRAN cargo test{flag} -- a\n")), "{printed}");
        assert_eq!(printed.matches(asked).count(), usize::from(is_older), "{printed}");
    }
}
