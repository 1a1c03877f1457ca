using NetTopologySuite.Geometries;
using TopologyDsl.Collections;
using TopologyDsl.Indexes;
using TopologyDsl.Kernels;
using TopologyDsl.Shapes;

namespace TopologyDsl;

/// <summary>A layer's features while one rule's faults are mended. The changes go into the layer together, at the end.</summary>
internal sealed class Workbench(Layer layer, string rule, List<Mend> log)
{
    private readonly BoxIndex _index = layer.Indexes.Boxes();
    private readonly SortedDictionary<int, Shape> _changed = [];
    private readonly Buffer<int> _found = new();

    public bool IsGeographic { get; } = layer.Store.Geometry.IsGeographic;

    /// <summary>How far from its true place a computed point near this one may have been rounded, with a wide margin.</summary>
    public static double RoundingAt(Vertex point) => 2e-14 * (Math.Abs(point.X) + Math.Abs(point.Y)) + 1e-13;

    public Shape ShapeOf(int slot) => _changed.GetValueOrDefault(slot) ?? layer.Store.Geometry.ShapeAt(slot).Shape!;

    /// <summary>Before any repair, and before the changes on the bench.</summary>
    public Geometry GivenGeometryOf(int slot) => layer.Store.Geometry.GeometryAt(slot);

    public bool CanChange(int slot) => ShapeOf(slot) is { Wraps: false, IsCollection: false, Heights: null, Given.IsTangled: false };

    public double AreaOf(Geometry geometry) => Measures.Area(Overlay.ToShape(geometry, IsGeographic));

    /// <summary>In order of their ids, so that ties are settled the same way whatever the order of the file.</summary>
    public List<int> Near(Box box)
    {
        _index.Search(box, _found);
        List<int> near = [.. _found.Items];
        near = [.. near.Union(_changed.Keys).Where(slot => ShapeOf(slot).Box.Meets(box))];
        near.Sort(layer.Store.CompareKeys);
        return near;
    }

    public void Replace(int slot, Geometry geometry, string change, Geometry where, double area = 0)
    {
        _changed[slot] = Overlay.ToShape(geometry, IsGeographic);
        log.Add(new(rule, layer.Name, layer.Store.KeyTextAt(slot), change, area, where));
    }

    /// <summary>The vertex that lies within rounding of a computed point, or else that point.</summary>
    public Vertex Settled(Vertex point)
    {
        var box = Box.Around(point).Grown(RoundingAt(point), RoundingAt(point));
        foreach (var shape in Near(box).Select(ShapeOf))
        {
            foreach (int edge in EdgesInBox.Find(shape, box, _found))
            {
                if (box.Covers(shape[edge]) || box.Covers(shape[edge + 1]))
                    return box.Covers(shape[edge]) ? shape[edge] : shape[edge + 1];
            }
        }
        return point;
    }

    /// <summary>
    /// Makes a point a vertex of every feature that passes through it. Rounding then bends them all alike, and opens no sliver.
    /// </summary>
    /// <param name="point">The place.</param>
    /// <param name="only">The features that may change; null for any.</param>
    /// <returns>The vertex.</returns>
    public Vertex Node(Vertex point, int[]? only = null)
    {
        var node = Settled(point);
        var box = Box.Around(node).Grown(RoundingAt(node), RoundingAt(node));
        foreach (int slot in Near(box).Where(slot => CanChange(slot) && only?.Contains(slot) != false))
        {
            var shape = ShapeOf(slot);
            int[] edges = [.. EdgesInBox.Find(shape, box, _found)];
            if (Array.Exists(edges, edge => shape[edge] == node || shape[edge + 1] == node))
                continue;

            var through = edges
                .Select(edge => (From: shape[edge], To: shape[edge + 1]))
                .Where(edge => StraightDistance.ToSegment(node, edge.From, edge.To) <= RoundingAt(node))
                .ToHashSet();
            if (through.Count > 0)
            {
                Replace(
                    slot,
                    Chains.Map(shape.Geometry, chain => [.. WithNode(chain, through, node)]),
                    "gained a vertex",
                    ShapeParts.PointAt(node.X, node.Y)
                );
            }
        }
        return node;
    }

    /// <returns>Whether anything changed.</returns>
    public bool Commit()
    {
        foreach (var (slot, shape) in _changed)
            layer.ReplaceGeometry(slot, shape.IsEmpty ? Polygon.Empty : shape.Geometry.Copy());
        return _changed.Count > 0;
    }

    private static IEnumerable<Coordinate> WithNode(Coordinate[] chain, HashSet<(Vertex, Vertex)> edges, Vertex node)
    {
        for (int i = 0; i < chain.Length; i++)
        {
            if (i > 0 && edges.Contains((chain[i - 1].ToVertex(), chain[i].ToVertex())))
                yield return node.ToCoordinate();
            yield return chain[i];
        }
    }
}
