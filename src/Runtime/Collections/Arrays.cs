using System.Runtime.CompilerServices;

namespace TopologyDsl.Collections;

internal static class Arrays
{
    /// <summary>Makes the array at least this long. It grows by half or more, so a warm engine stops allocating.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Reserve<T>(ref T[] array, int length)
    {
        if (array.Length < length)
            Grow(ref array, length);
    }

    private static void Grow<T>(ref T[] array, int length) =>
        Array.Resize(ref array, (int)Math.Max(length, Math.Min(Array.MaxLength, array.Length * 3L / 2 + 16)));
}
