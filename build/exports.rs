//! Lists the exports of the commands that are not followed, each with the stub that its class takes.

use crate::classify::{Class, classify};
use crate::registry::Registry;

pub fn exports(registry: &Registry) -> String {
    let mut text = String::new();
    for (number, command) in registry.commands.iter().enumerate() {
        let stub = match classify(command) {
            Class::Tracked(_) => continue,
            Class::Uniform | Class::Debug => "optional_stub",
            Class::Flush | Class::Glx | Class::Egl => "enter_stub",
            Class::PassThrough => "pass_through_stub",
        };
        text += &format!("untyped!({}, {stub}, {number});\n", command.name);
    }
    text
}
