//! Writes a C function for each command that `src/driverless/` implements, and the match that finds it.

use crate::classify::{Class, classify};

use crate::registry::{Command, Parameter, Registry};
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

/// Notes the path of every `pub fn glName` and `pub fn eglName` under `directory`.
fn scan(directory: &Path, module: &str, paths: &mut BTreeMap<String, String>) {
    for path in entries(directory) {
        let module = format!("{module}::{}", path.file_stem().expect("a file name").to_string_lossy());
        if path.is_dir() {
            scan(&path, &module, paths);
            continue;
        }
        for rest in fs::read_to_string(&path).expect("readable").lines().filter_map(|line| line.strip_prefix("pub fn "))
        {
            let name = rest.split('(').next().unwrap_or(rest);
            paths.insert(name.into(), format!("{module}::{name}"));
        }
    }
}

fn is_real(parameter: &Parameter) -> bool {
    matches!(parameter.base.as_str(), "GLfloat" | "GLdouble")
}

/// Any argument but a floating-point one arrives as a machine word.
fn signature(command: &Command) -> String {
    let declare = |(number, parameter): (usize, &Parameter)| {
        format!("a{number}: {},", if is_real(parameter) && parameter.pointers == 0 { &parameter.base } else { "usize" })
    };
    command.parameters.iter().enumerate().map(declare).collect()
}

/// How many elements a pointer leads to. Where no argument says, the query or the list's own terminator does.
fn length(command: &Command, pointer: &Parameter) -> String {
    let is_length = |other: &Parameter| other.pointers == 0 && Some(&other.name) == pointer.length.as_ref();
    match command.parameters.iter().position(is_length) {
        Some(number) => format!("a{number} as {} as i64", command.parameters[number].base),
        None => "i64::MAX".into(),
    }
}

fn argument(command: &Command, number: usize) -> String {
    let parameter = &command.parameters[number];
    if parameter.pointers == 0 {
        return if is_real(parameter) { format!("a{number}") } else { format!("a{number} as {}", parameter.base) };
    }
    let element = match parameter.base.as_str() {
        _ if parameter.pointers > 1 => "usize",
        "void" | "GLchar" | "GLcharARB" => "u8",
        base => base,
    };
    let kind = if parameter.constant { "_".into() } else { format!("Out<{element}>") };
    format!("<{kind} as Argument>::new(a{number}, {})", length(command, parameter))
}

fn arguments(command: &Command) -> String {
    (0..command.parameters.len()).map(|number| argument(command, number) + ",").collect()
}

/// What one of the many forms of `glVertexAttrib4f` does.
fn attribute_setter(command: &Command) -> Option<String> {
    let form = command.name.strip_prefix("glVertexAttrib").filter(|_| command.since != [0; 4])?;
    let count = form.trim_start_matches(['I', 'L', 'P']).chars().next()?.to_digit(10)?;
    let (last, index) = (command.parameters.len() - 1, argument(command, 0));
    let values = if command.parameters[last].pointers > 0 {
        let element = &command.parameters[last].base;
        format!("In::<{element}>::new(a{last}, {}).iter()", if form.starts_with('P') { 1 } else { count })
    } else if form.starts_with('P') {
        format!("[{}].into_iter()", argument(command, last))
    } else {
        format!("[{}].into_iter()", (1..=last).map(|number| argument(command, number) + ",").collect::<String>())
    };
    Some(if form.starts_with('P') {
        format!(
            "attributes::set_packed(gl, {index}, {}, {}, {count}, {values})",
            argument(command, 1),
            argument(command, 2)
        )
    } else if form.contains('N') {
        let highest = format!("f64::from({}::MAX)", command.parameters[last].base);
        format!("attributes::set(gl, {index}, {values}.map(|value| (f64::from(value) / {highest}).max(-1.0)))")
    } else {
        format!("attributes::set(gl, {index}, {values}.map(f64::from))")
    })
}

/// Any other query of some version of GL gives zeros and empty strings, so that its caller reads nothing unset.
fn empty_answer(command: &Command) -> Option<String> {
    if !command.name.starts_with("glGet") || command.since == [0; 4] {
        return None;
    }
    let is_room = |parameter: &Parameter| parameter.base == "GLsizei" && parameter.pointers == 0;
    let room = command.parameters.iter().rposition(is_room);
    let mut body = String::new();
    for (number, parameter) in command.parameters.iter().enumerate() {
        if parameter.pointers == 1 && !parameter.constant && parameter.base != "void" {
            let needs_room = room.filter(|_| parameter.base != "GLsizei" || command.name.ends_with("Log"));
            let condition = needs_room.map_or("true".into(), |room| format!("{} > 0", argument(command, room)));
            body += &format!("if {condition} {{ {}.set(0, Default::default()); }}\n", argument(command, number));
        }
    }
    (!body.is_empty()).then(|| format!("{{ {body} Ok(()) }}"))
}

pub fn functions(registry: &Registry) -> String {
    let (mut paths, mut arms) = (BTreeMap::new(), String::new());
    scan(Path::new("src/driverless"), "self", &mut paths);
    for command in &registry.commands {
        let (written, class) = (command.names().find_map(|name| paths.get_key_value(name)), classify(command));
        let body = match (written, class) {
            (Some((_, path)), Class::Egl | Class::Glx) => format!("egl::run(|| {path}({}))", arguments(command)),
            // An alias's types may differ in their sign.
            (Some((name, path)), _) => format!("run(|gl| {path}(gl, {}))", arguments(registry.command(name))),
            (None, Class::PassThrough | Class::Flush | Class::Debug) => {
                let Some(call) = attribute_setter(command).or_else(|| empty_answer(command)) else { continue };
                format!("run(|gl| {call})")
            }
            // A `by_role` function only watches its call. A pointer to pixels may be an offset, and is left alone.
            (None, Class::Tracked(line)) if line.kind == "by_role" && line.family != "Pixels" => {
                let Some(call) = empty_answer(command) else { continue };
                format!("run(|gl| {call})")
            }
            (None, _) => continue,
        };
        arms += &format!(
            "CommandId::{} => {{
                unsafe extern \"C-unwind\" fn function({}) -> usize {{
                    // SAFETY: each pointer is an argument of this call.
                    unsafe {{ {body} }}
                }}
                Some(function as *const () as usize)
            }}\n",
            command.name,
            signature(command)
        );
    }
    format!("match command {{ {arms} _ => None }}")
}

fn entries(directory: &Path) -> Vec<PathBuf> {
    fs::read_dir(directory).expect("the entry points exist").map(|entry| entry.expect("listed").path()).collect()
}
