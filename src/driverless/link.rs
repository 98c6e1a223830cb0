//! Works out from a program's source the lists of resources that a driver's linker would make.
//!
//! A variable is active if `main` may get to code that names it. A driver may find more to be unused.

use crate::glsl::{self, Base, Declarations, DeclaredBlock, Leaf, Packing, Source, Sources, Variable};
use crate::registry::enums::*;
use crate::registry::{Profile, Stage, Target};
use crate::sys::arch;
use crate::sys::note_once;
use std::collections::{BTreeMap, BTreeSet};

/// The inputs of a compatibility context's vertex shader that its fixed-function arrays feed.
const BUILT_IN_INPUTS: &str = "gl_Vertex gl_Normal gl_Color gl_SecondaryColor gl_FogCoord gl_MultiTexCoord0 \
    gl_MultiTexCoord1 gl_MultiTexCoord2 gl_MultiTexCoord3 gl_MultiTexCoord4 gl_MultiTexCoord5 \
    gl_MultiTexCoord6 gl_MultiTexCoord7";

/// No array of blocks is listed further.
const MAX_BLOCKS: u32 = 256;

/// What the program has asked of the next link.
#[derive(Default)]
pub struct Wishes {
    /// Locations, by name.
    pub inputs: BTreeMap<String, u32>,
    pub outputs: BTreeMap<String, u32>,
    pub varyings: Vec<String>,
    pub are_separate: bool,
}

#[derive(Clone, Default)]
pub struct Resource {
    pub name: String,
    /// Any other is 0.
    pub properties: BTreeMap<u32, i32>,
    /// A block's members, by their indices.
    pub variables: Vec<i32>,
    /// A mask of the stages that refer to it.
    pub stages: u32,
}

impl Resource {
    pub fn new(name: impl Into<String>, stages: u32) -> Self {
        Self { name: name.into(), stages, ..Self::default() }
    }

    /// A variable that is in no block and has no location.
    fn of(leaf: &Leaf, stages: u32) -> Self {
        let absent =
            [GL_LOCATION, GL_BLOCK_INDEX, GL_ATOMIC_COUNTER_BUFFER_INDEX, GL_OFFSET, GL_ARRAY_STRIDE, GL_MATRIX_STRIDE];
        let variable =
            Self { properties: absent.map(|property| (property, -1)).into(), ..Self::new(&leaf.name, stages) };
        variable.with(GL_TYPE, leaf.kind).with(GL_ARRAY_SIZE, leaf.length.unwrap_or(1))
    }

    pub fn with(mut self, property: u32, value: u32) -> Self {
        self.properties.insert(property, value.cast_signed());
        self
    }

    pub fn get(&self, property: u32) -> i32 {
        self.properties.get(&property).copied().unwrap_or(0)
    }

    /// How many locations one element of an input or output takes.
    pub fn columns(&self) -> i32 {
        glsl::shape(self.get(GL_TYPE).cast_unsigned()).columns.into()
    }
}

#[derive(Default)]
pub struct Linked {
    /// By interface.
    pub resources: BTreeMap<u32, Vec<Resource>>,
    pub stages: BTreeSet<Stage>,
    /// What the stages' `layout(...) in;` and `layout(...) out;` say, by the query.
    pub parameters: BTreeMap<u32, Vec<i32>>,
    /// It has something for transform feedback, or could not be read.
    pub may_capture: bool,
}

impl Linked {
    pub fn list(&self, interface: u32) -> &[Resource] {
        self.resources.get(&interface).map_or(&[], Vec::as_slice)
    }

    /// Returns the resource's index. One that another stage has declared gains this one's stages.
    fn add(&mut self, interface: u32, resource: Resource) -> u32 {
        let list = self.resources.entry(interface).or_default();
        let index = list.iter().position(|other| other.name == resource.name).unwrap_or(list.len());
        match list.get_mut(index) {
            Some(other) => other.stages |= resource.stages,
            None => list.push(resource),
        }
        index as u32
    }

    /// Adds a variable, and gives it the location `wanted` or leaves it to `fill_locations`.
    fn add_located(&mut self, interface: u32, variable: &Variable, stage: Stage, mut wanted: Option<u32>) {
        for leaf in variable.leaves() {
            let resource = Resource::of(&leaf, stage.bit()).with(GL_ARRAY_SIZE, leaf.length.unwrap_or(1).max(1));
            let span = locations(interface, &resource);
            self.add(interface, resource.with(GL_LOCATION, wanted.unwrap_or(UNPLACED.cast_unsigned())));
            wanted = wanted.map(|location| location.saturating_add(span.cast_unsigned()));
        }
    }

