//! Tells the user's own frames from those of GL bindings, installed libraries and runtimes. The launcher compiles this
//! file too.

use super::format::Frame;
use super::names;
use super::text::base_name;
use std::path::Path;

/// Whose code a frame is, from the likeliest to have the line to change.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
enum Kind {
    User,
    Library,
    Binding,
    /// A standard library, a language's runtime or a test runner.
    Runtime,
}

/// Parts of the paths of a runtime's files and modules.
const RUNTIME_PATHS: [&str; 10] = [
    "cgo-gcc-prolog",
    "_cgo_gotypes.go",
    "/include/c++/",
    "/lib/gcc/",
    "/rustc/",
    "/lib/rustlib/",
    "/sysdeps/",
    "/bin/pytest",
    "/bin/py.test",
    "<frozen ",
];
const RUNTIME_MODULES: [&str; 14] = [
    "libcoreclr",
    "libmonosgen-2.0",
    "libluajit-5.1",
    "libc",
    "libstdc++",
    "libc++",
    "libgcc_s",
    "libpthread",
    "libffi",
    "libjvm",
    "libjli",
    "libasan",
    "libgtest",
    "libgtest_main",
];
const RUNTIME_NAMESPACES: [&str; 5] = ["std", "__gnu_cxx", "testing", "Catch", "doctest"];
/// Engines have namespaces called `core` and `test` too, so with no file to go by it takes more of the name.
const RUNTIME_FUNCTIONS: [&str; 8] = [
    "core::ops::function::",
    "core::ptr::drop_in_place",
    "core::iter::",
    "test::run_test",
    "test::__rust_begin_short_backtrace",
    "boost::unit_test::",
    "boost::execution_monitor::",
    "start_thread",
];
const RUNTIME_JAVA: [&str; 8] =
    ["java/", "jdk/", "sun/", "junit/", "org/junit/", "org/testng/", "org/gradle/", "org/apache/maven/"];
/// Packages of Go, and namespaces of .NET.
const RUNTIME_PACKAGES: [&str; 8] =
    ["runtime.", "testing.", "reflect.", "System.", "Microsoft.", "Xunit.", "NUnit.", "_cgo_"];
/// Namespaces of .NET, and what people call them.
const MANAGED_BINDINGS: [(&str, &str); 2] = [("OpenTK.Graphics.", "OpenTK"), ("Silk.NET.", "Silk.NET")];
const TEST_PACKAGES: [&str; 7] = ["_pytest", "pytest", "pluggy", "xdist", "gtest", "catch2", "doctest"];

/// A package, module, directory or namespace, and what people call it.
const BINDINGS: [(&str, &str); 15] = [
    ("glad", "glad"),
    ("glow", "glow"),
    ("gl", "gl"),
    ("glbinding", "glbinding"),
    ("libglbinding", "glbinding"),
    ("libepoxy", "libepoxy"),
    ("libGLEW", "GLEW"),
    ("moderngl", "moderngl"),
    ("_moderngl", "moderngl"),
    ("OpenGL", "PyOpenGL"),
    ("OpenGL_accelerate", "PyOpenGL"),
    ("org/lwjgl/", "LWJGL"),
    ("liblwjgl", "LWJGL"),
    ("liblwjgl_opengl", "LWJGL"),
    ("jogamp/", "JOGL"),
];

/// The name of the installed package that a file or a module belongs to.
fn package_of(path: &str) -> Option<&str> {
    let after = |marker: &str| path.split_once(marker).map(|(_, rest)| rest);
    let first_name = |rest| str::split(rest, ['/', '.']).next();
    if let Some(rest) = after("/site-packages/").or(after("/dist-packages/")).or(after("/usr/include/")) {
        first_name(rest)
    } else if let Some(rest) = after("/registry/src/") {
        let with_version = rest.split('/').nth(1)?;
        Some(with_version.split('.').next()?.rsplit_once('-')?.0)
    } else if let Some(rest) = after("/git/checkouts/") {
        Some(first_name(rest)?.rsplit_once('-')?.0)
    } else {
        let is_installed = ["/usr/lib", "/usr/local/lib", "/lib"].iter().any(|directory| path.starts_with(directory));
        base_name(path).split_once(".so").map(|(name, _)| name).filter(|_| is_installed)
    }
}

