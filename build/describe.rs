//! Works out what each command does, and what its arguments are, from how the registry spells them. This is
//! guesswork, so the result is checked in as `commands.txt`, where a wrong guess shows.

use crate::classify::{Class, classify, may_wait};
use crate::registry::{Command, Parameter};
use crate::table::{self, Line};
use crate::vocabulary::{Meaning, ParameterKind, Property, Role, Shape};

#[derive(Default)]
pub struct Description {
    pub properties: Vec<Property>,
    /// Each with the number of its parameter.
    pub roles: Vec<(Role, usize)>,
}

pub fn parameter_kind(command: &Command, parameter: &Parameter) -> ParameterKind {
    match (parameter.base.as_str(), parameter.name.as_str()) {
        _ if parameter.pointers > 0 => ParameterKind::Pointer,
        ("GLenum", "mode" | "primitiveMode") => ParameterKind::Primitive,
        ("GLenum", _) | ("GLint", "internalformat" | "internalFormat") => ParameterKind::Enum,
        ("EGLDisplay" | "EGLContext" | "EGLSurface" | "EGLConfig" | "GLXContext" | "GLXFBConfig", _) => {
            ParameterKind::Pointer
        }
        ("GLbitfield", "mask") if command.name == "glClear" || command.name.starts_with("glBlit") => {
            ParameterKind::ClearBits
        }
        ("GLbitfield", _) if command.name.contains("Buffer") => ParameterKind::BufferBits,
        ("GLbitfield", _) => ParameterKind::Mask,
        ("GLboolean", _) => ParameterKind::Boolean,
        ("GLint" | "GLsizei", _) => ParameterKind::Signed,
        ("GLuint" | "GLhandleARB", _) => ParameterKind::Unsigned,
        ("GLfloat" | "GLclampf", _) => ParameterKind::Float,
        ("GLdouble" | "GLclampd", _) => ParameterKind::Double,
        _ => ParameterKind::Word,
    }
}

/// A command, and its `Family`; `None` if it is not tracked.
struct Describer<'a> {
    command: &'a Command,
    family: Option<&'a str>,
    description: Description,
}

