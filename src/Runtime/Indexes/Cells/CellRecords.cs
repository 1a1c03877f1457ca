using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TopologyDsl.Collections;

namespace TopologyDsl.Indexes;

/// <summary>One area's share of a leaf cell. With no edges, the area holds the whole cell.</summary>
internal readonly ref struct CellShare(int area, bool holdsCorner, ReadOnlySpan<CellEdge> edges)
{
    public int Area { get; } = area;

    public bool HoldsCorner { get; } = holdsCorner;

    public ReadOnlySpan<CellEdge> Edges { get; } = edges;
}

/// <summary>
/// Reads and edits the entries of cells that have no children. A record is its length, its level and count of short edges,
/// then each share: the area with a corner bit, an edge count, and the edges. They lie inline, so a lookup makes one cache miss.
/// </summary>
internal static class CellRecords
{
    private const int HeaderLength = 2;
    private const int EdgeLength = 8;
    private const int LevelBits = 6;

    public static int LevelOf(int[] data, int leaf) => data[CellEntry.Offset(leaf) + 1] & ((1 << LevelBits) - 1);

    public static int ShortEdgesOf(int[] data, int entry) =>
        CellEntry.Tag(entry) == CellEntry.Leaf ? data[CellEntry.Offset(entry) + 1] >> LevelBits : 0;

    public static int CountShort(ReadOnlySpan<CellEdge> edges, double side)
    {
        int count = 0;
        foreach (ref readonly var edge in edges)
            count += edge.IsShortFor(side) ? 1 : 0;
        return count;
    }

    public static Shares SharesOf(int[] data, int entry) => new(data, entry);

    /// <summary>The share's edges must not lie in the pool, which may move.</summary>
    public static int Add(BlockPool pool, int entry, in CellShare share, in Cell cell, in CellGrid grid)
    {
        if (entry == CellEntry.Outside && share.Edges.IsEmpty)
            return CellEntry.Inside(share.Area);

        bool isRecord = CellEntry.Tag(entry) == CellEntry.Leaf;
        int length =
            isRecord ? pool.Data[CellEntry.Offset(entry)]
            : entry == CellEntry.Outside ? HeaderLength
            : HeaderLength + 2;
        int newLength = length + 2 + EdgeLength * share.Edges.Length;
        int offset = isRecord ? pool.Resize(CellEntry.Offset(entry), length, newLength) : pool.Allocate(newLength);
        var record = pool.Data.AsSpan(offset, newLength);
        if (!isRecord)
            (record[1], record[2], record[3]) = (cell.Level, entry == CellEntry.Outside ? 0 : (CellEntry.AreaOf(entry) << 1) | 1, 0);

        record[0] = newLength;
        record[1] += CountShort(share.Edges, grid.SideOf(cell.Level)) << LevelBits;
        (record[length], record[length + 1]) = ((share.Area << 1) | (share.HoldsCorner ? 1 : 0), share.Edges.Length);
        var edges = MemoryMarshal.Cast<int, CellEdge>(record[(length + 2)..]);
        for (int i = 0; i < edges.Length; i++)
            edges[i] = share.Edges[i].Facing(grid.CornerOf(cell));
        return CellEntry.PointingTo(offset, CellEntry.Leaf);
    }

    /// <returns>Whether the area had a share in the entry.</returns>
    public static bool Remove(BlockPool pool, ref int entry, int area, double side)
    {
        if (CellEntry.Tag(entry) == CellEntry.Answer)
        {
            bool found = entry == CellEntry.Inside(area);
            entry = found ? CellEntry.Outside : entry;
            return found;
        }

        int offset = CellEntry.Offset(entry),
            start = HeaderLength;
        var record = pool.Data.AsSpan(offset, pool.Data[offset]);
        while (start < record.Length && record[start] >> 1 != area)
            start += 2 + EdgeLength * record[start + 1];
        if (start == record.Length)
            return false;

        int end = start + 2 + EdgeLength * record[start + 1],
            newLength = record.Length - (end - start);
        record[1] -= CountShort(MemoryMarshal.Cast<int, CellEdge>(record[(start + 2)..end]), side) << LevelBits;
        record[end..].CopyTo(record[start..]);
        record[0] = newLength;
        if (newLength > HeaderLength + 2)
        {
            entry = CellEntry.PointingTo(pool.Resize(offset, record.Length, newLength), CellEntry.Leaf);
            return true;
        }

        entry = newLength == HeaderLength ? CellEntry.Outside : CellEntry.Inside(record[HeaderLength] >> 1);
        pool.Free(offset, record.Length);
        return true;
    }

    public static void Free(BlockPool pool, int entry)
    {
        if (CellEntry.Tag(entry) == CellEntry.Leaf)
            pool.Free(CellEntry.Offset(entry), pool.Data[CellEntry.Offset(entry)]);
    }

    /// <summary>Walks the shares of an answer or a leaf.</summary>
    internal ref struct Shares(int[] data, int entry)
    {
        private ReadOnlySpan<int> _rest =
            CellEntry.Tag(entry) == CellEntry.Leaf
                ? data.AsSpan(CellEntry.Offset(entry) + HeaderLength, data[CellEntry.Offset(entry)] - HeaderLength)
                : [];

        private int _answer = CellEntry.Tag(entry) == CellEntry.Answer ? entry : CellEntry.Outside;

        public CellShare Current { get; private set; }

        public readonly Shares GetEnumerator() => this;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool MoveNext()
        {
            if (!_rest.IsEmpty)
            {
                int length = EdgeLength * _rest[1];
                Current = new(_rest[0] >> 1, (_rest[0] & 1) != 0, MemoryMarshal.Cast<int, CellEdge>(_rest.Slice(2, length)));
                _rest = _rest[(2 + length)..];
                return true;
            }

            if (_answer == CellEntry.Outside)
                return false;
            Current = new(CellEntry.AreaOf(_answer), holdsCorner: true, []);
            _answer = CellEntry.Outside;
            return true;
        }
    }
}
