"""Has Blender subdivide its cube on the GPU, and then edit it."""

import bpy


def edit() -> None:
    bpy.ops.object.mode_set(mode="EDIT")


bpy.context.preferences.view.show_splash = False
bpy.data.objects["Cube"].modifiers.new("smooth", "SUBSURF")
bpy.app.timers.register(edit, first_interval=8)