impl Describer<'_> {
    fn starts(&self, prefixes: &[&str]) -> bool {
        prefixes.iter().any(|prefix| self.command.name.starts_with(prefix))
    }

    fn mentions(&self, word: &str) -> bool {
        self.command.name.contains(word)
    }

    fn is_in(&self, families: &[&str]) -> bool {
        self.family.is_some_and(|family| families.contains(&family))
    }

    fn has(&mut self, property: Property) {
        self.description.properties.push(property);
    }

    /// Gives `role` to the first of `names` that is a parameter, and returns whether one is.
    fn assign(&mut self, role: Role, names: &[&str]) -> bool {
        let is_list = matches!(role, Role::BufferNames | Role::VertexArrayNames | Role::FeedbackNames);
        // The `buffer` of glSelectBuffer is client memory, not a name.
        let fits = |parameter: &Parameter, name: &str| parameter.name == name && is_list == (parameter.pointers > 0);
        let position = |name: &&str| self.command.parameters.iter().position(|parameter| fits(parameter, name));
        let Some(number) = names.iter().find_map(position) else { return false };
        self.description.roles.push((role, number));
        true
    }

    fn takes(&self, name: &str) -> bool {
        self.command.parameters.iter().any(|parameter| parameter.name == name)
    }

    fn general(&mut self) {
        let uses_buffers = match self.family {
            None
            | Some(
                "Framebuffer" | "Images" | "Legacy" | "Pixels" | "Program" | "Raster" | "Status" | "Switches" | "Sync",
            ) => false,
            Some("Query" | "QueryObject") => self.mentions("Buffer"),
            Some(_) => true,
        };
        let candidates = [
            (Property::UsesBuffers, uses_buffers),
            (
                Property::Submits,
                self.is_in(&["Draw"]) || self.is_in(&["Legacy"]) && self.starts(&["glBegin", "glCall"]),
            ),
            (Property::Dispatches, self.starts(&["glDispatchCompute"])),
            (Property::SwitchesAttribute, self.starts(&["glEnableVertexAttribArray", "glDisableVertexAttribArray"])),
            (Property::SetsPointer, (self.mentions("Pointer") || self.mentions("Offset")) && !self.starts(&["glGet"])),
            (Property::UsesGpuAddresses, self.mentions("AddressRange")),
            (Property::RunsInBeginEnd, self.is_in(&["Status", "Legacy"]) && !self.mentions("Attrib")),
            (Property::ProbesVersion, self.starts(&["glGetString"])),
            (Property::Paints, self.family.is_none() && PAINTING.split_whitespace().any(|word| self.mentions(word))),
            (Property::TestsName, self.starts(&["glIs"])),
            (Property::DoesAnything, !self.command.registered && !self.starts(&["glGet", "glIs"])),
            (Property::MayWait, self.family.is_none() && may_wait(self.command)),
            (Property::AwaitsResults, self.is_in(&["Sync"]) && self.starts(&["glFinish", "glClientWaitSync"])),
            (
                Property::SetsState,
                self.is_in(SETTING_FAMILIES) && !self.starts(&["glIs"])
                    || self.is_in(&["Framebuffer", "Images"]) && self.starts(&["glBind"]),
            ),
            (Property::DeletesNames, self.is_in(&["Framebuffer", "Images", "Program"]) && self.starts(&["glDelete"])),
            (
                Property::ReadsFramebuffer,
                self.is_in(&["Framebuffer", "Images", "Pixels"]) && self.starts(&["glRead", "glCopyTex"]),
            ),
            (
                Property::NeedsLink,
                self.is_in(&["Program"])
                    && (self.starts(&["glUse"]) || self.starts(&["glGet"]) && self.mentions("Location")),
            ),
        ];
        for (property, applies) in candidates {
            if applies {
                self.has(property);
            }
        }
    }

    fn name_lists(&mut self) {
        if !self.takes("n") {
            return;
        }
        let listed = self.assign(Role::BufferNames, &["buffers"])
            || self.assign(Role::VertexArrayNames, &["arrays"])
            || self.assign(Role::FeedbackNames, &["ids"]);
        if listed {
            self.assign(Role::NameCount, &["n"]);
            if self.starts(&["glDelete"]) {
                self.has(Property::DeletesNames);
            }
        }
    }

    fn buffers(&mut self) {
        let by_target = self.mentions("Buffer") && self.assign(Role::BufferTarget, &["writeTarget", "target"]);
        if by_target {
            self.assign(Role::BindingIndex, &["index", "first"]);
        }
        let by_name = self.assign(Role::Buffer, &["buffer"])
            | self.assign(Role::ReadBuffer, &["readBuffer"])
            | self.assign(Role::WriteBuffer, &["writeBuffer"]);
        if (by_target || by_name) && matches!(self.family, None | Some("Data" | "Mapping" | "QueryObject")) {
            self.has(Property::ChangesContents);
        }
        if self.is_in(&["Bind"]) && by_name && self.takes("index") {
            self.has(Property::BindsSlot);
        }
        if self.mentions("BufferStorage") {
            self.has(Property::FixesStorage);
        }
    }

    fn other_state(&mut self) {
        self.assign(Role::VertexArray, &["vaobj"]);
        self.assign(Role::Feedback, &["xfb"]);
        self.assign(Role::Capability, &["cap"]);
        let binds_array = self.starts(&["glBindVertexArray"]);
        let binds_feedback = self.starts(&["glBindTransformFeedback"]) && self.assign(Role::BoundFeedback, &["id"]);
        let changes: &[Property] = match self.family {
            Some("Attributes" | "FixedFunction") => &[Property::ChangesVertexArray],
            Some("VertexArray") if !binds_array => &[Property::ChangesBindings, Property::ChangesVertexArray],
            Some("VertexArray" | "Bind") => &[Property::ChangesBindings],
            Some("Feedback") => &[Property::ChangesBindings, Property::ChangesFeedback],
            _ if self.mentions("ClientAttrib") => {
                &[Property::ChangesBindings, Property::ChangesVertexArray, Property::ChangesClientState]
            }
            Some("Pixels") if self.starts(&["glGet", "glRead"]) => &[Property::WritesPackBuffer],
            Some("QueryObject") => &[Property::WritesQueryBuffer],
            Some("Program") => &[Property::ChangesProgram],
            Some("Switches") => &[Property::ChangesSwitches],
            Some("Draw") => &[Property::RunsShaders],
            Some(_) => &[],
            None if self.mentions("Pointer") => &[Property::ChangesVertexArray],
            None if binds_array || binds_feedback => &[Property::ChangesBindings],
            None if may_wait(self.command) => &[],
            None => &[Property::RunsShaders],
        };
        self.description.properties.extend(changes);
    }

    /// The objects that only the driver judges.
    fn named_objects(&mut self) {
        let is_unit = self.starts(&["glActiveTexture"]);
        self.assign(if is_unit { Role::TextureUnit } else { Role::TextureName }, &["texture"]);
        self.assign(Role::Program, &["program", "programObj", "containerObj"]);
        self.assign(Role::Shader, &["shader", "shaderObj"]);
        self.assign(Role::Sampler, &["sampler"]);
        self.assign(Role::Renderbuffer, &["renderbuffer"]);
        self.assign(Role::Framebuffer, &["framebuffer", "drawFramebuffer"]);
    }

    fn copies(&mut self) {
        if self.is_in(&["Framebuffer"]) && self.starts(&["glBlit"]) {
            self.assign(Role::Source, &["readFramebuffer"]);
            self.assign(Role::Planes, &["mask"]);
        }
        if self.is_in(&["Raster"]) && self.starts(&["glCopyImage"]) {
            self.assign(Role::Source, &["srcName"]);
            self.assign(Role::SourceTarget, &["srcTarget"]);
            self.assign(Role::Destination, &["dstName"]);
            self.assign(Role::DestinationTarget, &["dstTarget"]);
        }
    }

    fn attachment(&mut self) {
        self.assign(Role::FramebufferTarget, &["target"]);
        self.assign(Role::Attachment, &["attachment"]);
        self.assign(Role::ImageTarget, &["textarget"]);
        self.assign(Role::Level, &["level"]);
    }

    fn image(&mut self) {
        self.assign(Role::ImageTarget, &["target"]);
        self.assign(Role::Texture, &["texture", "texunit"]);
        self.assign(Role::Level, &["level"]);
        self.assign(Role::Width, &["width"]);
        self.assign(Role::Height, &["height"]);
        self.assign(Role::Depth, &["depth"]);
        self.assign(Role::InternalFormat, &["internalformat", "internalFormat"]);
        self.assign(Role::Levels, &["levels", "numlevels"]);
        self.assign(Role::Samples, &["samples"]);
        let words = ["TexImage", "TextureImage", "Storage", "TextureView", "EGLImageTarget"];
        if words.iter().any(|word| self.mentions(word)) && !self.starts(&["glGet"]) {
            self.has(Property::DefinesImage);
        }
    }

    fn pixels(&mut self) {
        // A separable filter is a row and a column, not an image of that width and height.
        if !self.mentions("Separable") {
            self.assign(Role::PixelFormat, &["format"]);
        }
        self.assign(Role::PixelType, &["type"]);
        self.assign(Role::ImageSize, &["imageSize"]);
        self.assign(Role::Room, &["bufSize"]);
        self.description.roles.push((Role::Pixels, self.command.parameters.len() - 1));
        // Mesa ignores a null image in the calls that update a texture, and so it is no crash there either.
        if self.mentions("Image") && !self.starts(&["glGet"]) {
            self.has(Property::AcceptsNullImage);
        }
    }
}

