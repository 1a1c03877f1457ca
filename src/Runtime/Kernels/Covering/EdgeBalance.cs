using System.Numerics;
using System.Runtime.InteropServices;
using TopologyDsl.Collections;
using TopologyDsl.Shapes;

namespace TopologyDsl.Kernels;

/// <summary>An edge of a ring, in the ring's own direction.</summary>
internal readonly record struct RingEdge(Vertex From, Vertex To, bool AreaIsLeft)
{
    public Box Box => Box.Around(From, To);

    /// <summary>Whether the other is the same segment with its area on the other side.</summary>
    public bool IsTwinOf(in RingEdge other) =>
        AreaIsLeft == other.AreaIsLeft ? From == other.To && To == other.From : From == other.From && To == other.To;
}

/// <summary>
/// Cancels each edge of some areas against its twin. The number of areas over a point changes only across the edges that remain, and in
/// a sound coverage those are its outline alone.
/// </summary>
internal sealed class EdgeBalance
{
    private readonly List<RingEdge> _edges = [];
    private readonly List<Vertex> _corners = [];
    private readonly List<Vertex> _cuts = [];
    private readonly Buffer<int> _found = new();
    private int[] _table = [];
    private bool[] _isCancelled = [];

    /// <summary>Adds those of an area's edges whose boxes meet a window.</summary>
    public void Add(Shape area, in Box window)
    {
        int previous = -2;
        bool areaIsLeft = false;
        foreach (int edge in EdgesInBox.Find(area, window, _found))
        {
            if (area.Edges.Kinds[edge] != EdgeKind.Ring)
                continue;

            areaIsLeft = edge == previous + 1 ? areaIsLeft : area.AreaIsLeftOf(edge);
            previous = edge;
            _edges.Add(new(area[edge], area[edge + 1], areaIsLeft));
        }
    }

    /// <summary>Takes out all edges, and returns those with no twin in the order in which they were added.</summary>
    public List<RingEdge> Remainder()
    {
        var edges = CollectionsMarshal.AsSpan(_edges);
        int bits = BitOperations.Log2((uint)edges.Length) + 2;
        Arrays.Reserve(ref _table, 1 << bits);
        Arrays.Reserve(ref _isCancelled, edges.Length);
        var table = _table.AsSpan(0, 1 << bits);
        table.Clear();
        for (int i = 0; i < edges.Length; i++)
        {
            int place = (int)((HashOf(edges[i].From) + HashOf(edges[i].To)) >> (64 - bits));
            while (table[place] != 0 && (_isCancelled[table[place] - 1] || !edges[table[place] - 1].IsTwinOf(edges[i])))
                place = (place + 1) & (table.Length - 1);

            _isCancelled[i] = table[place] != 0;
            if (_isCancelled[i])
                _isCancelled[table[place] - 1] = true;
            else
                table[place] = i + 1;
        }

        List<RingEdge> remainder = [];
        for (int i = 0; i < edges.Length; i++)
        {
            if (!_isCancelled[i])
                remainder.Add(edges[i]);
        }
        _edges.Clear();
        return remainder;
    }

    /// <summary>Cuts edges where the end of another lies exactly on them, as at a T-junction, and cancels the pieces in a window.</summary>
    public List<RingEdge> CancelPieces(List<RingEdge> edges, in Box window)
    {
        _corners.Clear();
        foreach (var edge in edges)
        {
            if (_corners.Count == 0 || _corners[^1] != edge.From)
                _corners.Add(edge.From);
            _corners.Add(edge.To);
        }
        CollectionsMarshal.AsSpan(_corners).Sort();

        foreach (var edge in edges)
        {
            var from = edge.From;
            foreach (var to in CutsOf(edge))
            {
                if (Box.Around(from, to).Meets(window))
                    _edges.Add(new(from, to, edge.AreaIsLeft));
                from = to;
            }
        }
        return Remainder();
    }

    private static ulong HashOf(Vertex vertex)
    {
        ulong mixed = BitConverter.DoubleToUInt64Bits(vertex.X + 0.0) * 0x9E3779B97F4A7C15;
        mixed = (mixed ^ (mixed >> 32)) + BitConverter.DoubleToUInt64Bits(vertex.Y + 0.0);
        return (mixed ^ (mixed >> 29)) * 0xBF58476D1CE4E5B9;
    }

    /// <summary>The corners inside the edge in its own direction, and then its end.</summary>
    private List<Vertex> CutsOf(in RingEdge edge)
    {
        bool ascends = edge.From.CompareTo(edge.To) < 0;
        var (low, high) = ascends ? (edge.From, edge.To) : (edge.To, edge.From);
        var corners = CollectionsMarshal.AsSpan(_corners);
        var box = edge.Box;
        _cuts.Clear();
        for (int i = corners.BinarySearch(low) + 1; corners[i] != high; i++)
        {
            if (box.Covers(corners[i]) && corners[i] != corners[i - 1] && Orientation.Of(low, high, corners[i]) == 0)
                _cuts.Add(corners[i]);
        }
        if (!ascends)
            _cuts.Reverse();
        _cuts.Add(edge.To);
        return _cuts;
    }
}
