// Two mistakes behind one helper, through cgo.
package main

// #cgo LDFLAGS: -lviewer -lGL
// #include <GL/gl.h>
// void start_drawing(void);
import "C"
import "runtime"

func show(vertices int) {
	C.glDrawArrays(C.GL_TRIANGLES, 0, C.GLsizei(vertices))
}

func main() {
	runtime.LockOSThread()
	C.start_drawing()
	show(6)  // mistake first
	show(60) // mistake second
}
