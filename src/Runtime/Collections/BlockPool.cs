using System.Numerics;

namespace TopologyDsl.Collections;

/// <summary>
/// Blocks of integers carved from one array and reused by size. There are four sizes to each doubling, so at most a fifth is wasted.
/// Offsets are even and never zero. The array moves when it grows, so spans into it must not be kept across an allocation.
/// </summary>
internal sealed class BlockPool
{
    private readonly int[] _free = new int[128];
    private int[] _data = new int[256];

    public int[] Data => _data;

    /// <summary>The number of integers ever handed out, reused ones counted once.</summary>
    public int Used { get; private set; } = 2;

    public int Allocate(int length)
    {
        int size = SizeClass(length, out int capacity),
            offset = _free[size];
        if (offset != 0)
        {
            _free[size] = _data[offset];
            return offset;
        }

        // Users keep an offset and a two-bit tag in one integer.
        if (Used + capacity > 1 << 30)
            throw new InsufficientMemoryException("An index has outgrown 4 GB. Split the layer, or prepare its index with fewer cells.");
        Arrays.Reserve(ref _data, Used + capacity);
        Used += capacity;
        return Used - capacity;
    }

    public void Free(int offset, int length)
    {
        int size = SizeClass(length, out _);
        _data[offset] = _free[size];
        _free[size] = offset;
    }

    /// <summary>Gives the block a new length, moving its contents only if it must.</summary>
    public int Resize(int offset, int length, int newLength)
    {
        if (SizeClass(length, out _) == SizeClass(newLength, out _))
            return offset;
        int moved = Allocate(newLength);
        Array.Copy(_data, offset, _data, moved, Math.Min(length, newLength));
        Free(offset, length);
        return moved;
    }

    public void Clear()
    {
        Array.Clear(_free);
        Used = 2;
    }

    private static int SizeClass(int length, out int capacity)
    {
        int step = Math.Max(1, BitOperations.Log2((uint)length - 1) - 2),
            steps = (length + (1 << step) - 1) >> step;
        capacity = steps << step;
        return 4 * (step - 1) + steps;
    }
}
