using System.Runtime.CompilerServices;

namespace TopologyDsl.Collections;

/// <summary>A list of a <see cref="ListPool"/> for each slot.</summary>
internal sealed class SlotLists
{
    private int[] _heads = [];

    public ListPool Pool { get; } = new();

    public int[] Heads => _heads;

    public void Reserve(int slots) => Arrays.Reserve(ref _heads, slots);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PrefetchList(int slot) => Pool.PrefetchList(_heads[slot]);

    /// <inheritdoc cref="ListPool.Read"/>
    public ReadOnlySpan<int> Read(int slot, ref int single) => Pool.Read(slot < _heads.Length ? _heads[slot] : 0, ref single);

    /// <inheritdoc cref="ListPool.Write"/>
    public bool Write(int slot, ReadOnlySpan<int> values) => Pool.Write(ref _heads[slot], values);
}
