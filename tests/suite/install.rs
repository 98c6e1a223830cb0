//! `make install`, the package, and each way of using what they install.

use crate::support::*;
use std::path::{Path, PathBuf};
use std::process::Command;

pub fn installed() -> PathBuf {
    release();
    let prefix = scratch();
    make(&["install".into(), format!("PREFIX={}", prefix.display())]);
    prefix
}

fn sources_of_the_cases() -> Vec<String> {
    let files =
        ["mistakes/main", "mistakes/reported", "harness/harness", "harness/window"].into_iter().flat_map(sources);
    files.map(|file| root().join(file).display().to_string()).collect()
}

fn finds_the_mistake(run: Run) {
    let ran = words("count_in_floats core bug").into_iter().fold(run, Run::arg).pass();
    assert_eq!(ran.says("at count_in_floats (reported.c:").rules(), ["vertex-overrun"]);
}

fn every_route_works(prefix: &Path) {
    let (cases, replacement) = (build(&["mistakes"], Link::System), prefix.join("lib/bindery"));
    finds_the_mistake(Run::new(prefix.join("bin/bindery"), "run").arg(&cases));
    for platform in ["egl", "glx"] {
        finds_the_mistake(Run::new(&cases, "").finding_libraries_in(&replacement).env("PLATFORM", platform));
    }

    let flags =
        Run::new("pkg-config", "--cflags --libs bindery").arg(format!("--define-variable=prefix={}", prefix.display()));
    let path = format!("{0}/lib/pkgconfig:{0}/lib/{1}-linux-gnu/pkgconfig", prefix.display(), architecture());
    let flags = flags.env("PKG_CONFIG_PATH", path).pass().stdout;
    finds_the_mistake(Run::new(cc("cases", &[words(&flags), sources_of_the_cases(), words("-lX11")].concat()), ""));

    if is_left_out_when_emulated("a CMake project") {
        return;
    }
    let project = scratch();
    let lists = format!(
        "cmake_minimum_required(VERSION 3.16)\nproject(cases C)\nfind_package(bindery 0.1 REQUIRED)\n\
            add_executable(cases {})\n\
         target_include_directories(cases PRIVATE {}/tests-c/harness)\n\
             target_link_libraries(cases bindery::bindery X11)\n",
        sources_of_the_cases().join(" "),
        root().display()
    );
    std::fs::write(project.join("CMakeLists.txt"), lists).unwrap();
    succeed(
        Command::new("cmake")
            .args([".", "-DCMAKE_BUILD_TYPE=Debug"])
            .env("CMAKE_PREFIX_PATH", prefix)
            .current_dir(&project),
    );
    succeed(Command::new("cmake").args(["--build", "."]).current_dir(&project));
    finds_the_mistake(Run::new(project.join("cases"), ""));
}

/// Those of the README and the manual in `top` that lead to no file, or to no heading in it.
fn broken_links(top: &Path) -> Vec<String> {
    let pages = std::fs::read_dir(top.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|letter: char| !letter.is_alphanumeric() && letter != '-', "")
    };
    let mut broken = Vec::new();
    for page in pages.filter(|page| page.is_file()).chain([top.join("README.md")]) {
        for rest in std::fs::read_to_string(&page).unwrap().replace("<img src=\"", "](").split("](").skip(1) {
            let link = rest.split([')', '"']).next().unwrap();
            let (file, wanted) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_heading = |text: String| text.lines().any(|line| line.starts_with('#') && anchor(line) == wanted);
            if !target.exists() || !wanted.is_empty() && !std::fs::read_to_string(&target).is_ok_and(has_heading) {
                broken.push(format!("{link} in {}", page.display()));
            }
        }
    }
    broken
}

#[test]
fn an_install_works_by_every_route_and_uninstalls_cleanly() {
    let prefix = installed();
    every_route_works(&prefix);
    assert!(std::fs::read_to_string(prefix.join("share/man/man1/bindery.1")).unwrap().contains(r"\-\-error\-exitcode"));
    let manual = prefix.join("share/doc/bindery");
    assert_eq!((broken_links(&manual), broken_links(root())), (vec![], vec![]));
    make(&["uninstall".into(), format!("PREFIX={}", prefix.display())]);
    assert_eq!(succeed(Command::new("find").arg(&prefix).args(["!", "-type", "d"])), "");
}

#[test]
fn the_package_works_by_every_route() {
    let unpacked = scratch();
    release();
    make(&["deb".into()]);
    let package = builds().join(package_name());
    assert_eq!(
        succeed(Command::new("dpkg-deb").arg("-f").arg(&package).arg("Architecture")).trim(),
        debian_architecture()
    );
    succeed(Command::new("dpkg-deb").arg("-x").arg(package).arg(&unpacked));
    every_route_works(&unpacked.join("usr"));
}

fn debian_architecture() -> &'static str {
    if architecture() == "aarch64" { "arm64" } else { "amd64" }
}

pub fn package_name() -> String {
    format!("bindery_{}_{}.deb", env!("CARGO_PKG_VERSION"), debian_architecture())
}

/// Run by `make test-install`. It installs the last commit, not the work tree.
#[test]
#[ignore = "it builds everything from nothing, three times"]
fn from_a_git_url_each_way_of_installing_finds_overruns_once_the_clone_is_gone() {
    let directory = scratch();
    let script = format!(
        "git clone -q file://{} clone && make -C clone install deb PREFIX=$PWD/made && \
         dpkg-deb -x clone/target/{} package && cargo install --git file://$PWD/clone --root installed && rm -rf clone",
        root().display(),
        package_name()
    );
    succeed(Command::new("sh").args(["-c", &script]).current_dir(&directory).env_remove("CARGO_TARGET_DIR"));
    let (heap, shader) =
        (build(&["life/sanitized"], Link::System), cc("particles", &words("examples/particles.c -lEGL -lGL")));
    for prefix in ["made", "package/usr", "installed"] {
        let run = || {
            Run::new(directory.join(prefix).join("bin/bindery"), "run --mode strict").env("XDG_CACHE_HOME", &directory)
        };
        assert_eq!(run().arg(&heap).arg("upload").pass().says("sanitized.c:").rules(), ["client-overrun"]);
        assert_eq!(run().arg(&shader).pass().says("particles.c:").rules(), ["shader-overrun"]);
    }
}

#[test]
fn toolkit_programs_get_their_finding_preloaded_and_on_the_replacement() {
    let replacement = installed().join("lib/bindery");
    type Planted = (fn() -> Run, &'static str);
    let runs: [Planted; 3] = [
        (|| Run::new(cc("glfw", &words("tests-c/life/toolkit.c -lglfw")), ""), "range-outside-buffer"),
        (|| Run::new(cc("sdl", &words("-DUSE_SDL tests-c/life/toolkit.c -lSDL2")), ""), "range-outside-buffer"),
        (|| Run::new("/usr/bin/python3", "").arg(root().join("tests-c/life/pyopengl.py")), "vertex-overrun"),
    ];
    for (run, rule) in runs {
        assert_eq!(run().preloaded().pass().rules(), [rule]);
        assert_eq!(run().finding_libraries_in(&replacement).pass().rules(), [rule]);
    }
}

#[test]
fn real_programs_run_on_the_replacement() {
    let replacement = installed().join("lib/bindery");
    for program in ["glxgears", "es2gears_x11", "/usr/games/neverball"] {
        let report = crate::programs::after_some_frames(Run::new(program, "").finding_libraries_in(&replacement));
        assert_eq!(report["findings"], serde_json::json!([]), "{program}");
    }
}
