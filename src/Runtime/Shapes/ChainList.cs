using NetTopologySuite.Geometries;
using NetTopologySuite.Shape.Fractal;

namespace TopologyDsl.Shapes;

/// <summary>Lays a shape's rings, lines and points end to end in flat arrays, without repeated vertices.</summary>
internal sealed class ChainList
{
    /// <summary>Past this many chains, they are put in spatial order so that the edge tree's boxes stay tight.</summary>
    private const int SortThreshold = 16;

    public ChainList(ShapeParts parts)
    {
        List<(Coordinate[] Coordinates, EdgeKind Kind, bool IsHole)> chains =
        [
            .. parts
                .Areas.SelectMany(ShapeParts.PolygonsOf)
                .SelectMany(polygon => ShapeParts.RingsOf(polygon).Select((ring, place) => (ring.Coordinates, EdgeKind.Ring, place > 0))),
            .. parts.Lines.Select(line => (line, ShapeParts.HasLength(line) ? EdgeKind.Line : EdgeKind.Point, false)),
            .. parts.Points.Select(point => (new[] { point }, EdgeKind.Point, false)),
        ];
        int capacity = 0;
        foreach (var (coordinates, kind, _) in chains)
        {
            capacity += Math.Max(2, coordinates.Length);
            MixesDimensions |= kind != chains[0].Kind;
            Dimension = Math.Max(Dimension, kind - EdgeKind.Point);
            foreach (var coordinate in coordinates)
                Box = Box.Union(Box.Around(new(coordinate.X, coordinate.Y)));
        }

        if (chains.Count > SortThreshold)
            chains = [.. SpatialOrder(chains.ConvertAll(chain => chain.Coordinates[0].ToVertex())).Select(place => chains[place])];

        var vertices = new Vertex[capacity];
        var kinds = new EdgeKind[capacity];
        double[]? heights = parts.Lines is [[CoordinateZ, ..], ..] ? new double[capacity] : null;
        Starts = new int[chains.Count];
        AreaIsLeft = new bool[chains.Count];
        int count = 0;
        for (int chain = 0; chain < chains.Count; chain++)
        {
            var (coordinates, kind, isHole) = chains[chain];
            Starts[chain] = count;
            for (int i = 0; i < coordinates.Length; i++)
            {
                if (
                    i == 0
                    || !coordinates[i].Equals2D(coordinates[i - 1])
                    || (heights is not null && coordinates[i].Z != coordinates[i - 1].Z)
                )
                {
                    Append(coordinates[i], kind);
                }
            }

            if (count == Starts[chain] + 1)
                Append(coordinates[0], kind);
            kinds[count - 1] = EdgeKind.None;
            AreaIsLeft[chain] = kind == EdgeKind.Ring && Orientation.IsAnticlockwise(vertices.AsSpan(Starts[chain]..count)) != isHole;
        }

        Array.Resize(ref vertices, count);
        Array.Resize(ref kinds, count);
        (Vertices, Kinds, Heights) = (vertices, kinds, heights?[..count]);

        void Append(Coordinate coordinate, EdgeKind kind)
        {
            heights?[count] = coordinate.Z;
            kinds[count] = kind;
            vertices[count++] = new(coordinate.X, coordinate.Y);
        }
    }

    public Vertex[] Vertices { get; }

    public EdgeKind[] Kinds { get; }

    public double[]? Heights { get; }

    public int[] Starts { get; }

    /// <summary>For each chain that is a ring, whether the area lies to its left.</summary>
    public bool[] AreaIsLeft { get; }

    public Box Box { get; } = Box.Empty;

    public int Dimension { get; } = -1;

    public bool MixesDimensions { get; }

    /// <summary>The places of some chains in the order in which to store them, given a vertex of each.</summary>
    public static int[] SpatialOrder(List<Vertex> starts)
    {
        const int Level = 15;
        int[] places = [.. Enumerable.Range(0, starts.Count)];
        if (places.Length <= SortThreshold)
            return places;

        var box = Box.Empty;
        foreach (var start in starts)
            box = box.Union(Box.Around(start));
        double scale = ((1 << Level) - 1) / Math.Max(Math.Max(box.Width, box.Height), 1e-300);
        return
        [
            .. places.OrderBy(place =>
                HilbertCode.Encode(Level, (int)((starts[place].X - box.MinX) * scale), (int)((starts[place].Y - box.MinY) * scale))
            ),
        ];
    }
}
