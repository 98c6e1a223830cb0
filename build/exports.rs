//! Writes the exported symbols, and the match that decodes a call's arguments for its handler.

use crate::classify::{Class, Handlers};
use crate::describe::SETTING_FAMILIES;
use crate::registry::{Command, Parameter, Registry};

fn c_type(parameter: &Parameter) -> String {
    let base = if parameter.base == "void" { "c_void" } else { &parameter.base };
    let pointer = if parameter.constant { "*const " } else { "*mut " };
    if parameter.has_mutable_pointers {
        format!("*mut {pointer}{base}")
    } else {
        pointer.repeat(parameter.pointers) + base
    }
}

fn rust_name(parameter: &Parameter) -> &str {
    if parameter.name == "type" { "r#type" } else { &parameter.name }
}

fn signature(command: &Command) -> String {
    let list: Vec<_> = command.parameters.iter().map(|p| format!("{}: {}", rust_name(p), c_type(p))).collect();
    let result = command.result.as_ref().map(|result| format!(" -> {}", c_type(result)));
    format!("({}){}", list.join(", "), result.unwrap_or_default())
}

/// Turns the machine word `word` into what a handler takes for `parameter`.
pub fn decode(parameter: &Parameter, word: &str) -> String {
    let element = match parameter.base.as_str() {
        _ if parameter.pointers > 1 => "usize",
        "void" | "GLchar" | "GLcharARB" => "u8",
        base => base,
    };
    match (parameter.pointers, parameter.constant, element) {
        (0, _, "GLfloat") => "frame.first_float()".into(),
        (0, ..) => format!("{word} as {element}"),
        (_, true, _) => format!("In::<{element}>::new({word})"),
        (_, false, _) => format!("Out::<{element}>::new({word})"),
    }
}

fn decode_all(command: &Command, word: impl Fn(usize, &Parameter) -> String) -> String {
    command.parameters.iter().enumerate().map(|(i, p)| format!(", {}", decode(p, &word(i, p)))).collect()
}

pub fn handlers(registry: &Registry, handlers: &Handlers) -> String {
    let mut arms = String::new();
    for command in &registry.commands {
        let arguments = || decode_all(command, |i, _| format!("frame.word({i})"));
        let call = match (handlers.classify(command), handlers.driverless(command)) {
            (Class::Tracked { module, function }, _) => format!("super::{module}::{function}(call{})", arguments()),
            (Class::Pixels(direction), _) => format!("super::pixels::{direction}(call)"),
            (_, Some(function)) => format!("super::driverless::{function}(call{})", arguments()),
            _ => continue,
        };
        // A function for each arm leaves the match with no registers to save.
        arms += &format!(
            "Command::{} => {{
                #[inline(never)]
                unsafe fn run(call: &mut Call) -> Outcome<usize> {{
                    let frame = call.frame;
                    // SAFETY: each pointer is an argument of this call.
                    unsafe {{ {call}.map(Word::into_word) }}
                }}
                run(call)
            }}\n",
            command.name
        );
    }
    format!("match call.command {{ {arms} _ => unreachable!(\"the command has no handler\") }}")
}

/// A function `slow`, which leaves the call to its handler.
fn to_handler(command: &Command, number: usize) -> String {
    format!("#[unsafe(naked)] unsafe extern \"C-unwind\" fn slow{} {{ enter_stub!({number}) }}", signature(command))
}

/// The body of an export that tries the function `path` first, with what `entry` gives, and else the `slow` of `fallback`.
fn try_first(command: &Command, fallback: &str, entry: &str, path: &str) -> String {
    let (name, signature) = (&command.name, signature(command));
    let arguments = command.parameters.iter().map(rust_name).collect::<Vec<_>>().join(", ");
    let decoded = decode_all(command, |_, p| format!("{} as usize", rust_name(p)));
    // No fast path makes up a result.
    let returning = if command.result.is_some() { format!("slow({arguments})") } else { "{}".into() };
    format!(
        "{fallback}
        let Some(mut entry) = {entry} else {{ return slow({arguments}) }};
        match {path}(&mut entry{decoded}) {{
            Next::Return => {returning},
            
            Next::Driver => {{
                let function: unsafe extern \"C-unwind\" fn{signature} = transmute(driver::resolved(Command::{name}));
                function({arguments})
            }}
            Next::Slow => slow({arguments}),
        }}"
    )
}

