//! Pixel transfers. They differ only in which arguments they have, so two handlers find those by role.

use super::storage::follow_definition;
use crate::gl::PixelEvent;
use crate::gl::buffers::commands::arguments::bad_memory;
use crate::gl::buffers::rules::client_memory;
use crate::gl::buffers::{Access, BufferId};
use crate::gl::context::Model;
use crate::gl::errors::require;
use crate::gl::inspection::inspect;
use crate::gl::textures::commands::storage::handle_texture;
use crate::gl::textures::rules::layout::Layout;
use crate::gl::textures::{Image, PixelFormat};
use crate::gl::{Call, ErrorCode, Outcome, Reader, Rejection, Verdict};
use crate::registry::CommandId;
use crate::registry::enums::*;
use crate::registry::{Meaning, Property, Role, Target, enum_meaning};
use crate::sys::bytes::Strided;
use crate::sys::memory::is_readable;

/// The bytes that a transfer uses.
struct Transfer {
    rows: Strided,
    /// False when `rows` also covers padding.
    exact: bool,
    /// What the offset must be a multiple of.
    unit: u32,
    /// `None` for a compressed image.
    layout: Option<Layout>,
}

fn integer(call: &impl Call, role: Role) -> Option<i32> {
    call.argument(role).map(|word| word as i32)
}

fn is_proxy(call: &impl Call) -> bool {
    integer(call, Role::ImageTarget).is_some_and(|target| enum_meaning(target as u32) == Meaning::ProxyTarget)
}

/// The address of the image, or its offset in a buffer.
fn pointer(call: &impl Call) -> u64 {
    call.argument(Role::Pixels).unwrap_or(0) as u64
}

/// The image's width, height and depth, from the arguments or else from the texture that is read.
fn dimensions(call: &mut impl Call) -> Option<(i32, i32, Option<i32>)> {
    if let Some(width) = integer(call, Role::Width) {
        return Some((width, integer(call, Role::Height).unwrap_or(1), integer(call, Role::Depth)));
    }
    if call.argument(Role::Texture).is_some() || !call.profile().has_programs() {
        return None;
    }
    let (target, level) = (integer(call, Role::ImageTarget)? as u32, integer(call, Role::Level)?);
    // Every driver has these levels of these targets.
    if !matches!(target, GL_TEXTURE_1D | GL_TEXTURE_2D | GL_TEXTURE_3D) || !(0..5).contains(&level) {
        return None;
    }
    let [width, height, depth] = call.driver().texture_size(target, level).map(|side| side as i32);
    Some((width, height, (target == GL_TEXTURE_3D).then_some(depth)))
}

/// `None` where the size is not known, or the arguments are wrong in a way that has nothing to do with buffers.
fn transfer(call: &mut impl Call, direction: usize, offset: u64) -> Option<Transfer> {
    if let Some(size) = integer(call, Role::ImageSize) {
        return Some(Transfer {
            rows: Strided::solid(&(offset..offset.saturating_add(size.try_into().ok()?))),
            exact: true,
            unit: 1,
            layout: None,
        });
    }
    let pixel = PixelFormat::new(integer(call, Role::PixelFormat)? as u32, integer(call, Role::PixelType)? as u32)?;
    let (width, height, depth) = dimensions(call)?;
    let depth = depth.map(u32::try_from).transpose().ok()?;
    let image = Image { width: width.try_into().ok()?, height: height.try_into().ok()?, depth, pixel };
    let driver = call.driver();
    let Model { client, profile, .. } = call.model();
    if driver.is_bypassed() && !profile.driverless {
        client.pixel_store = None;
    }
    let store = client.pixel_store.get_or_insert_with(|| driver.pixel_store(profile))[direction];
    let layout = Some(Layout { image, store, direction });
    Some(Transfer { rows: store.rows(&image, offset), exact: depth.is_none(), unit: pixel.unit.min(4), layout })
}

