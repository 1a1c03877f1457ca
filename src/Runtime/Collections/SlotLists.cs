using System.Runtime.CompilerServices;

namespace TopologyDsl.Collections;

/// <summary>
/// A short list of non-negative integers for each slot. A slot's head is 0 for an empty list, the value plus one for a
/// single value, and minus the offset of a block otherwise, so the usual cases take four bytes and no indirection.
/// </summary>
internal sealed class SlotLists
{
    private readonly BlockPool _blocks = new();
    private readonly Lock _blocksLock = new();
    private int[] _heads = [];

    public int[] Heads => _heads;

    public void Reserve(int slots) => Arrays.Reserve(ref _heads, slots);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PrefetchList(int slot) => Prefetch.Line(ref _blocks.Data[-_heads[slot] & (_heads[slot] >> 31)]);

    /// <summary>
    /// The slot's list, valid until the next change. A single value is returned in <paramref name="single"/>'s own storage.
    /// </summary>
    public ReadOnlySpan<int> Read(int slot, ref int single)
    {
        int head = slot < _heads.Length ? _heads[slot] : 0;
        single = head - 1;
        return head == 0 ? []
            : head > 0 ? new ReadOnlySpan<int>(in single)
            : _blocks.Data.AsSpan(1 - head, _blocks.Data[-head]);
    }

    /// <summary>
    /// Threads may read and write different slots at once. One that reads while the pool grows finds its own block in either copy.
    /// </summary>
    /// <returns>Whether the list changed.</returns>
    public bool Write(int slot, ReadOnlySpan<int> values)
    {
        int single = 0;
        if (values.SequenceEqual(Read(slot, ref single)))
            return false;
        if (_heads[slot] < 0 || values.Length > 1)
            ReplaceBlock(slot, values);
        if (values.Length <= 1)
            _heads[slot] = values.IsEmpty ? 0 : values[0] + 1;
        return true;
    }

    private void ReplaceBlock(int slot, ReadOnlySpan<int> values)
    {
        using var _ = _blocksLock.EnterScope();
        if (_heads[slot] is var head and < 0)
            _blocks.Free(-head, _blocks.Data[-head] + 1);
        if (values.Length <= 1)
            return;

        int offset = _blocks.Allocate(values.Length + 1);
        _blocks.Data[offset] = values.Length;
        values.CopyTo(_blocks.Data.AsSpan(offset + 1));
        _heads[slot] = -offset;
    }
}
