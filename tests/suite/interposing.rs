//! Every route into the library, and life beside other preloaded libraries.

use crate::support::*;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The directory that has the system's GL.
fn system() -> String {
    let compiler = words(&compiler());
    let found = succeed(Command::new(&compiler[0]).args(&compiler[1..]).arg("-print-file-name=libGL.so.1"));
    Path::new(found.trim()).parent().unwrap().canonicalize().unwrap().display().to_string()
}

fn loader(arguments: &str) -> Run {
    Run::new(cc("loader", &words("-rdynamic tests-c/life/loader.c")), arguments)
}

fn both_orders(other: &str) -> [String; 2] {
    [format!("{}:{other}", library().display()), format!("{other}:{}", library().display())]
}

#[test]
fn dlsym_and_both_get_proc_addresses_lead_into_the_library() {
    for route in ["gl", "gles", "egl", "glx"] {
        let ran = loader(route).with("BINDERY_MODE=fast").preloaded().pass_silently();
        assert_eq!((ran.calls("binds"), ran.calls("binds_forwarded")), (13, 4), "{route}");
    }
}

#[test]
fn linking_after_the_systems_libraries_works_too() {
    for flags in ["-lEGL", "-Wl,-z,now,--no-as-needed -lEGL -lGL", "-fno-plt -lEGL"] {
        let program = cc("terrain", &[words(&format!("examples/terrain.c {flags}")), link_flags()].concat());
        let ran = Run::new(program, "").pass();
        assert_eq!((ran.rules(), ran.calls("draws")), (vec!["vertex-overrun"], 60), "{flags}");
    }
}

#[test]
fn the_library_can_itself_be_opened_and_closed() {
    assert_eq!(loader("gl").arg(library()).pass_silently().calls("binds"), 13);
}

#[test]
fn a_process_that_uses_no_gl_finds_none_loads_none_and_writes_nothing() {
    let ran = loader("none").with("BINDERY_MODE=nonsense").preloaded().pass_silently();
    assert_eq!(std::fs::read_dir(&ran.directory).unwrap().count(), 0);
}

#[test]
fn a_programs_private_gl_is_left_alone() {
    let private = cc("libGLESv2.so.2", &words("-shared -fPIC -Wl,-soname,libGLESv2.so.2 tests-c/life/private_gl.c"));
    loader("private").arg(private).preloaded().pass_silently();
}

#[test]
fn with_no_driver_there_is_one_line_and_the_program_goes_on() {
    let run = loader("gl").arg(library());
    let directory = run.directory.clone();
    std::fs::write(directory.join("libEGL.so.1"), "").unwrap();
    let ran = run.finding_libraries_in(directory).run();
    assert_eq!(
        (ran.status.code(), ran.says("bindery: no GL driver").says("libEGL.so.1").stderr.lines().count()),
        (Some(3), 1)
    );
}

#[test]
fn a_shell_python_and_a_library_that_uses_rtld_next_behave_the_same_in_either_order() {
    let host_programs = if is_left_out_when_emulated("a shell and Python") { 2 } else { 0 };
    let layer = cc("liblayer.so", &words("-shared -fPIC tests-c/life/next_layer.c"));
    let runs: [fn() -> Run; 3] = [
        || Run::new("bash", "-c").arg("echo $UID; id -ru | cat"),
        || {
            Run::new("/usr/bin/python3", "-c")
                .arg("import ctypes, os, ssl; print(os.getuid(), hasattr(ctypes.CDLL(None), 'glFlush'))")
        },
        || scenario("recycled_name core").with(REUSED_NAMES),
    ];
    for run in &runs[host_programs..] {
        let alone = run().env("LD_PRELOAD", &layer).pass();
        for order in both_orders(layer.to_str().unwrap()) {
            let ran = run().env("LD_PRELOAD", order).pass();
            assert_eq!((&ran.stdout, &ran.stderr), (&alone.stdout, &alone.stderr));
        }
    }
}