fn check_client_image(call: &mut impl Call, target: Target, pointer: u64, transfer: &Transfer) -> Outcome {
    let bytes = transfer.rows.extent();
    if pointer == 0 && call.command().has(Property::AcceptsNullImage) {
        return inspect(call, |inspection| inspection.pixels_from_null());
    }
    if pointer <= u32::MAX.into() && !is_readable(bytes.start) {
        return inspect(call, |inspection| inspection.client_pixels(target, pointer, bytes.start)).map(drop);
    }
    // GL refuses a robust read that does not fit.
    if integer(call, Role::Room).is_some_and(|room| (room as i64) < (bytes.end - pointer) as i64) {
        return Ok(());
    }
    let access = if target == Target::PixelPack { Access::Write } else { Access::Read };
    let Some(bad) = bad_memory(call, &bytes) else { return Ok(()) };
    let finding = client_memory::explain("the image", access, &bytes, &bad);
    let finding = match transfer.layout {
        Some(layout) => layout.explain_overrun(finding, call.model(), pointer, &bad),
        None => finding,
    };
    call.report([finding])
}

fn check_layout(call: &mut impl Call, transfer: &Transfer) -> Outcome {
    let finding = transfer.layout.and_then(|layout| layout.overlap(call.model()));
    call.report(finding)
}

/// The errors that a driver would give for the image itself.
fn check_image(call: &impl Call) -> Verdict {
    let mut sizes =
        [Role::Width, Role::Height, Role::Depth, Role::ImageSize].into_iter().filter_map(|role| integer(call, role));
    require(sizes.all(|size| size >= 0), Rejection::Unrelated(ErrorCode::Value))?;
    if let (Some(format), Some(kind)) = (integer(call, Role::PixelFormat), integer(call, Role::PixelType))
        && kind as u32 != GL_BITMAP
    {
        PixelFormat::checked(format as u32, kind as u32)?;
    }
    Ok(())
}

/// Validates a transfer through `target`. Returns the buffer, unless it is through client memory or moves nothing.
fn check(call: &mut impl Call, target: Target) -> Outcome<Option<(BufferId, Option<Transfer>)>> {
    let (id, pointer) = (call.model().bound(target), pointer(call));
    call.may_fail_unseen();
    if call.is_driverless() {
        check_image(call)?;
    }
    // A null image only allocates.
    let has_no_image = id == BufferId::NONE
        && pointer == 0
        && [Property::AcceptsNullImage, Property::DefinesImage]
            .into_iter()
            .all(|property| call.command().has(property));
    if has_no_image || !call.model().checks && !call.is_driverless() || is_proxy(call) {
        return Ok(None);
    }
    let transfer = transfer(call, usize::from(target == Target::PixelUnpack), pointer);
    match &transfer {
        Some(Transfer { rows, .. }) if rows.width == 0 || rows.count == 0 => Ok(None),
        Some(transfer) if id == BufferId::NONE => {
            check_client_image(call, target, pointer, transfer)?;
            if pointer != 0 {
                check_layout(call, transfer)?;
            }
            Ok(None)
        }
        Some(known @ Transfer { rows, unit, .. }) => {
            call.objects().check_transfer(target, id, pointer, *rows, *unit)?;
            check_layout(call, known)?;
            Ok(Some((id, transfer)))
        }
        None if id == BufferId::NONE => Ok(None),
        None => Ok(Some((id, None))),
    }
}

pub fn unpack(call: &mut impl Call) -> Outcome {
    if let Some((id, Some(Transfer { rows, exact, .. }))) = check(call, Target::PixelUnpack)? {
        inspect(call, |inspection| inspection.unpack(id, rows, exact))?;
    }
    if call.command().has(Property::DefinesImage) && call.model().checks {
        call.handling_pixels(PixelEvent::Retarget);
        call.forward();
        follow_definition(call);
    } else if call.argument(Role::Level).is_some() {
        handle_texture(call, PixelEvent::Write);
    } else if matches!(call.command(), CommandId::glDrawPixels | CommandId::glBitmap) {
        call.handling_pixels(PixelEvent::Paint);
    }
    call.finish()
}

pub fn pack(call: &mut impl Call) -> Outcome {
    if let Some((id, transfer)) = check(call, Target::PixelPack)? {
        let offset = pointer(call);
        if let Some(Transfer { rows, .. }) = transfer {
            inspect(call, |inspection| inspection.check_barrier(id, rows, Reader::Pixels))?;
        }
        call.objects()
            .gpu_writes(id, |size| transfer.map_or(offset.min(size)..size, |transfer| transfer.rows.extent()));
    } else if call.model().bound(Target::PixelPack) == BufferId::NONE {
        call.finish_all();
    }
    if call.command().has(Property::ReadsFramebuffer) {
        call.handling_pixels(PixelEvent::Read);
    } else if call.argument(Role::Level).is_some() {
        handle_texture(call, PixelEvent::ReadTexture);
    }
    call.end_round();
    call.finish()
}
