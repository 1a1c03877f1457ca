using System.Numerics;
using System.Runtime.CompilerServices;
using TopologyDsl.Shapes;

namespace TopologyDsl.Indexes;

/// <summary>
/// A batch of points that have left their safe regions, in slot order. Each locator in turn places them all, and narrows their new regions.
/// </summary>
internal sealed class Escapees(int lane)
{
    /// <summary>A full batch, and the word of 64 slots that filled it.</summary>
    public const int Room = Full + 64;

    private const int Full = 448;

    private readonly int[] _slots = new int[Room];
    private readonly Box[] _regions = new Box[Room];
    private int _count;

    /// <summary>How many moved points the batch was picked from.</summary>
    private int _seen;

    private Work _work;

    /// <summary>Names the thread that works on it.</summary>
    public int Lane => lane;

    public ReadOnlySpan<int> Slots => _slots.AsSpan(0, _count);

    public Span<Box> Regions => _regions.AsSpan(0, _count);

    public bool IsFull => _count >= Full;

    /// <summary>So many points have just left their areas that safe regions would only cost time, and none are read or made.</summary>
    public bool IsRestless { get; private set; }

    /// <summary>How many points of this batch have left an area.</summary>
    public int Leavers { get; set; }

    public ref Work Work => ref _work;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int word, ulong moved, ulong escaped)
    {
        int[] slots = _slots;
        int count = _count;
        for (; escaped != 0; escaped &= escaped - 1)
            slots[count++] = (word << 6) + BitOperations.TrailingZeroCount(escaped);
        _count = count;
        _seen += BitOperations.PopCount(moved);
    }

    public void Clear()
    {
        if (_seen > 0)
            IsRestless = Leavers > 16 + _seen / 10;
        _count = 0;
        _seen = 0;
        Leavers = 0;
    }
}
