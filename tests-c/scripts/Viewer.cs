// Two mistakes behind one helper, through P/Invoke.
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Hills
{
    static class Viewer
    {
        const uint Triangles = 4;

        [DllImport("libviewer.so")]
        static extern void start_drawing();

        [DllImport("libGL.so.1")]
        static extern void glDrawArrays(uint mode, int first, int count);

        [MethodImpl(MethodImplOptions.NoInlining)]
        static void Show(int vertices)
        {
            glDrawArrays(Triangles, 0, vertices);
        }

        static void Main()
        {
            start_drawing();
            Show(6); // mistake first
            Show(60); // mistake second
        }
    }
}