fn export_head(command: &Command) -> String {
    format!("#[unsafe(no_mangle)] pub unsafe extern \"C-unwind\" fn {}{}", command.name, signature(command))
}

/// The signature of a function that has the parameters `extra` after the command's own.
fn extended_signature(command: &Command, extra: &str) -> String {
    signature(command).replacen(')', &format!(", {extra})"), 1)
}

/// An export that tries `{function}_fast` first. One that sets state passes its return address on as the origin.
fn fast_export(command: &Command, module: &str, function: &str, fallback: &str) -> String {
    let (name, head, path) = (&command.name, export_head(command), format!("gl::{module}::{function}_fast"));

    if !SETTING_FAMILIES.contains(&module) {
        let body = try_first(command, fallback, &format!("FastPath::enter(Command::{name})"), &path);
        return format!("#[inline(never)] {head} {{ {body} }}\n");
    }
    format!(
        "#[unsafe(naked)] {head} {{ jump_with_caller!({name}_from) }}
        unsafe extern \"C-unwind\" fn {name}_from{} {{ {} }}\n",
        extended_signature(command, "caller: Caller"),
        try_first(command, fallback, &format!("FastPath::enter_from(Command::{name}, caller.address())"), &path)
    )
}

/// The same for `fast` mode alone, with no origin and no checks.
fn twin(command: &Command, module: &str, function: &str, fallback: &str) -> String {
    let (name, path) = (&command.name, format!("gl::{module}::{function}_fast"));

    let body = try_first(command, fallback, &format!("FastPath::enter_twin(Command::{name})"), &path);
    let section = "#[unsafe(link_section = \".text.twins\")]";
    format!("{section} unsafe extern \"C-unwind\" fn {name}_twin{} {{ {body} }}\n", signature(command))
}

pub fn exports(registry: &Registry, handlers: &Handlers) -> String {
    let (mut text, mut twins) = (String::new(), String::new());
    for (number, command) in registry.commands.iter().enumerate() {
        let name = &command.name;
        text += &match handlers.classify(command) {
            Class::Tracked { module, function } if handlers.has_fast_path(function) => {
                let (mut functions, fallback) = (String::new(), to_handler(command, number));
                if SETTING_FAMILIES.contains(&module) || ["draw", "query"].contains(&module) {
                    functions += &twin(command, module, function, &fallback);
                    twins += &format!("Command::{name} => {name}_twin as *const (),\n");
                }
                functions + &fast_export(command, module, function, &fallback)
            }

            Class::Tracked { module: "program" | "switches" | "sync", .. } => format!(
                "#[unsafe(naked)] #[unsafe(no_mangle)] pub unsafe extern \"C\" fn {name}{} \
                    {{ optional_stub!({number}) }}\n",
                signature(command)
            ),
            Class::Uniform => format!("untyped!({name}, optional_stub, {number});\n"),
            Class::Tracked { .. } | Class::Pixels(_) => format!(
                "#[unsafe(naked)] #[unsafe(no_mangle)] pub unsafe extern \"C\" fn {name}{} \
                    {{ enter_stub!({number}) }}\n",
                signature(command)
            ),
            Class::Flush | Class::Glx | Class::Egl => format!("untyped!({name}, enter_stub, {number});\n"),
            Class::PassThrough => format!("untyped!({name}, pass_through_stub, {number});\n"),
        };
    }
    text + &format!(
        "pub(super) fn twin(command: Command) -> Option<usize> {{
            Some(match command {{ {twins} _ => return None }} as usize)
        }}"
    )
}
