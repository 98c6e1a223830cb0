"""A daemon thread renders in native code while the interpreter frees its frames. The argument is viewer.c's library."""
import ctypes
import sys
import threading
import time


class Lingering:
    def __del__(self, sleep=time.sleep):
        sleep(0.1)


native = ctypes.CDLL(sys.argv[1])
time.lingering = Lingering()
threading.Thread(target=native.render_until_exit, daemon=True).start()
while native.frames_rendered() < 5:
    time.sleep(0.01)