pub fn command(command: &Command) -> Description {
    let mut description = by_class(command, &classify(command));
    if table::line_of(command).is_some_and(Line::is_driverless) {
        description.properties.push(Property::IsAnsweredWithoutDriver);
    }
    description
}

fn by_class(command: &Command, class: &Class) -> Description {
    let family = match *class {
        Class::PassThrough | Class::Debug | Class::Glx | Class::Egl => return Description::default(),
        Class::Tracked(line) => Some(line.family),
        Class::Flush | Class::Uniform => None,
    };
    let mut describer = Describer { command, family, description: Description::default() };
    if matches!(class, Class::Uniform) {
        describer.assign(Role::Program, &["program"]);
        describer.assign(Role::UniformLocation, &["location"]);
        describer.assign(Role::UniformCount, &["count"]);
        if ["Uniform1i", "Uniform1iARB", "Uniform1iEXT"].iter().any(|end| command.name.ends_with(end)) {
            describer.assign(Role::UniformValue, &["v0"]);
        }
        describer.has(Property::NeedsLink);
        return describer.description;
    }
    describer.general();
    if describer.starts(&["glGetString"]) {
        describer.assign(Role::Parameter, &["name"]);
    }
    let only_reads = describer.starts(&["glGet", "glIs"]) && !describer.is_in(&["Pixels", "QueryObject"]);
    if only_reads {
        describer.has(Property::OnlyReads);
        describer.assign(Role::Buffer, &["buffer"]);
    } else if !describer.is_in(&["Framebuffer", "Images", "Raster"])
        && (family.is_some() || !command.parameters.is_empty())
    {
        describer.name_lists();
        describer.buffers();
        describer.other_state();
    }
    if describer.starts(&["glGetImageHandle"]) {
        describer.assign(Role::ExposedTexture, &["texture"]);
    }
    if describer.is_in(&["Framebuffer", "Images", "Pixels", "Program", "Raster", "Texture"]) {
        describer.named_objects();
    }
    describer.copies();
    if describer.is_in(&["Framebuffer"]) && describer.takes("attachment") {
        describer.attachment();
    } else if describer.is_in(&["Images", "Pixels"])
        || describer.is_in(&["Framebuffer"]) && describer.mentions("Storage")
    {
        describer.image();
    }
    if family == Some("Pixels") {
        describer.pixels();
    }
    describer.description
}

