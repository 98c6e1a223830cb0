//! Where the extra work of `strict` mode and of advice comes in. Only the careful entry calls these, and in the other
//! modes they do nothing.

use crate::gl::buffers::{BufferId, Extent, Mapping};
use crate::gl::draw::{Draw, EnabledArray, Work};
use crate::gl::framebuffers::Surface;
use crate::gl::objects::ObjectKind;
use crate::gl::sync::Fence;
use crate::gl::{Finding, Inspection, Outcome, Reader};
use crate::glsl::Block;
use crate::registry::Target;
use crate::sys::bytes::{ByteRange, Strided};
use std::any::Any;

/// What a draw that is within its limits still needs an inspection for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Uninspected {
    Nothing,
    Blocks,
    Everything,
}

/// A call other than a draw that moves pixels. A framebuffer of `None` is the one that is bound.
#[derive(Clone, Copy)]
pub enum PixelEvent {
    /// `planes` is a mask of `glClear`'s bits.
    Clear {
        framebuffer: Option<u32>,
        planes: u32,
        draw_buffer: Option<u32>,
    },
    Blit {
        from: Option<u32>,
        to: Option<u32>,
        planes: u32,
    },
    Copy {
        from: Surface,
        to: Surface,
    },
    /// From the framebuffer to this texture.
    CopyTo(u32),
    /// Of the framebuffer.
    Read,
    ReadTexture(u32),
    /// To this texture.
    Write(u32),
    /// This texture has been given a new image.
    Define(u32),
    /// The images of some framebuffer are about to change, or their pixels, by a call that is told of only afterwards.
    Retarget,
    /// From now on this texture may be read and written unseen.
    Expose(u32),
    /// The texture units change in a way that the model does not follow.
    Rebind,
    /// Draws may set depth whatever it was.
    MayResetDepth,
    /// Something is drawn that cannot be measured, and that may read anything.
    Paint,
    /// From now on any texture or renderbuffer may be read and written unseen.
    Anything,
}

pub trait Hooks {
    type Rules: InspectionHooks;

    /// For the few careful functions that follow more in `strict` mode.
    fn is_strict(&mut self) -> bool;

    /// Returns the name to give the program in place of `name`, which this call has just made, perhaps with its object.
    fn name_made(&mut self, kind: ObjectKind, name: u32, has_object: bool) -> u32;
    /// The driver has accepted the bind of a framebuffer or a renderbuffer.
    fn bound(&mut self, kind: ObjectKind, name: u32);
    fn deleting(&mut self, kind: ObjectKind, names: &[u32]);
    /// The program uses a buffer name that is not in use. The finding is for a name that it was never given.
    fn using_free_name(&mut self, name: u32) -> Option<Finding>;
    fn is_own_buffer(&mut self, name: u32) -> bool;

    fn using_target(&mut self, target: Target);
    fn binding_elements(&mut self, name: u32);

    /// The call changes an attribute of the vertex array `name`.
    fn changing_attribute(&mut self, name: u32);
    fn binding_slot(&mut self, target: Target, index: u32, extent: Extent);
    fn attaching_texels(&mut self, offset: i64);
    fn asking(&mut self, query: u32);
    fn asking_for_layout(&mut self);

    /// The call reads or writes these bytes for the CPU.
    fn accessing(&mut self, id: BufferId, bytes: &ByteRange) -> Outcome;
    /// The call gives these bytes new values.
    fn changing(&mut self, id: BufferId, bytes: ByteRange);
    /// The GPU is about to be given the buffer to write to, though part of it may be mapped.
    fn gpu_will_write(&mut self, id: BufferId);
    /// The buffer is about to be given new storage, or deleted.
    fn ending_storage(&mut self, id: BufferId);

