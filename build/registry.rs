//! Reads commands and enums from the Khronos XML registry.

use roxmltree::{Document, Node};
use std::collections::{BTreeMap, BTreeSet};

pub struct Parameter {
    pub name: String,
    /// The C type without qualifiers: `GLuint`, `void`.
    pub base: String,
    pub pointers: usize,
    pub constant: bool,
    /// It is `const T **`, and not `const T *const *`.
    pub has_mutable_pointers: bool,
    /// For a pointer, what the registry gives as its length.
    pub length: Option<String>,
}

#[derive(Default)]
pub struct Command {
    pub name: String,
    /// `None` for `void`.
    pub result: Option<Parameter>,
    pub parameters: Vec<Parameter>,
    pub alias: Option<String>,
    /// The first version with the command in core, compatibility, ES 1 and ES 2+, as 45 for 4.5; 0 for none.
    pub since: [u8; 4],
    pub extensions: Vec<String>,
    pub registered: bool,
}

impl Command {
    /// Its own name, and then the one that it is an alias of.
    pub fn names(&self) -> impl Iterator<Item = &String> {
        std::iter::once(&self.name).chain(&self.alias)
    }
}

pub struct Registry {
    /// Sorted by name. A command's place is its number at run time.
    pub commands: Vec<Command>,
    pub enums: Vec<(String, u32)>,
    pub egl_enums: Vec<(String, u32)>,
    /// The values of the enums that some version of GL or ES has.
    pub core_enums: BTreeSet<u32>,
}

fn children<'a, 'x>(node: Node<'a, 'x>, tag: &'static str) -> impl Iterator<Item = Node<'a, 'x>> {
    node.children().filter(move |child| child.has_tag_name(tag))
}

fn parse(xml: &[u8]) -> Document<'_> {
    Document::parse(str::from_utf8(xml).expect("the registry is UTF-8")).expect("the registry is XML")
}

fn name_of<'a>(node: Node<'a, '_>) -> &'a str {
    node.attribute("name").expect("the element has a name")
}

fn declaration(node: Node) -> Parameter {
    let text_of = |tag| children(node, tag).next().and_then(|child| child.text());
    let whole: String = node.descendants().filter(Node::is_text).filter_map(|part| part.text()).collect();
    Parameter {
        name: text_of("name").expect("a declaration has a name").into(),
        base: text_of("ptype").unwrap_or("void").into(),
        pointers: whole.matches(['*', '[']).count(),
        constant: whole.starts_with("const"),
        has_mutable_pointers: whole.contains("**"),
        length: node.attribute("len").map(String::from),
    }
}

fn read_commands(root: Node, commands: &mut BTreeMap<String, Command>) {
    for node in children(root, "commands").flat_map(|list| children(list, "command")) {
        let result = declaration(children(node, "proto").next().expect("a command has a prototype"));
        let command = Command {
            name: result.name.clone(),
            result: (result.base != "void" || result.pointers > 0).then_some(result),
            parameters: children(node, "param").map(declaration).collect(),
            alias: children(node, "alias").next().map(|alias| name_of(alias).into()),
            registered: true,
            ..Command::default()
        };
        commands.insert(command.name.clone(), command);
    }
}

fn read_availability(root: Node, commands: &mut BTreeMap<String, Command>) {
    for feature in children(root, "feature") {
        let version: u8 = feature.attribute("number").and_then(|n| n.replace('.', "").parse().ok()).expect("a version");
        for change in feature.children().filter(Node::is_element) {
            let columns: &[usize] = match (feature.attribute("api"), change.attribute("profile")) {
                (Some("gl"), Some("core")) => &[0],
                (Some("gl"), Some("compatibility")) => &[1],
                (Some("gl"), _) => &[0, 1],
                (Some("gles1"), _) => &[2],
                (Some("gles2"), _) => &[3],
                _ => &[],
            };
            for node in children(change, "command") {
                let since = &mut commands.get_mut(name_of(node)).expect("a listed command").since;
                for &column in columns {
                    if change.has_tag_name("remove") {
                        since[column] = 0;
                    } else if since[column] == 0 {
                        since[column] = version;
                    }
                }
            }
        }
    }
    for extension in children(root, "extensions").flat_map(|list| children(list, "extension")) {
        for node in children(extension, "require").flat_map(|list| children(list, "command")) {
            commands.get_mut(name_of(node)).expect("a listed command").extensions.push(name_of(extension).into());
        }
    }
}

fn read_enums(root: Node) -> Vec<(String, u32)> {
    let mut enums = BTreeMap::new();
    for node in children(root, "enums").flat_map(|list| children(list, "enum")) {
        let text = node.attribute("value").expect("an enum has a value");
        let value = text.strip_prefix("0x").map_or_else(|| text.parse(), |hex| u32::from_str_radix(hex, 16));
        if let Ok(value) = value {
            enums.insert(name_of(node).to_owned(), value);
        }
    }
    enums.into_iter().collect()
}

impl Registry {
    pub fn command(&self, name: &str) -> &Command {
        self.commands.iter().find(|command| command.name == name).expect("a listed command")
    }

    pub fn load() -> Self {
        let (gl, egl) = (parse(khronos_api::GL_XML), parse(khronos_api::EGL_XML));
        let mut commands = BTreeMap::new();
        for document in [&gl, &parse(khronos_api::GLX_XML), &egl] {
            read_commands(document.root_element(), &mut commands);
        }
        read_availability(gl.root_element(), &mut commands);
        for name in include_str!("unregistered.txt").lines().filter(|line| !line.starts_with('#')) {
            commands.entry(name.into()).or_insert_with(|| Command { name: name.into(), ..Command::default() });
        }
        let enums = read_enums(gl.root_element());
        let required = children(gl.root_element(), "feature").flat_map(|feature| feature.descendants());
        let names: BTreeSet<_> = required.filter(|node| node.has_tag_name("enum")).map(name_of).collect();
        let core_enums = enums.iter().filter(|(name, _)| names.contains(&**name)).map(|&(_, value)| value).collect();
        Self {
            commands: commands.into_values().collect(),
            enums,
            egl_enums: read_enums(egl.root_element()),
            core_enums,
        }
    }
}