    /// Gives each variable that still needs one the lowest location at which it fits.
    fn fill_locations(&mut self, interface: u32) {
        let Some(list) = self.resources.get_mut(&interface) else { return };
        let range = |resource: &Resource, start: i32| start..start.saturating_add(locations(interface, resource));
        let placed = list.iter().filter(|resource| resource.get(GL_LOCATION) >= 0);
        let mut taken: Vec<_> = placed.map(|resource| range(resource, resource.get(GL_LOCATION))).collect();
        for resource in list.iter_mut().filter(|resource| resource.get(GL_LOCATION) == UNPLACED) {
            taken.sort_by_key(|other| other.start);
            let mut wanted = range(resource, 0);
            for other in &taken {
                if other.start < wanted.end && wanted.start < other.end {
                    wanted = range(resource, other.end);
                }
            }
            resource.properties.insert(GL_LOCATION, wanted.start);
            taken.push(wanted);
        }
    }

    /// `offsets` has where the next counter goes in each binding.
    fn add_counter(&mut self, variable: &Variable, stages: u32, offsets: &mut BTreeMap<u32, u32>) {
        let binding = variable.qualifiers.value("binding").unwrap_or(0);
        let next = offsets.entry(binding).or_default();
        *next = variable.qualifiers.value("offset").unwrap_or(*next);
        for leaf in variable.leaves() {
            let offset = std::mem::replace(next, next.saturating_add(leaf.length.unwrap_or(1).saturating_mul(4)));
            if stages == 0 {
                continue;
            }
            let block = self.add(
                GL_ATOMIC_COUNTER_BUFFER,
                Resource::new(binding.to_string(), stages).with(GL_BUFFER_BINDING, binding),
            );
            let counter =
                Resource::of(&leaf, stages).with(GL_ATOMIC_COUNTER_BUFFER_INDEX, block).with(GL_OFFSET, offset);
            let counter =
                counter.with(GL_ARRAY_STRIDE, if leaf.length.is_some() { 4 } else { 0 }).with(GL_MATRIX_STRIDE, 0);
            let index = self.add(GL_UNIFORM, counter).cast_signed();
            let block = &mut self.resources.entry(GL_ATOMIC_COUNTER_BUFFER).or_default()[block as usize];
            if !block.variables.contains(&index) {
                block.variables.push(index);
            }
            block.properties.insert(GL_BUFFER_DATA_SIZE, block.get(GL_BUFFER_DATA_SIZE).max(next.cast_signed()));
        }
    }

    fn add_block(
        &mut self,
        target: Target,
        DeclaredBlock { variable, has_instance }: &DeclaredBlock,
        sources: &Sources,
    ) {
        let (interface, of_members) = match target {
            Target::Uniform => (GL_UNIFORM_BLOCK, GL_UNIFORM),
            _ => (GL_SHADER_STORAGE_BLOCK, GL_BUFFER_VARIABLE),
        };
        let (Base::Struct(fields), names) = (&variable.base, element_names(&variable.name, &variable.dimensions))
        else {
            return;
        };
        if self.list(interface).iter().any(|other| Some(&other.name) == names.first()) {
            return;
        }
        let (fields, room) = Packing::default().under(&variable.qualifiers).fields(fields);
        let (first, stages) = (self.list(interface).len() as u32, sources.stages_using(target, &variable.name));
        let mut variables = Vec::new();
        for (field, packing, offset) in fields {
            let name = if *has_instance { format!("{}.{}", variable.name, field.name) } else { field.name.clone() };
            let (mut leaves, mut dimensions, mut top_level) = (Vec::new(), field.dimensions.clone(), (1, 0));
            // Of a storage block's array of aggregates, only the first element is listed.
            if target == Target::Storage && dimensions.len() > usize::from(matches!(field.base, Base::BuiltIn(_))) {
                top_level =
                    (std::mem::replace(&mut dimensions[0], 1), packing.element(&field.base, &dimensions[1..]).stride());
            }
            packing.list(&name, &field.base, &dimensions, offset, &mut leaves);
            let list = self.resources.entry(of_members).or_default();
            for leaf in leaves {
                variables.push(list.len() as i32);
                let member = Resource::of(&leaf, stages).with(GL_BLOCK_INDEX, first).with(GL_OFFSET, leaf.offset);
                let member = member.with(GL_ARRAY_STRIDE, leaf.array_stride).with(GL_MATRIX_STRIDE, leaf.matrix_stride);
                let member =
                    member.with(GL_TOP_LEVEL_ARRAY_SIZE, top_level.0).with(GL_TOP_LEVEL_ARRAY_STRIDE, top_level.1);
                list.push(member.with(GL_IS_ROW_MAJOR, leaf.is_row_major.into()));
            }
        }
        for (number, name) in (0..).zip(names) {
            let block =
                Resource { variables: variables.clone(), ..Resource::new(&name, sources.stages_using(target, &name)) };
            let binding = variable.qualifiers.value("binding").map_or(0, |first| first.saturating_add(number));
            let size = room.size.min(i32::MAX as u32 - 15).next_multiple_of(16);
            self.add(interface, block.with(GL_BUFFER_BINDING, binding).with(GL_BUFFER_DATA_SIZE, size));
        }
    }

