using NetTopologySuite.Geometries;
using TopologyDsl.Kernels;
using TopologyDsl.Shapes;

namespace TopologyDsl.Matching;

/// <summary>A connected part of one tile that no polygon covers.</summary>
internal sealed class OpenPatch(Polygon area, Box tile)
{
    public Polygon Area => area;

    public Box Tile => tile;

    /// <summary>The stretches of its outline that lie on the tile's border, through which it may go on into the next tile.</summary>
    public Box[] Doors { get; } =
    [
        .. area
            .Shell.Coordinates.Zip(area.Shell.Coordinates.Skip(1), (from, to) => Box.Around(new(from.X, from.Y), new(to.X, to.Y)))
            .Where(edge => edge.MaxX == tile.MinX || edge.MinX == tile.MaxX || edge.MaxY == tile.MinY || edge.MinY == tile.MaxY),
    ];

    /// <summary>The gap that it belongs to, if any.</summary>
    public Gap? Gap { get; set; }

    public bool IsStale { get; set; }

    public bool OpensOnto(in Box door)
    {
        foreach (var own in Doors)
        {
            if (own.Meets(door) && own.Intersection(door) is var shared && shared.Width + shared.Height > 0)
                return true;
        }

        return false;
    }
}

/// <summary>An enclosed set of patches. Its id is null if it is too thin to report.</summary>
internal sealed record Gap(string? Id, List<OpenPatch> Patches);

/// <summary>A square of a quadtree over a polygon layer. A leaf knows the parts of itself that are not covered.</summary>
internal sealed class GapTile(Box box)
{
    public Box Box => box;

    public GapTile[] Children { get; private set; } = [];

    public OpenPatch[] Patches { get; private set; } = [];

    public void FindLeaves(in Box touching, ICollection<GapTile> found)
    {
        if (!box.Meets(touching))
            return;
        if (Children.Length == 0)
            found.Add(this);
        foreach (var child in Children)
            child.FindLeaves(touching, found);
    }

    public void Split()
    {
        double x = (box.MinX + box.MaxX) / 2,
            y = (box.MinY + box.MaxY) / 2;
        Children =
        [
            new(box with { MaxX = x, MaxY = y }),
            new(box with { MinX = x, MaxY = y }),
            new(box with { MaxX = x, MinY = y }),
            new(box with { MinX = x, MinY = y }),
        ];
        Patches = [];
    }

    /// <param name="outline">The edges that meet the tile and have no twin. The cover changes only across those.</param>
    /// <param name="isCovered">Tests a point of the tile.</param>
    public void Survey(List<RingEdge> outline, Func<Vertex, bool> isCovered)
    {
        if (outline.Count == 0 && isCovered(new((box.MinX + box.MaxX) / 2, (box.MinY + box.MaxY) / 2)))
        {
            Patches = [];
            return;
        }

        var square = (Polygon)box.ToGeometry();
        if (outline.Count == 0)
        {
            Patches = [new(square, box)];
            return;
        }

        var faces = Faces.Between([square.Coordinates, .. Faces.LinesOf(outline)]);
        Patches =
        [
            .. faces
                .Where(face => square.EnvelopeInternal.Covers(face.EnvelopeInternal) && !isCovered(Faces.PointIn(face)))
                .Select(face => new OpenPatch(face, box)),
        ];
    }
}
