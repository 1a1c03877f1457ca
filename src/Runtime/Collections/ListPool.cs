using System.Runtime.CompilerServices;

namespace TopologyDsl.Collections;

/// <summary>
/// Short lists of non-negative integers, each known by a head that its owner keeps. A head is 0 for an empty list, the value plus one
/// for a single value, and minus the offset of a block otherwise, so the usual cases take four bytes and no indirection.
/// </summary>
internal sealed class ListPool
{
    private readonly BlockPool _blocks = new();
    private readonly Lock _blocksLock = new();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PrefetchList(int head) => Prefetch.Line(ref _blocks.Data[-head & (head >> 31)]);

    /// <summary>The list, valid until the next change. A single value is returned in <paramref name="single"/>'s own storage.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<int> Read(int head, ref int single)
    {
        single = head - 1;
        return head == 0 ? []
            : head > 0 ? new ReadOnlySpan<int>(in single)
            : ReadBlock(head);
    }

    /// <summary>For a negative head.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<int> ReadBlock(int head)
    {
        int[] data = _blocks.Data;
        return data.AsSpan(1 - head, data[-head]);
    }

    /// <summary>
    /// Threads may read and write different lists at once. One that reads while the pool grows finds its own block in either copy.
    /// </summary>
    /// <returns>Whether the list changed.</returns>
    public bool Write(ref int head, ReadOnlySpan<int> values)
    {
        int single = 0;
        if (values.SequenceEqual(Read(head, ref single)))
            return false;

        if (head < 0 || values.Length > 1)
            head = ReplaceBlock(head, values);
        if (values.Length <= 1)
            head = values.IsEmpty ? 0 : values[0] + 1;
        return true;
    }

    private int ReplaceBlock(int head, ReadOnlySpan<int> values)
    {
        using var _ = _blocksLock.EnterScope();
        if (head < 0)
            _blocks.Free(-head, _blocks.Data[-head] + 1);
        if (values.Length <= 1)
            return 0;

        int offset = _blocks.Allocate(values.Length + 1);
        _blocks.Data[offset] = values.Length;
        values.CopyTo(_blocks.Data.AsSpan(offset + 1));
        return -offset;
    }
}
