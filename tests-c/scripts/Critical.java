import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodType;
import jdk.incubator.foreign.CLinker;
import jdk.incubator.foreign.FunctionDescriptor;
import jdk.incubator.foreign.SymbolLookup;

/** Calls GL where the machine may not be called back. Its argument is the library built from viewer.c. */
public final class Critical {
    private static Object garbage;

    private static native void upload(float[] vertices);

    private static MethodHandle find(String name, boolean isCritical) {
        FunctionDescriptor kind = FunctionDescriptor.ofVoid();
        return CLinker.getInstance().downcallHandle(SymbolLookup.loaderLookup().lookup(name).get(),
            MethodType.methodType(void.class), kind.withAttribute(FunctionDescriptor.TRIVIAL_ATTRIBUTE_NAME, isCritical));
    }

    private static final class Library {
        static final MethodHandle ORPHAN = find("orphan", true);
    }

    /** A stack of many different lines. */
    private static void descend(int depth) {
        switch (depth) {
            case 1: descend(0); break;
            case 2: descend(1); break;
            case 3: descend(2); break;
            default: upload(new float[12]);
        }
    }

    public static void main(String[] arguments) throws Throwable {
        System.load(arguments[0]);
        find("start_drawing", false).invokeExact();
        java.util.stream.Stream.of(3).map(depth -> java.util.stream.Stream.of(depth).map(inner -> {
            descend(inner);
            return inner;
        }).toList()).toList();
        Thread collected = new Thread(() -> {
            while (true) {
                garbage = new byte[100000];
            }
        });
        collected.setDaemon(true);
        collected.start();
        for (int call = 0; call < 300000; call++) {
            Library.ORPHAN.invokeExact();
        }
    }
}
