"""Tests for the pytest plugin to judge. Each would pass without it."""
import ctypes

import pytest

viewer, gl = ctypes.CDLL("libviewer.so"), ctypes.CDLL("libOpenGL.so.0")
TRIANGLES = 4
viewer.start_drawing()


@pytest.mark.parametrize("vertices", [6, 3, 9])
def test_draws(vertices):
    gl.glDrawArrays(TRIANGLES, 0, vertices)


def test_ends_in_a_gl_error():
    gl.glEnable(TRIANGLES)


def test_does_nothing():
    assert viewer.frames_rendered() == 0


def test_has_a_warning():
    viewer.orphan()
    gl.glDrawArrays(TRIANGLES, 0, 3)
