using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TopologyDsl.Collections;
using TopologyDsl.Shapes;

namespace TopologyDsl.Indexes;

/// <summary>
/// Cells over <see cref="Capsule"/>s, split four by four where those crowd. A capsule that is large for a node stays in that node's own
/// list, so each lies in at most nine cells. An entry is one of the constants here, minus the offset of a list, or the offset of a node.
/// </summary>
internal sealed class ReachTree
{
    public const int Empty = 0;

    /// <summary>More capsules came than are worth going through, so none are kept, and points here are tested feature by feature.</summary>
    public const int Crowded = -1;

    /// <summary>Set in the entry of a node whose own list is not empty.</summary>
    public const int HasOwnList = 1;

    /// <summary>Where a node keeps its own list, after its children.</summary>
    public const int OwnList = 16;

    /// <summary>The top cell is two to this power units wide.</summary>
    public const int TopLevel = 30;

    private const int MostInLeaf = 8;
    private const int MostInList = 256;

    private readonly BlockPool _cells = new();
    private readonly BlockPool _capsules = new();

    /// <summary>Where each partner's capsules lie in the pool.</summary>
    private (int Offset, int Count)[] _runs = [];

    private double _unit;
    private double _scale;

    /// <summary>Nodes and lists. A list is its length, and then the offsets of its capsules.</summary>
    public int[] Cells => _cells.Data;

    public int[] Capsules => _capsules.Data;

    public int Top { get; private set; }

    public Box Bounds { get; private set; }

    public bool HasCrowds { get; private set; }