    fn mapping(&mut self, id: BufferId, bytes: &ByteRange, access: u32) -> Outcome;
    /// Returns the address to give the program.
    fn mapped(&mut self, id: BufferId, mapping: &Mapping) -> usize;
    /// The address that the program was given for the driver's `address`.
    fn mapped_address(&mut self, id: BufferId, address: usize) -> usize;
    fn flushing(&mut self, id: BufferId, bytes: &ByteRange);
    fn unmapping(&mut self, id: BufferId);

    /// The program is about to be linked or deleted.
    fn replacing_program(&mut self, name: u32);
    /// The program has asked for a uniform, and been given -1.
    fn lacking_uniform(&mut self, program: u32, name: String);
    fn calling_list(&mut self);

    fn placing_barrier(&mut self, bits: u32);

    /// Every command of this context so far is about to have finished. A read into client memory counts as that too,
    /// since it waits for whichever of them it depends on.
    fn finish_all(&mut self);
    fn fence_reached(&mut self, fence: &Fence);
    /// The context's later commands wait for the fence.
    fn awaiting_on_server(&mut self, fence: Fence);

    /// Notes what a draw reads that is within its limits.
    fn drawing_within_limits(&mut self, mode: u32, work: &Work) -> Outcome<Uninspected>;
    /// The hooks for one inspection, of `work` if that is a draw's or a dispatch's.
    fn rules(&mut self, work: Option<&Work>) -> Option<Self::Rules>;
    fn inspected(&mut self, rules: &mut Self::Rules);
    /// A draw or dispatch has been inspected, and may be forwarded from here.
    fn submitting(&mut self, rules: Self::Rules, work: &Work);

    /// The driver is about to have a draw or dispatch, or with no `work` a `glBegin`.
    fn drawing(&mut self, work: Option<&Work>);
    /// Comes after `drawing`, and may forward the call. For a `glBegin`, this is once its primitive has ended.
    fn drawn(&mut self);
    fn handling_pixels(&mut self, event: PixelEvent);
    /// The call may be forwarded from here.
    fn changing_matrix(&mut self);
}

/// Further rules for one inspection.
pub trait InspectionHooks {
    /// Returns whether the order of commands is followed, so that every range which the call reads matters.
    fn begin(&mut self, inspection: &mut Inspection) -> bool;
    /// The call uses bytes that a shader may have written.
    fn uses(&mut self, inspection: &mut Inspection, id: BufferId, bytes: Strided, reader: Reader);
    fn gpu_reads(&mut self, inspection: &mut Inspection, id: BufferId, bytes: Strided, reader: Reader);
    /// An array is read within `elements`. Returns false to be told of each run of them, through `gpu_reads`.
    fn reads_array(
        &mut self,
        inspection: &mut Inspection,
        array: &EnabledArray,
        elements: Strided,
        draw: &Draw,
    ) -> bool;
    fn before_blocks(&mut self, inspection: &mut Inspection);

    /// A block has `range` of a buffer. With `is_right`, nothing has been found wrong with it so far.
    fn uses_block(
        &mut self,
        inspection: &mut Inspection,
        block: &Block,
        id: BufferId,
        range: &ByteRange,
        is_right: bool,
    );
    fn after_blocks(&mut self, inspection: &mut Inspection);

    /// The arrays of a draw have been checked, and `last` is the last vertex that it reads.
    fn after_arrays(&mut self, inspection: &mut Inspection, draw: &Draw, last: u64);

    fn end(&mut self, inspection: &mut Inspection);
}

/// What the hooks keep with one buffer.
pub trait Watcher: Any + Send {
    /// GL itself changes these bytes, or may.
    fn overwritten(&mut self, bytes: &ByteRange);
    /// They no longer hold what any shader wrote.
    fn replaced(&mut self, bytes: &ByteRange);
    fn reallocated(&mut self);
    /// No earlier command reads the buffer.
    fn forget_reads(&mut self);
    /// Nothing is known any more of what earlier commands do to it.
    fn forget_commands(&mut self);
    /// What its summary is to say.
    fn flags(&self) -> u32;
}