/// Bindings are also generated into a project, copied into it, or unpacked from an archive.
fn binding_of(frame: &Frame, package: Option<&str>, namespace: &str) -> Option<&'static str> {
    let (file, module) = (frame.file.as_str(), base_name(&frame.module).split(".so").next());
    if frame.function.starts_with("glad_") || base_name(file) == "glad.c" || file.contains("/glad/") {
        return Some("glad");
    }
    if file.contains("/out/") && base_name(file).ends_with("bindings.rs") {
        return Some("gl");
    }
    if frame.function.starts_with("github.com/go-gl/gl/") {
        return Some("go-gl");
    }
    if let Some(&(_, called)) = MANAGED_BINDINGS.iter().find(|(start, _)| frame.function.starts_with(start)) {
        return Some(called);
    }
    let is_it = |&&(name, _): &&(&str, &str)| {
        [package, module].contains(&Some(name))
            || name.ends_with('/') && file.ends_with(".java") && file.contains(name)
            || name == namespace && name != "gl" && name != "OpenGL"
    };
    BINDINGS.iter().find(is_it).map(|&(_, called)| called)
}

fn is_runtime(frame: &Frame, package: Option<&str>, namespace: &str) -> bool {
    let (file, module) = (frame.file.as_str(), base_name(&frame.module));
    let is_pythons = |path: &str| path.contains("/lib/python3") && !path.contains("-packages/");
    RUNTIME_PATHS.iter().any(|part| file.contains(part))
        || is_pythons(file)
        || is_pythons(&frame.module)
        || RUNTIME_MODULES.iter().any(|name| module.strip_prefix(name).is_some_and(|rest| rest.starts_with(".so")))
        || module.starts_with("libpython")
        || module.starts_with("python3")
        || frame.function.is_empty() && file.is_empty() && module.is_empty()
        || !file.ends_with(".py") && RUNTIME_PACKAGES.iter().any(|start| frame.function.starts_with(start))
        || frame.function.contains("._Cfunc_")
        || RUNTIME_NAMESPACES.contains(&namespace)
        || file.is_empty() && RUNTIME_FUNCTIONS.iter().any(|start| frame.function.starts_with(start))
        || file.ends_with(".java") && RUNTIME_JAVA.iter().any(|start| file.starts_with(start))
        || package.is_some_and(|package| TEST_PACKAGES.contains(&package))
}

/// With the name of its library or binding.
fn classify(frame: &Frame) -> (Kind, &str) {
    let (package, path) = (package_of(&frame.file).or_else(|| package_of(&frame.module)), names::path(&frame.function));
    let namespace = if path.len() > 1 { &path[0] } else { "" };
    if is_runtime(frame, package, namespace) {
        (Kind::Runtime, "")
    } else if let Some(binding) = binding_of(frame, package, namespace) {
        (Kind::Binding, binding)
    } else {
        package.map_or((Kind::User, ""), |package| (Kind::Library, package))
    }
}

/// Whether the frame is in a library that is installed beside the program, as a game's renderer may be.
fn is_plugin(frame: &Frame, stack: &[Frame]) -> bool {
    let directory = Path::new(&frame.module).parent();
    let is_the_program = |other: &Frame| other.module != frame.module && classify(other).0 == Kind::User;
    package_of(&frame.file).is_none()
        && stack.iter().any(|other| Path::new(&other.module).parent() == directory && is_the_program(other))
}

/// The positions of the user's frames, or with none of those the next best.
pub fn users(stack: &[Frame]) -> Vec<usize> {
    let kind = |frame| match classify(frame).0 {
        Kind::Library if is_plugin(frame, stack) => Kind::User,
        kind => kind,
    };
    let kinds: Vec<_> = stack.iter().map(kind).collect();
    let best = kinds.iter().min();
    // Rust's test runner calls each test through a closure of the same name.
    let is_test_closure =
        |at: usize| at > 0 && stack[at].function == format!("{}::{{{{closure}}}}", stack[at - 1].function);
    (0..stack.len()).filter(|&at| Some(&kinds[at]) == best && !is_test_closure(at)).collect()
}

/// The bindings and libraries that the user's code called GL through, from the outermost on.
pub fn through(stack: &[Frame]) -> Vec<&str> {
    let mut names = Vec::new();
    for (_, name) in stack[..users(stack).first().copied().unwrap_or(0)].iter().rev().map(classify) {
        if !name.is_empty() && !names.contains(&name) {
            names.push(name);
        }
    }
    names
}

/// Whether a stack gets no further than a runtime, which has the program's own frames in a form that is not known.
pub fn is_unreadable(stack: &[Frame]) -> bool {
    let is_runtime = |frame: &Frame| classify(frame).0 == Kind::Runtime;
    // A destructor that runs at exit has the C library beneath it, and nothing is missing.
    let is_libc = |frame: &Frame| base_name(&frame.module).starts_with("libc.so");
    stack.iter().all(|frame| classify(frame).0 >= Kind::Binding)
        && stack.iter().any(|frame| is_runtime(frame) && !is_libc(frame))
}

