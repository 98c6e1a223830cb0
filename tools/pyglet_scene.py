"""Shapes and text that move for 200 frames, for `make programs`."""

import pyglet

window = pyglet.window.Window(320, 240)
batch = pyglet.graphics.Batch()
circles = [pyglet.shapes.Circle(16 * number, 120, 10, batch=batch) for number in range(20)]
label = pyglet.text.Label("", x=10, y=10, batch=batch)
for frame in range(200):
    for number, circle in enumerate(circles):
        circle.y = (frame + 12 * number) % 240
    label.text = f"frame {frame}"
    window.clear()
    batch.draw()
    window.flip()
