//! Pixel transfers. They differ only in which arguments they have, so two handlers find those by name.

use super::prelude::*;
use crate::backend::ask;
use crate::checks::Reader;

/// The bytes that a transfer uses.
struct Transfer {
    rows: Strided,
    /// False when `rows` also covers padding.
    exact: bool,
    /// What the offset must be a multiple of.
    unit: u32,
}

fn integer(call: &Call, name: &str) -> Option<i32> {
    call.argument(name).map(|word| word as i32)
}

fn is_proxy(call: &Call) -> bool {
    integer(call, "target").is_some_and(|target| crate::registry::enum_name(target as u32).contains("PROXY"))
}

/// The image's width, height and depth, from the arguments or else from the texture that is read.
fn dimensions(call: &mut Call) -> Option<(i32, i32, Option<i32>)> {
    if let Some(width) = integer(call, "width") {
        return Some((width, integer(call, "height").unwrap_or(1), integer(call, "depth")));
    }
    let by_target = call.argument("texture").or(call.argument("texunit")).is_none() && !call.is_driverless();
    let (target, level) = (integer(call, "target").filter(|_| by_target)? as u32, integer(call, "level")?);
    // Every driver has these levels of these targets.
    let [width, height, depth] = (matches!(target, GL_TEXTURE_1D | GL_TEXTURE_2D | GL_TEXTURE_3D)
        && (0..5).contains(&level))
    .then(|| ask::texture_size(target, level).map(|side| side as i32))?;
    Some((width, height, (target == GL_TEXTURE_3D).then_some(depth)))
}

/// `None` where the size is not known, or the arguments are wrong in a way that has nothing to do with buffers.
fn transfer(call: &mut Call, direction: usize, offset: u64) -> Option<Transfer> {
    if let Some(size) = integer(call, "imageSize") {
        return Some(Transfer {
            rows: Strided::solid(&(offset..offset.saturating_add(size.try_into().ok()?))),
            exact: true,
            unit: 1,
        });
    }
    let pixel = PixelFormat::new(integer(call, "format")? as u32, integer(call, "type")? as u32)?;
    let (width, height, depth) = dimensions(call)?;
    let depth = depth.map(u32::try_from).transpose().ok()?;
    let image = Image { width: width.try_into().ok()?, height: height.try_into().ok()?, depth, pixel };
    let Model { client, profile, .. } = call.model();
    let store = client.pixel_store.get_or_insert_with(|| ask::pixel_store(profile))[direction];
    Some(Transfer { rows: store.rows(&image, offset), exact: depth.is_none(), unit: pixel.unit.min(4) })
}

/// Validates a transfer through `target`. Returns the buffer, unless it is through client memory or moves nothing.
fn check(call: &mut Call, target: Target) -> Outcome<Option<(BufferId, Option<Transfer>)>> {
    let (id, pointer) = (call.model().bound[target as usize], call.last_argument() as u64);
    call.unpredictable();
    // A null image only allocates, and a high address needs no closer look.
    let plain = id == BufferId::NONE && (pointer > u32::MAX.into() || pointer == 0 && allocates(call));
    if plain || !call.state().checks && !call.is_driverless() || is_proxy(call) {
        return Ok(None);
    }
    let transfer = transfer(call, usize::from(target == Target::PixelUnpack), pointer);
    match &transfer {
        Some(Transfer { rows, .. }) if rows.width == 0 || rows.count == 0 => Ok(None),
        Some(Transfer { rows, .. }) if id == BufferId::NONE => {
            call.inspect(|i| i.client_pixels(target, pointer, rows.start)).and(Ok(None))
        }
        Some(Transfer { rows, unit, .. }) => {
            call.objects().check_transfer(target, id, pointer, rows.extent().end, *unit)?;
            Ok(Some((id, transfer)))
        }
        None => Ok((id != BufferId::NONE).then_some((id, None))),
    }
}

/// Mesa also ignores a null image in the calls that update a texture.
fn allocates(call: &Call) -> bool {
    let name = call.command.name();
    name.contains("Image") && !name.starts_with("glGet")
}

pub fn unpack(call: &mut Call) -> Outcome {
    if let Some((id, Some(Transfer { rows, exact, .. }))) = check(call, Target::PixelUnpack)? {
        call.inspect(|inspection| inspection.unpack(id, rows, exact))?;
    }
    call.finish()
}

pub fn pack(call: &mut Call) -> Outcome {
    if let Some((id, transfer)) = check(call, Target::PixelPack)? {
        let offset = call.last_argument() as u64;
        if let Some(Transfer { rows, .. }) = transfer {
            call.inspect(|inspection| inspection.check_barrier(id, rows, Reader::Pixels))?;
        }
        call.objects()
            .gpu_writes(id, |size| transfer.map_or(offset.min(size)..size, |transfer| transfer.rows.extent()));
    } else if call.model().bound[Target::PixelPack as usize] == BufferId::NONE {
        call.finish_all();
    }
    call.finish()
}
