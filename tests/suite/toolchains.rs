//! The tools that are too large to fetch for every run. `make test-tools` runs these.

use crate::scripts::{native, script, two_mistakes};
use crate::support::*;
use crate::{install, runners, sarif};
use std::path::PathBuf;
use std::process::Command;

/// The prefix of a package from conda-forge.
fn fetched(package: &str) -> PathBuf {
    succeed(Command::new(root().join("tools/fetch")).args([&package.replace('=', "-"), package])).trim().into()
}

/// Runs a program with two mistakes behind one helper in each mode, and returns the last run.
fn kept_apart(run: impl Fn(Run) -> Run, helper: &str) -> Ran {
    let [_, last] = ["strict", "check"].map(|mode| {
        let launcher = launcher(&format!("run --mode {mode} --report report.json --"));
        let ran = run(launcher.finding_libraries_in(native().parent().unwrap())).pass();
        assert_eq!(ran.rules(), ["vertex-overrun"; 2], "{ran}");
        assert_eq!(ran.stderr.matches(&format!("\n    at {helper} (")).count(), 2, "{ran}");
        ran
    });
    last
}

fn has_both_lines(ran: &Ran, name: &str) {
    for mark in ["mistake first", "mistake second"] {
        ran.says(&marked(&format!("scripts/{name}"), mark));
    }
}

#[test]
#[ignore = "make test-tools"]
fn every_layout_of_python_gets_its_own_lines() {
    for package in ["python=3.9", "python=3.12", "python=3.13", "python=3.14", "python-freethreading", "python"] {
        let python = fetched(package).join("bin/python3");
        two_mistakes("with_ffi.py", &format!("{} {} ctypes", python.display(), script("with_ffi.py").display()));
    }
}

#[test]
#[ignore = "make test-tools"]
fn go_gets_its_own_lines() {
    // Debian's is one of those that miscount the caller's line of an inlined function.
    for (go, flags) in [("go".into(), "-gcflags=-l"), (fetched("go-nocgo").join("bin/go"), "")] {
        let linking = format!("-L{}", native().parent().unwrap().display());
        let build =
            Run::new(go, &format!("build {flags} -o viewer")).arg(script("viewer.go")).with("CGO_ENABLED=1 CC=gcc");
        let program = build.env("CGO_LDFLAGS", linking).pass().directory.join("viewer");
        has_both_lines(&kept_apart(|run| run.arg(&program), "main.show"), "viewer.go");
    }
    assert_eq!(Run::new("gofmt", "-l").arg(script("viewer.go")).pass().stdout, "");
}

#[test]
#[ignore = "make test-tools"]
fn mono_gets_its_methods_and_under_debug_its_lines() {
    let built = Run::new("mcs", "-debug -warnaserror -out:Viewer.exe").arg(script("Viewer.cs")).pass().directory;
    let program = built.join("Viewer.exe");
    kept_apart(|run| run.arg("mono").arg(&program), "Hills.Viewer.Show").says("Hills.Viewer.Main (Viewer+0x");
    has_both_lines(&kept_apart(|run| run.arg("mono").arg("--debug").arg(&program), "Hills.Viewer.Show"), "Viewer.cs");
}

#[test]
#[ignore = "make test-tools"]
fn dotnet_gets_its_methods() {
    const QUIET: &str = "DOTNET_CLI_TELEMETRY_OPTOUT=1 DOTNET_NOLOGO=1 DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=1";
    let dotnet = fetched("dotnet-sdk").join("lib/dotnet/dotnet");
    let build = Run::new(&dotnet, "build --disable-build-servers --source . -o out").with(QUIET);
    let project = "<Project Sdk=\"Microsoft.NET.Sdk\"><PropertyGroup><OutputType>Exe</OutputType><UseAppHost>false</UseAppHost>\
        <TargetFramework>net$(BundledNETCoreAppTargetFrameworkVersion)</TargetFramework></PropertyGroup></Project>";
    std::fs::write(build.directory.join("Viewer.csproj"), project).unwrap();
    std::fs::copy(script("Viewer.cs"), build.directory.join("Viewer.cs")).unwrap();
    let program = build.pass().directory.join("out/Viewer.dll");
    kept_apart(|run| run.arg(&dotnet).arg(&program).with(QUIET), "Hills.Viewer.Show")
        .says("Hills.Viewer.Main (Viewer+0x");

    let unnamed = Run::new(&dotnet, "").arg(&program).with(QUIET).finding_libraries_in(native().parent().unwrap());
    assert_eq!(unnamed.preloaded().pass().says("stack cannot be read").rules(), ["vertex-overrun"; 2]);
}

#[test]
#[ignore = "make test-tools"]
fn under_nextest_only_the_test_with_the_mistake_fails() {
    let ran = runners::cargo(
        &fetched("cargo-nextest").join("bin/cargo-nextest"),
        "nextest run --no-fail-fast",
        "--allow-no-gl",
    );
    ran.says("1 passed, 1 failed").says("test \"tests::draws_too_much\"");
}

#[test]
#[ignore = "make test-tools"]
fn the_package_passes_lintian_and_has_its_crates_licences_and_completions_where_zsh_looks() {
    release();
    make(&["deb".into()]);
    let package = builds().join(install::package_name());
    assert_eq!(Run::new("lintian", "--allow-root --fail-on error,warning").arg(&package).pass().stdout, "");
    let unpacked = Run::new("dpkg-deb", "-x").arg(&package).arg(".").pass().directory;
    let copyright = std::fs::read_to_string(unpacked.join("usr/share/doc/bindery/copyright")).unwrap();
    assert!(["libloading", "gimli", "clap"].iter().all(|name| copyright.matches(name).count() >= 2), "{copyright}");
    let searched = Run::new("zsh", "-fc").arg("print -l $fpath").pass().stdout;
    assert!(searched.lines().any(|directory| unpacked.join(&directory[1..]).join("_bindery").exists()), "{searched}");
}

#[test]
#[ignore = "make test-tools"]
fn microsofts_validator_passes_the_sarif_for_its_schema_and_for_github() {
    let path = format!("{}/bin:{}", fetched("nodejs").display(), std::env::var("PATH").unwrap());
    for (flags, example, options) in
        [("-g", "terrain", ""), ("-g", "landscape", "--why"), ("-s", "water", "--errors async")]
    {
        let log = sarif::log_of(flags, example, options);
        for rules in ["Sarif", "Gh"] {
            let run = Run::new(
                "env",
                "npx --yes @microsoft/sarif-multitool validate found.sarif -o verdict.sarif --level Error",
            );
            std::fs::copy(&log, run.directory.join("found.sarif")).unwrap();
            let ran = run
                .arg("--rule-kind")
                .arg(rules)
                .env("PATH", &path)
                .with("DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=1")
                .pass();
            assert!(ran.stdout.contains("1 files scanned"), "{ran}");
            assert_eq!(
                json(&ran.directory.join("verdict.sarif"))["runs"][0]["results"],
                serde_json::json!([]),
                "{ran}"
            );
        }
    }
}