fn works_stacked_with(layer: &str, variables: &str) {
    assert!(layer.split(':').all(|file| Path::new(file).exists()), "{layer} is missing");
    for (order, is_first) in both_orders(layer).into_iter().zip([true, false]) {
        let stacked = |run: Run| {
            let run = run.with(variables).env("LD_PRELOAD", &order);
            // A layer in front may keep a context from the library, which then says so.
            let ran = if is_first { run.pass_silently() } else { run.pass() };
            assert!(ran.rules().is_empty(), "{ran}");
            ran
        };
        let linked = stacked(scenario("swap_buffers compat"));
        assert!(!is_first || linked.calls("binds") > 0);
        if variables.contains("glx") {
            let loaded = stacked(Run::new("glmark2", "--validate -b buffer -b build"));
            assert!(loaded.stdout.contains("Success") && !loaded.stdout.contains("Failure"), "{loaded}");
        }
    }
}

#[test]
fn apitrace_stacks_in_either_order() {
    if is_left_out_when_emulated("apitrace") {
        return;
    }
    let system = system();
    works_stacked_with(&format!("{system}/apitrace/wrappers/glxtrace.so"), "PLATFORM=glx TRACE_FILE=trace");
    works_stacked_with(&format!("{system}/apitrace/wrappers/egltrace.so"), "TRACE_FILE=trace");
}

#[test]
fn mangohud_stacks_in_either_order() {
    if is_left_out_when_emulated("MangoHud") {
        return;
    }
    let system = system();
    let layer = format!("{system}/mangohud/libMangoHud_dlsym.so:{system}/mangohud/libMangoHud.so");
    works_stacked_with(&layer, "PLATFORM=glx MANGOHUD=1");
}

fn exports(library: PathBuf) -> BTreeSet<String> {
    succeed(Command::new("nm").args(["-D", "--defined-only", "--just-symbols"]).arg(library))
        .lines()
        .map(String::from)
        .collect()
}

#[test]
fn the_library_exports_all_that_the_systems_do_and_nothing_foreign() {
    let (ours, is_gl) = (exports(library()), |name: &String| name.starts_with("gl") || name.starts_with("egl"));
    for name in ["libGL.so.1", "libEGL.so.1", "libGLESv2.so.2", "libGLESv1_CM.so.1", "libOpenGL.so.0", "libGLX.so.0"] {
        let theirs: BTreeSet<_> = exports(Path::new(&system()).join(name)).into_iter().filter(is_gl).collect();
        assert!(theirs.len() > 30);
        assert_eq!(theirs.difference(&ours).collect::<Vec<_>>(), Vec::<&String>::new(), "{name}");
    }
    let declared = |name: &&String| include_str!("../../include/bindery.h").contains(&format!("{name}("));
    assert_eq!(
        ours.iter().filter(|name| !is_gl(name) && !declared(name)).collect::<Vec<_>>(),
        ["__gmon_start__", "bindery_debugger_stop", "dlsym"]
    );
    assert!(!exports(release().join("bindery")).iter().any(|name| is_gl(name) || name == "dlsym"));
    assert!(!succeed(Command::new("readelf").arg("--dyn-syms").arg("--wide").arg(library())).contains("GLIBC_PRIVATE"));
}

#[test]
fn the_headers_are_current() {
    for name in ["bindery.h", "bindery_gl.h"] {
        let [checked_in, generated] =
            [&root().join("include"), Path::new(env!("OUT_DIR"))].map(|d| std::fs::read(d.join(name)).unwrap());
        assert!(checked_in == generated, "include/{name} is out of date: run `make headers`");
    }
}

#[test]
fn the_prototypes_agree_with_the_systems_headers_in_c_and_c_plus_plus() {
    for system in ["GL/gl.h", "GL/glcorearb.h", "GLES3/gl32.h", "stddef.h"] {
        for language in ["c", "c++"] {
            let includes = format!("-DGL_GLEXT_PROTOTYPES -include {system} -include bindery_gl.h -include bindery.h");
            assert!(cc("headers.o", &words(&format!("{includes} -c -x {language} /dev/null"))).exists());
        }
    }
}
