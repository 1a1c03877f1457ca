using NetTopologySuite.Geometries;
using TopologyDsl.Shapes;

namespace TopologyDsl;

/// <summary>
/// What a record says of one feature, for hosts that cannot name a layer's types. Whatever it leaves out keeps its value.
/// </summary>
internal class FeatureUpdate
{
    /// <summary>Stands in <see cref="Fields"/> for a field that the record leaves out.</summary>
    public static readonly object Kept = new();

    /// <summary>Likewise, but a new feature can do without it, and takes zero, false or empty text.</summary>
    public static readonly object KeptOrEmpty = new();

    /// <summary>A <see cref="string"/>, <see cref="long"/> or <see cref="Guid"/>, as the layer's keys are.</summary>
    public object Key { get; set; } = "";

    public DateTimeOffset? Time { get; set; }

    public bool IsRemoval { get; set; }

    /// <summary>A point, which needs no geometry object. A height that is left out is NaN.</summary>
    public (double X, double Y, double Z)? Position { get; set; }

    public Geometry? Geometry { get; set; }

    /// <summary>The geometry with its heights, if a host has made it ready away from the engine's thread.</summary>
    public Shape? Prepared { get; set; }

    public double? Floor { get; set; }

    public double? Ceiling { get; set; }

    public object?[] Fields { get; set; } = [];

    /// <summary>Text as someone would type it into a filter: accents joined to their letters, and ordinary spaces.</summary>
    public static string AsTyped(string text) =>
        System.Text.Ascii.IsValid(text) || text.AsSpan().ContainsAny('\uFFFE', '\uFFFF') ? text : text.Replace('\u00A0', ' ').Normalize();

    /// <summary>Formats wrap a lone point in a multi-point, and a multi-polygon in a collection.</summary>
    public static Geometry Unwrapped(Geometry geometry, ShapeKind shape) =>
        geometry switch
        {
            { IsEmpty: true } => EmptyOf(shape),
            GeometryCollection { Count: 1 } one when shape != ShapeKind.Geometry => Unwrapped(one[0], shape),
            GeometryCollection { OgcGeometryType: OgcGeometryType.GeometryCollection } many when shape != ShapeKind.Geometry =>
                many.Factory.BuildGeometry(many.Geometries.SelectMany(member => (member as GeometryCollection)?.Geometries ?? [member])),
            _ => geometry,
        };

    public static Geometry EmptyOf(ShapeKind shape) =>
        shape switch
        {
            ShapeKind.Line or ShapeKind.Line3D => LineString.Empty,
            ShapeKind.Polygon or ShapeKind.Volume => Polygon.Empty,
            _ => Point.Empty,
        };
}
