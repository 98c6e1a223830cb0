/** Two mistakes behind one helper, through JNI. Its argument is the library built from viewer.c. */
public final class Viewer {
    private static native void start();

    private static native void upload(int vertices);

    private static native void draw(int vertices);

    private static void show(int vertices) {
        draw(vertices);
    }

    public static void main(String[] arguments) {
        System.load(arguments[0]);
        start();
        upload(3); // made first
        // Enough calls for the compiler to take over from the interpreter, and to inline the helper.
        for (int frame = 0; frame < 20000; frame++) {
            show(frame % 5000 == 0 ? 6 : 0); // mistake first
        }
        upload(6); // made second
        show(60); // mistake second
    }
}
