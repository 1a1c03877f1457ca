using System.Runtime.InteropServices;
using NetTopologySuite.Algorithm;
using NetTopologySuite.Algorithm.Locate;
using NetTopologySuite.Geometries;
using NetTopologySuite.Operation.Overlay;
using NetTopologySuite.Operation.OverlayNG;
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

    /// <summary>The polygons are joined before the tile is cut out, since cutting first would round shared edges apart.</summary>
    public void Survey(Polygon[] polygons)
    {
        var square = ShapeParts.Factory.ToGeometry(new Envelope(box.MinX, box.MaxX, box.MinY, box.MaxY));
        var open =
            polygons.Length == 0 ? square
            : IsPlainlyCovered(polygons) ? Polygon.Empty
            : OverlayNGRobust.Overlay(square, OverlayNGRobust.Union(polygons), SpatialFunction.Difference);
        Patches = [.. ShapeParts.PolygonsOf(open).Select(patch => new OpenPatch(patch, box))];
    }

    /// <summary>
    /// If every edge in the tile has a twin with a polygon on its other side, the cover is the same throughout, and one point
    /// speaks for it. A clean cadastre passes this at a fiftieth of the cost of a union.
    /// </summary>
    private bool IsPlainlyCovered(Polygon[] polygons)
    {
        var balance = new Dictionary<(Vertex, Vertex), int>();
        foreach (var polygon in polygons)
        {
            foreach (var ring in ShapeParts.RingsOf(polygon))
            {
                var vertices = ring.Coordinates;
                int side = NetTopologySuite.Algorithm.Orientation.IsCCW(vertices) == ReferenceEquals(ring, polygon.Shell) ? 1 : -1;
                for (int i = 1; i < vertices.Length; i++)
                {
                    Vertex from = new(vertices[i - 1].X, vertices[i - 1].Y),
                        to = new(vertices[i].X, vertices[i].Y);
                    if (from.CompareTo(to) is var order and not 0 && Box.Around(from, to).Meets(box))
                    {
                        System.Runtime.InteropServices.CollectionsMarshal.GetValueRefOrAddDefault(
                            balance,
                            order < 0 ? (from, to) : (to, from),
                            out _
                        ) += order < 0 ? side : -side;
                    }
                }
            }
        }

        var centre = new Coordinate((box.MinX + box.MaxX) / 2, (box.MinY + box.MaxY) / 2);
        return balance.Values.All(sum => sum == 0)
            && polygons.Any(polygon => SimplePointInAreaLocator.Locate(centre, polygon) != Location.Exterior);
    }
}
