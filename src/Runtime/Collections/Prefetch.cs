using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace TopologyDsl.Collections;

internal static class Prefetch
{
    /// <summary>How many words of a <see cref="SlotSet"/> to prefetch for at once.</summary>
    public const int WordsAhead = 32;

    /// <summary>Asks for a cache line early. It is only a hint, so it does no harm if the collector has moved the array since.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void Line<T>(ref T location, nint bytesFurther = 0)
    {
        if (Sse.IsSupported)
            Sse.Prefetch0((byte*)Unsafe.AsPointer(ref location) + bytesFurther);
    }
}