/// The shape of a GLSL type, from a name such as `GL_DOUBLE_MAT2x3`.
fn shape(name: &str) -> Option<Shape> {
    let words: Vec<&str> = name.split('_').skip(1).collect();
    let scalar = match words[..] {
        ["DOUBLE" | "INT64", ..] | ["UNSIGNED", "INT64", ..] => 8,
        ["FLOAT16" | "INT16", ..] | ["UNSIGNED", "INT16", ..] => 2,
        ["FLOAT" | "INT" | "INT8" | "BOOL", ..] | ["UNSIGNED", "INT" | "INT8", ..] => 4,
        _ => return None,
    };
    let digits = |prefix| {
        let sides = words.iter().find_map(|word| word.strip_prefix(prefix))?;
        sides.split('x').map(|side| side.parse().ok()).collect::<Option<Vec<u8>>>()
    };
    let (columns, rows) = match (digits("MAT").as_deref(), digits("VEC").as_deref()) {
        (Some(&[columns, rows]), _) => (columns, rows),
        (Some(&[side]), _) => (side, side),
        (_, Some(&[rows])) => (1, rows),
        _ if scalar != 4 && !name.contains("BUFFER") => (1, 1),
        _ => return None,
    };
    Some(Shape { columns, rows, scalar })
}

pub fn meaning(enum_name: &str) -> Meaning {
    if enum_name.contains("PROXY") {
        Meaning::ProxyTarget
    } else if enum_name.ends_with("IMAGE_BUFFER") {
        Meaning::BufferImage
    } else if enum_name.ends_with("SAMPLER_BUFFER") {
        Meaning::BufferSampler
    } else {
        shape(enum_name).map_or(Meaning::Other, Meaning::GlslType)
    }
}
const PAINTING: &str = "glRect EvalMesh CopyPixels DrawArrays DrawElement DrawRange DrawMesh DrawCommands";

/// The families whose commands set bindings or arrays.
pub const SETTING_FAMILIES: &[&str] = &["Attributes", "Bind", "Feedback", "FixedFunction", "VertexArray"];
