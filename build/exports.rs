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

/// An export that tries `{function}_fast` first. Every branch ends in a tail call, which keeps the return address.
/// One that sets state passes that address on as the origin, and has a twin for `fast` mode that does not.
fn fast_export(command: &Command, module: &str, function: &str, number: usize) -> String {
    let (name, signature) = (&command.name, signature(command));
    let arguments = command.parameters.iter().map(rust_name).collect::<Vec<_>>().join(", ");
    let decoded = decode_all(command, |_, p| format!("{} as usize", rust_name(p)));
    // No fast path makes up a result.
    let returning = if command.result.is_some() { format!("slow({arguments})") } else { "{}".into() };
    let body = |entry: &str| {
        format!(
            "#[unsafe(naked)] unsafe extern \"C-unwind\" fn slow{signature} {{ enter_stub!({number}) }}
            let Some(mut entry) = {entry} else {{ return slow({arguments}) }};
            match gl::{module}::{function}_fast(&mut entry{decoded}) {{
                Next::Return => {returning},
                Next::Driver => {{
                    let function: unsafe extern \"C-unwind\" fn{signature} = transmute(driver::resolved(Command::{name}));
                    function({arguments})
                }}
                Next::Slow => slow({arguments}),
            }}"
        )
    };
    let export = format!("#[unsafe(no_mangle)] pub unsafe extern \"C-unwind\" fn {name}{signature}");
    let anonymous = body(&format!("FastPath::enter(Command::{name})"));
    if !SETTING_FAMILIES.contains(&module) {
        return format!("{export} {{ {anonymous} }}\n");
    }
    format!(
        "#[unsafe(naked)] {export} {{ jump_with_caller!({name}_from) }}
        unsafe extern \"C-unwind\" fn {name}_from{} {{ {} }}
        unsafe extern \"C-unwind\" fn {name}_anonymous{signature} {{ {anonymous} }}\n",
        signature.replacen(')', ", caller: Caller)", 1),
        body(&format!("FastPath::enter_from(Command::{name}, caller.address())"))
    )
}

pub fn exports(registry: &Registry, handlers: &Handlers) -> String {
    let (mut text, mut twins) = (String::new(), String::new());
    for (number, command) in registry.commands.iter().enumerate() {
        let name = &command.name;
        text += &match handlers.classify(command) {
            Class::Tracked { module, function } if handlers.has_fast_path(function) => {
                if SETTING_FAMILIES.contains(&module) {
                    twins += &format!("Command::{name} => {name}_anonymous as *const (),\n");
                }
                fast_export(command, module, function, number)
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
        "pub(super) fn anonymous_twin(command: Command) -> Option<usize> {{
            Some(match command {{ {twins} _ => return None }} as usize)
        }}"
    )
}
