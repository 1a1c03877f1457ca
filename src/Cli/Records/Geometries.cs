using System.Text.Json;
using NetTopologySuite;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO;
using NetTopologySuite.IO.Converters;

namespace TopologyDsl.Cli;

/// <summary>Reads geometry as people write it, and brings it to the form that a layer takes.</summary>
internal static class Geometries
{
    /// <summary>Well above the engine's own limit, and well below what would overflow the WKT reader's stack.</summary>
    private const int MostNesting = 200;

    public static GeometryFactory Factory { get; } = new RingClosingFactory();

    public static JsonSerializerOptions GeoJson =>
        field ??= new()
        {
            Converters = { new GeoJsonConverterFactory(Factory, writeGeometryBBox: false, null, RingOrientationOption.EnforceRfc9746) },
            MaxDepth = MostNesting,
        };

    private static WKTReader Wkt => field ??= new(NtsGeometryServices.Instance) { FixStructure = true };

    public static Geometry FromGeoJson(JsonElement json) => Guarded("GeoJSON", () => json.Deserialize<Geometry>(GeoJson)!);

    /// <summary>Takes WKT, PostGIS's EWKT and hexadecimal WKB, and GeoJSON.</summary>
    public static Geometry FromText(string text)
    {
        int depth = 0;
        if (
            text.Any(c =>
                (
                    depth +=
                        c == '(' ? 1
                        : c == ')' ? -1
                        : 0
                ) > MostNesting
            )
        )
        {
            throw new BadRecordException($"the geometry is nested more than {MostNesting} deep");
        }

        return text switch
        {
            ['{', ..] => Guarded("GeoJSON", () => JsonSerializer.Deserialize<Geometry>(text, GeoJson)!),
            ['0', '0' or '1', ..] when text.Length < 1 << 24 && !text.Contains("07000000") => Guarded("WKB", () =>
                new WKBReader().Read(Convert.FromHexString(text))
            ),
            _ when text.LastIndexOf(')') is var end and > 0
                    && (end < text.Length - 1 || depth != 0)
                    && !text.EndsWith("EMPTY", StringComparison.OrdinalIgnoreCase) => throw new BadRecordException(
                "the geometry is not good WKT: its brackets do not close at its end"
            ),
            _ => Guarded("WKT", () => Wkt.Read(text.Replace('\u00A0', ' '))),
        };
    }

    /// <summary>The libraries throw all kinds of exception at malformed input.</summary>
    public static Geometry Guarded(string format, Func<Geometry> read)
    {
        try
        {
            return read() ?? throw new BadRecordException("it has no coordinates");
        }
        catch (Exception fault) when (fault is not (OutOfMemoryException or OperationCanceledException))
        {
            throw new BadRecordException($"the geometry is not good {format}: {fault.Message.TrimEnd('.')}");
        }
    }

    public static Geometry EmptyOf(ShapeKind shape) =>
        shape switch
        {
            ShapeKind.Line or ShapeKind.Line3D => LineString.Empty,
            ShapeKind.Polygon or ShapeKind.Volume => Polygon.Empty,
            _ => Point.Empty,
        };

    /// <summary>Formats wrap a lone point in a multi-point, and a multi-polygon in a collection.</summary>
    public static Geometry Unwrapped(Geometry geometry, ShapeKind shape) =>
        geometry switch
        {
            { IsEmpty: true } => EmptyOf(shape),
            GeometryCollection { Count: 1 } one when shape != ShapeKind.Geometry => Unwrapped(one[0], shape),
            GeometryCollection { OgcGeometryType: OgcGeometryType.GeometryCollection } many when shape != ShapeKind.Geometry =>
                Factory.BuildGeometry(many.Geometries.SelectMany(member => (member as GeometryCollection)?.Geometries ?? [member])),
            _ => geometry,
        };

    private sealed class RingClosingFactory : GeometryFactory
    {
        public override LinearRing CreateLinearRing(CoordinateSequence coordinates) =>
            base.CreateLinearRing(coordinates is null ? null : CoordinateSequences.EnsureValidRing(CoordinateSequenceFactory, coordinates));
    }
}
