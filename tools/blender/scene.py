"""Has Blender subdivide its cube on the GPU, draw it with EEVEE, and then edit it."""

import bpy


def edit() -> None:
    bpy.ops.object.mode_set(mode="EDIT")


bpy.context.preferences.view.show_splash = False
bpy.data.objects["Cube"].modifiers.new("smooth", "SUBSURF")
bpy.context.scene.eevee.taa_samples = 2
for area in bpy.data.screens["Layout"].areas:
    if area.type == "VIEW_3D":
        area.spaces[0].shading.type = "RENDERED"
bpy.app.timers.register(edit, first_interval=8)