/// The binding, for a stack that does not reach beyond one.
pub fn binding_alone(stack: &[Frame]) -> Option<&str> {
    stack.iter().map(classify).min().filter(|&(kind, _)| kind == Kind::Binding).map(|(_, name)| name)
}

/// The frame with the line to change: the first of the user's that has one.
pub fn own_line(stack: &[Frame]) -> Option<&Frame> {
    let mut own = users(stack).into_iter().map(|at| &stack[at]);
    own.clone().find(|frame| !frame.file.is_empty()).or(own.next())
}

#[cfg(test)]
mod tests {
    use super::{Frame, Kind, classify, through, users};

    fn frame(text: &str) -> Frame {
        let [function, file, module] = text.split('|').map(String::from).collect::<Vec<_>>().try_into().unwrap();
        Frame { function, file, module, ..Frame::default() }
    }

    #[test]
    fn each_frame_is_told_by_its_file_module_or_namespace() {
        let users = [
            "core::Mesh::draw()||/usr/games/kart",
            "gl::Buffer::bind()|/src/gl.cc|/src/game",
            "draw|/home/a/lib/python/app.py|",
        ];
        let runtimes = [
            "void std::vector<Mesh>::emplace_back<int>(int&&)||/src/game",
            "construct_at<Mesh>|/usr/include/c++/12/bits/stl_construct.h|/src/game",
            "call_once|/rustc/59807/library/core/src/ops/function.rs|/src/test",
            "testing::Test::Run()|/src/googletest/gtest.cc|/src/test",
            "_multicall|/usr/lib/python3/dist-packages/pluggy/_callers.py|",
            "run|/usr/lib/python3.11/unittest/case.py|",
            "Method.invoke|java/lang/reflect/Method.java|",
            "||/lib/x86_64-linux-gnu/libc.so.6",
        ];
        let others = [
            ("glad_debug_impl_glDrawArrays|/src/gl.c|/src/game", Kind::Binding, "glad"),
            ("<glow::native::Context as glow::HasContext>::draw_arrays||/src/game", Kind::Binding, "glow"),
            ("gl::DrawArrays|/src/target/debug/build/gl-1/out/bindings.rs|/src/game", Kind::Binding, "gl"),
            (
                "render|src/moderngl.cpp|/venv/lib/python3.11/site-packages/moderngl/mgl.cpython-311.so",
                Kind::Binding,
                "moderngl",
            ),
            ("wrapperCall|/usr/lib/python3/dist-packages/OpenGL/wrapper.py|", Kind::Binding, "PyOpenGL"),
            ("GL11.glDrawArrays|org/lwjgl/opengl/GL11.java|", Kind::Binding, "LWJGL"),
            ("||/tmp/lwjgl_a/3.3.3/liblwjgl_opengl.so", Kind::Binding, "LWJGL"),
            (
                "process|/a/.cargo/registry/src/index-1/wgpu-hal-0.19.4/src/gles/queue.rs|/src/game",
                Kind::Library,
                "wgpu-hal",
            ),
            ("||/usr/lib/x86_64-linux-gnu/libSDL2-2.0.so.0", Kind::Library, "libSDL2-2.0"),
        ];
        let unnamed =
            users.map(|text| (text, Kind::User, "")).into_iter().chain(runtimes.map(|text| (text, Kind::Runtime, "")));
        for (text, kind, name) in unnamed.chain(others) {
            assert_eq!(classify(&frame(text)), (kind, name), "{text}");
        }
    }

    #[test]
    fn a_library_that_is_installed_beside_the_program_is_part_of_it() {
        let stack = ["||/usr/lib/libSDL2-2.0.so.0", "||/usr/lib/kart/renderer.so", "||/usr/lib/kart/kart"].map(frame);
        assert_eq!((users(&stack), through(&stack)), (vec![1, 2], vec!["libSDL2-2.0"]));
    }

    #[test]
    fn an_installed_program_has_the_frames_that_are_not_its_bindings() {
        let stack =
            ["f|/a/site-packages/OpenGL/wrapper.py|", "g|/a/site-packages/viewer/main.py|", "h|<frozen runpy>|"]
                .map(frame);
        assert_eq!((users(&stack), through(&stack)), (vec![1], vec!["PyOpenGL"]));
    }
}
