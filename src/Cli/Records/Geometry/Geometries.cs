using System.Text.Json;
using System.Text.RegularExpressions;
using NetTopologySuite;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;
using NetTopologySuite.IO;
using NetTopologySuite.IO.Converters;

namespace TopologyDsl.Cli;

/// <summary>Reads geometry as people write it, and brings it to the form that a layer takes.</summary>
internal static partial class Geometries
{
    /// <summary>Well above the engine's own limit, and well below what would overflow the WKT reader's stack.</summary>
    public const int MostNesting = 200;

    public static GeometryFactory Factory { get; } = new RingClosingFactory();

    public static JsonSerializerOptions GeoJson =>
        field ??= new()
        {
            Converters = { new GeoJsonConverterFactory(Factory, writeGeometryBBox: false, null, RingOrientationOption.EnforceRfc9746) },
            MaxDepth = MostNesting,
        };

    private static WKTReader Wkt => field ??= new(NtsGeometryServices.Instance) { FixStructure = true };

    public static Geometry FromGeoJson(JsonElement json)
    {
        Geometry geometry;
        try
        {
            geometry = Guarded("GeoJSON", () => json.Deserialize<Geometry>(GeoJson)!);
        }
        catch (BadRecordException) when (NoNumber().Match(json.Member("coordinates").ToString()) is { Success: true } found)
        {
            throw new BadRecordException($"its coordinate {found.Value} is not a number");
        }
        catch (BadRecordException) when (QuotedNumber().IsMatch(json.GetRawText()))
        {
            geometry = Guarded("GeoJSON", () =>
                JsonSerializer.Deserialize<Geometry>(QuotedNumber().Replace(json.GetRawText(), "$1"), GeoJson)!
            );
        }

        // PostGIS states the system in each geometry.
        return
            json.Member("crs").Member("properties").Member("name").Text() is { } name && EpsgNumber().Match(name) is { Success: true } code
            ? InSystem(geometry, int.Parse(code.Groups[1].Value, null))
            : geometry;
    }

    public static Geometry FromWkb(byte[] bytes, int start = 0) => Guarded("WKB", () => WkbReader.Read(bytes.AsSpan(start)));

    /// <summary>In the ISO form, with heights if it has any.</summary>
    public static byte[] ToWkb(Geometry geometry) =>
        new WKBWriter(ByteOrder.LittleEndian, handleSRID: false, emitZ: HasHeights(geometry)).Write(geometry);

    /// <summary>Empty text for none.</summary>
    public static string ToWkt(Geometry? geometry) => geometry is null ? "" : new WKTWriter(HasHeights(geometry) ? 3 : 2).Write(geometry);

    public static bool HasHeights(Geometry geometry) => geometry.Coordinate is { Z: not double.NaN };

    /// <summary>Marks a geometry with the SRID that came with it, if any did.</summary>
    public static Geometry InSystem(Geometry geometry, int srid)
    {
        if (srid > 0 && !geometry.IsEmpty)
            geometry.SRID = srid;
        return geometry;
    }

    /// <summary>A copy with each vertex moved. A missing height is NaN.</summary>
    public static Geometry Moved(Geometry geometry, Func<double, double, double, (double X, double Y, double Z)> move)
    {
        var copy = geometry.Copy();

        copy.Apply(new Mover(move));
        return copy;
    }

    /// <summary>A lone point, line or polygon as a collection of one.</summary>
    public static Geometry AsMulti(Geometry geometry) =>
        geometry switch
        {
            Point point => Factory.CreateMultiPoint([point]),
            LineString line => Factory.CreateMultiLineString([line]),
            Polygon polygon => Factory.CreateMultiPolygon([polygon]),
            _ => geometry,
        };

    /// <summary>Its points, lines and polygons that are not empty.</summary>
    public static IEnumerable<Geometry> PartsOf(Geometry? geometry) =>
        geometry switch
        {
            null or { IsEmpty: true } => [],
            GeometryCollection members => members.Geometries.SelectMany(PartsOf),
            _ => [geometry],
        };

    /// <summary>Its lines and rings.</summary>
    public static IEnumerable<LineString> ChainsOf(Geometry geometry) => LinearComponentExtracter.GetLines(geometry).Cast<LineString>();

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
            ['{', ..] => Guarded("GeoJSON", () => FromGeoJson(JsonElement.Parse(text, new() { MaxDepth = MostNesting }))),
            ['0', '0' or '1', ..] => Guarded("WKB", () => WkbReader.Read(Convert.FromHexString(text))),
            ['\\' or '0', 'x', ..] => Guarded("WKB", () => WkbReader.Read(Convert.FromHexString(text.AsSpan(2)))),
            _ when text.LastIndexOf(')') is var end and > 0
                    && (end < text.Length - 1 || depth != 0)
                    && !text.EndsWith("EMPTY", StringComparison.OrdinalIgnoreCase) => throw new BadRecordException(
                "the geometry is not good WKT: its brackets do not close at its end"
            ),
            _ when CurvedWkt.HasCurves(text) => Guarded("WKT", () => CurvedWkt.Read(text.Replace('\u00A0', ' '), Wkt)),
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
        catch (Exception fault) when (UserException.MeansDamage(fault))
        {
            throw new BadRecordException($"the geometry is not good {format}: {fault.Message.TrimEnd('.')}");
        }
    }

    [GeneratedRegex(@"(?<=[\[,]\s*)""\s*(-?[0-9]+(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?)\s*""(?=\s*[,\]])")]
    private static partial Regex QuotedNumber();

    [GeneratedRegex("null|\"[^\"0-9,]{1,30}\"")]
    private static partial Regex NoNumber();

    [GeneratedRegex("EPSG.*:([0-9]{4,6})$")]
    private static partial Regex EpsgNumber();

    private sealed class Mover(Func<double, double, double, (double X, double Y, double Z)> move) : IEntireCoordinateSequenceFilter
    {
        public bool Done => false;

        public bool GeometryChanged => true;

        public void Filter(CoordinateSequence seq)
        {
            for (int i = 0; i < seq.Count; i++)
            {
                var (x, y, z) = move(seq.GetX(i), seq.GetY(i), seq.GetZ(i));
                seq.SetX(i, x);
                seq.SetY(i, y);
                if (!double.IsNaN(z) && seq.HasZ)
                    seq.SetZ(i, z);
            }
        }
    }

    private sealed class RingClosingFactory : GeometryFactory
    {
        public override LinearRing CreateLinearRing(CoordinateSequence coordinates) =>
            base.CreateLinearRing(coordinates is null ? null : CoordinateSequences.EnsureValidRing(CoordinateSequenceFactory, coordinates));
    }
}