    fn add_stage(&mut self, stage: Stage, declared: &Declarations, wishes: &Wishes, sources: &Sources) {
        let (used, mut counter_offsets) = (declared.used_names(), BTreeMap::new());
        let (is_first, is_last) = (self.stages.first() == Some(&stage), self.stages.last() == Some(&stage));
        for variable @ Variable { name, qualifiers, .. } in &declared.variables {
            let (is_used, location) = (used.contains(&**name), qualifiers.value("location"));
            if matches!(variable.base, Base::BuiltIn(GL_UNSIGNED_INT_ATOMIC_COUNTER)) {
                self.add_counter(variable, if is_used { stage.bit() } else { 0 }, &mut counter_offsets);
            } else if is_used && qualifiers.has("uniform") {
                self.add_located(GL_UNIFORM, variable, stage, location);
            } else if is_used && is_first && qualifiers.last_of(&["in", "attribute"]).is_some() {
                self.add_located(GL_PROGRAM_INPUT, variable, stage, location.or(wishes.inputs.get(name).copied()));
            } else if is_used && is_last && qualifiers.has("out") {
                self.add_located(GL_PROGRAM_OUTPUT, variable, stage, location.or(wishes.outputs.get(name).copied()));
            }
        }
        for name in BUILT_IN_INPUTS.split(' ').filter(|_| stage == Stage::Vertex) {
            if used.contains(name) || name == "gl_Vertex" && used.contains("ftransform") {
                let input = Resource::new(name, stage.bit()).with(GL_TYPE, GL_FLOAT_VEC4).with(GL_ARRAY_SIZE, 1);
                self.add(GL_PROGRAM_INPUT, input.with(GL_LOCATION, u32::MAX));
            }
        }
        for block in &declared.blocks {
            match block.variable.qualifiers.last_of(&["uniform", "buffer"]) {
                Some("uniform") => self.add_block(Target::Uniform, block, sources),
                Some(_) => self.add_block(Target::Storage, block, sources),
                None => {}
            }
        }
    }
}

/// The location of a variable that has yet to be given one.
const UNPLACED: i32 = -2;

/// How many locations a variable takes.
fn locations(interface: u32, resource: &Resource) -> i32 {
    resource.get(GL_ARRAY_SIZE).saturating_mul(if interface == GL_UNIFORM { 1 } else { resource.columns() })
}

fn element_names(name: &str, dimensions: &[u32]) -> Vec<String> {
    let mut names = vec![name.to_owned()];
    for &length in dimensions {
        let elements = names.iter().flat_map(|name| (0..length.max(1)).map(move |index| format!("{name}[{index}]")));
        names = elements.take(MAX_BLOCKS as usize).collect();
    }
    names
}

/// A shader that cannot be read counts as declaring nothing.
fn declarations(program: u32, sources: &[Source], profile: &Profile) -> (BTreeMap<Stage, Declarations>, bool) {
    let (mut stages, mut are_all_read) = (BTreeMap::<_, Declarations>::new(), true);
    for Source { stage, text } in sources {
        let declared = Declarations::read(text, profile).inspect_err(|why| {
            let stage = stage.name();
            note_once(format!(
                "cannot read the {stage} shader of program {program} ({}), so what it uses goes unchecked",
                why.detail
            ));
        });
        are_all_read &= declared.is_ok() && !text.is_empty();
        stages.entry(*stage).or_default().include(declared.unwrap_or_default());
    }
    (stages, are_all_read)
}

pub(super) fn link(program: u32, texts: &[Source], wishes: &Wishes, profile: &Profile) -> Linked {
    let work = || {
        let ((stages, are_all_read), sources) =
            (declarations(program, texts, profile), Sources::read(texts, profile).unwrap_or_default());
        let mut linked = Linked { stages: stages.keys().copied().collect(), ..Linked::default() };
        for (&stage, declared) in &stages {
            linked.add_stage(stage, declared, wishes, &sources);
            linked.parameters.extend(super::stage_layouts::parameters(stage, declared));
        }
        for interface in [GL_PROGRAM_INPUT, GL_PROGRAM_OUTPUT, GL_UNIFORM] {
            linked.fill_locations(interface);
        }
        if let Some((_, last)) = stages.range(..Stage::Fragment).next_back() {
            super::varyings::add(&mut linked, last, wishes);
        }
        linked.may_capture |= !are_all_read;
        linked
    };
    arch::on_large_stack(work)
}