    /// <summary>Empties it, and lays it over a square whose side is a power of two.</summary>
    public void Reset(Vertex corner, double side)
    {
        _cells.Clear();
        _capsules.Clear();
        _runs.AsSpan().Clear();
        _unit = Math.ScaleB(side, -TopLevel);
        _scale = 1 / _unit;
        Bounds = new(corner.X, corner.Y, corner.X + side, corner.Y + side);
        Top = Empty;
        HasCrowds = false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (int X, int Y) ToUnits(double x, double y) => (Clamped((x - Bounds.MinX) * _scale), Clamped((y - Bounds.MinY) * _scale));

    /// <summary>The cell of a level that holds a position given in units.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Box CellAt(int x, int y, int level)
    {
        double west = Bounds.MinX + (x >> level << level) * _unit;
        double south = Bounds.MinY + (y >> level << level) * _unit;
        double side = (1 << level) * _unit;
        return new(west, south, west + side, south + side);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int ChildAt(int x, int y, int childLevel) => (y >> childLevel & 3) * 4 + (x >> childLevel & 3);

    /// <summary>For an entry that is neither a node nor <see cref="Crowded"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<int> ListAt(int entry) => entry == Empty ? [] : Cells.AsSpan(1 - entry, Cells[-entry]);

    /// <summary>The partner must have none yet.</summary>
    public void Add(int partner, ReadOnlySpan<Capsule> capsules)
    {
        if (capsules.IsEmpty)
            return;

        int offset = _capsules.Allocate(capsules.Length * Capsule.Length);
        MemoryMarshal.Cast<Capsule, int>(capsules).CopyTo(Capsules.AsSpan(offset));
        Arrays.Reserve(ref _runs, partner + 1);
        _runs[partner] = (offset, capsules.Length);
        for (int i = 0; i < capsules.Length; i++)
            Top = Insert(Top, new(0, 0, TopLevel), FootprintOf(offset + i * Capsule.Length));
    }

    public void Remove(int partner)
    {
        if (partner >= _runs.Length || _runs[partner].Count == 0)
            return;

        var (offset, count) = _runs[partner];
        for (int i = 0; i < count; i++)
            Top = Remove(Top, new(0, 0, TopLevel), FootprintOf(offset + i * Capsule.Length));
        _capsules.Free(offset, count * Capsule.Length);
        _runs[partner] = default;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Clamped(double units) =>
        double.ConvertToIntegerNative<int>(double.MinNative(double.MaxNative(units, 0), (1 << TopLevel) - 1));

    /// <summary>A unit to spare on each side covers the rounding of positions to cells.</summary>
    private Footprint FootprintOf(int capsule)
    {
        var box = Capsule.At(Capsules, capsule).Box;
        var (west, south) = ToUnits(box.MinX, box.MinY);
        var (east, north) = ToUnits(box.MaxX, box.MaxY);
        return new(capsule, west - 2, south - 2, east + 2, north + 2);
    }

    private int Insert(int entry, in Cell cell, in Footprint footprint)
    {
        if (entry <= Empty)
        {
            if (entry == Crowded || cell.Level == 0 || ListAt(entry).Length < MostInLeaf)
                return Append(entry, footprint.Capsule);
            entry = Split(entry, cell);
        }

        int node = entry & ~HasOwnList;
        if (footprint.IsLargeFor(cell))
        {
            int list = Append(Cells[node + OwnList], footprint.Capsule);
            Cells[node + OwnList] = list;
            return node | HasOwnList;
        }

        for (int children = footprint.ChildrenOf(cell); children != 0; children &= children - 1)
        {
            int index = BitOperations.TrailingZeroCount(children);
            int child = Insert(Cells[node + index], cell.Child(index), footprint);
            Cells[node + index] = child;
        }
        return entry;
    }

    private int Split(int leaf, in Cell cell)
    {
        Span<int> capsules = stackalloc int[MostInLeaf];
        ListAt(leaf).CopyTo(capsules);
        _cells.Free(-leaf, MostInLeaf + 1);
        int entry = _cells.Allocate(OwnList + 1);
        Array.Clear(Cells, entry, OwnList + 1);
        foreach (int capsule in capsules)
            entry = Insert(entry, cell, FootprintOf(capsule));
        return entry;
    }

    private int Append(int list, int capsule)
    {
        if (list == Crowded)
            return Crowded;

        int count = ListAt(list).Length;
        if (count == MostInList)
        {
            _cells.Free(-list, count + 1);
            HasCrowds = true;
            return Crowded;
        }

        int offset = count == 0 ? _cells.Allocate(2) : _cells.Resize(-list, count + 1, count + 2);
        Cells[offset] = count + 1;
        Cells[offset + count + 1] = capsule;
        return -offset;
    }

    private int Remove(int entry, in Cell cell, in Footprint footprint)
    {
        if (entry <= Empty)
            return Without(entry, footprint.Capsule);

        int node = entry & ~HasOwnList;
        if (footprint.IsLargeFor(cell))
        {
            int list = Without(Cells[node + OwnList], footprint.Capsule);
            Cells[node + OwnList] = list;
            return list == Empty ? node : entry;
        }

        for (int children = footprint.ChildrenOf(cell); children != 0; children &= children - 1)
        {
            int index = BitOperations.TrailingZeroCount(children);
            int child = Remove(Cells[node + index], cell.Child(index), footprint);
            Cells[node + index] = child;
        }
        return entry;
    }

    private int Without(int list, int capsule)
    {
        if (list == Crowded)
            return Crowded;

        int count = Cells[-list];
        if (count == 1)
        {
            _cells.Free(-list, 2);
            return Empty;
        }

        Cells[1 - list + ListAt(list).IndexOf(capsule)] = Cells[count - list];
        Cells[-list] = count - 1;
        return -_cells.Resize(-list, count + 1, count);
    }

    /// <summary>A capsule's offset, and its box in units.</summary>
    private readonly record struct Footprint(int Capsule, int West, int South, int East, int North)
    {
        public bool IsLargeFor(in Cell cell) => Math.Max(East - West, North - South) >> (cell.Level - 1) != 0;

        /// <summary>A bit for each child that it meets.</summary>
        public int ChildrenOf(in Cell cell)
        {
            int columns = Quarters(West - cell.X, East - cell.X, cell.Level);
            int rows = Quarters(South - cell.Y, North - cell.Y, cell.Level);
            return columns * ((rows & 1) | (rows & 2) << 3 | (rows & 4) << 6 | (rows & 8) << 9);
        }

        private static int Quarters(long from, long to, int level) =>
            (2 << (int)Math.Min(3, to >> (level - 2))) - (1 << (int)Math.Max(0, from >> (level - 2)));
    }
}
