using System.Buffers.Text;
using System.Text.Json;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO;
using TopologyDsl.Shapes;

namespace TopologyDsl.Hosting;

/// <summary>Reads a geometry as GeoJSON or WKT. NetTopologySuite's GeoJSON package uses reflection, which Native AOT cannot.</summary>
internal static class GeometryJson
{
    public const int MostNesting = 64;

    private static GeometryFactory Factory => ShapeParts.Factory;

    /// <summary>Gives the value at which the reader stands to an edit.</summary>
    public static void Read(ref Utf8JsonReader reader, Edit edit, Space space)
    {
        try
        {
            if (reader.TokenType != JsonTokenType.String)
                edit.SetGeometry(ReadGeoJson(ref reader, space));
            else if (!TryReadPlainPoint(reader.ValueSpan, edit))
                edit.SetGeometry(ReadWkt(reader.GetString()!.Replace('\u00A0', ' ').Trim(), space));
        }
        catch (Exception fault) when (fault is ArgumentException or ParseException or FormatException or IndexOutOfRangeException)
        {
            throw new BadEditException($"its geometry is not good: {fault.Message}");
        }
    }

    /// <summary>The server does not reproject, so another system than its own would be silently wrong.</summary>
    public static void CheckSystem(ref Utf8JsonReader reader, Space space)
    {
        string stated = JsonValues.Text(ref reader);
        if (space == Space.Geographic && stated != "null" && !stated.Contains("CRS84") && !stated.Contains(":4326"))
            throw OtherSystem();
    }

    private static BadEditException OtherSystem() =>
        new("it states another coordinate system than WGS 84, and the server does not reproject");

    /// <summary>A short cut for the bulk of a feed.</summary>
    private static bool TryReadPlainPoint(ReadOnlySpan<byte> text, Edit edit)
    {
        if (!text.StartsWith("POINT"u8) || text[5..].TrimStart((byte)' ') is not [(byte)'(', .. var inside, (byte)')'])
            return false;
        if (!Utf8Parser.TryParse(inside, out double x, out int length) || inside[length..] is not [(byte)' ', .. var rest])
            return false;
        if (!Utf8Parser.TryParse(rest, out double y, out length) || length < rest.Length)
            return false;

        edit.SetPosition(x, y);
        return true;
    }

    private static Geometry ReadWkt(string text, Space space)
    {
        int depth = 0;
        for (int i = 0; i < text.Length; i++)
        {
            if (text[i] == '(' && ++depth > MostNesting)
                throw new BadEditException($"its geometry is nested more than {MostNesting} deep");

            // The library stops at the bracket that closes the first, and says nothing of what follows.
            if (text[i] == ')' && --depth == 0 && i < text.Length - 1)
                throw new BadEditException("its geometry is not good WKT: it goes on after its last bracket");
        }

        Geometry geometry;
        try
        {
            geometry = new WKTReader(ShapeParts.Services) { FixStructure = true }.Read(text);
        }
        catch (Exception fault) when (fault is not OutOfMemoryException)
        {
            // The library throws all kinds of exception at malformed input.
            throw new BadEditException($"its geometry is not good WKT: {fault.Message}");
        }
        return space == Space.Geographic && geometry.SRID is > 0 and not 4326 ? throw OtherSystem() : geometry;
    }

    private static Geometry ReadGeoJson(ref Utf8JsonReader reader, Space space)
    {
        if (reader.TokenType != JsonTokenType.StartObject)
            throw new BadEditException("its geometry is neither WKT nor a GeoJSON object");

        string? type = null;
        Utf8JsonReader content = default;
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            bool isType = reader.ValueTextEquals("type"u8);
            bool isSystem = reader.ValueTextEquals("crs"u8);
            bool isContent = reader.ValueTextEquals("coordinates"u8) || reader.ValueTextEquals("geometries"u8);
            reader.Read();
            if (isType)
                type = JsonValues.Text(ref reader);
            else if (isSystem)
                CheckSystem(ref reader, space);
            else if (isContent)
                content = reader;
            reader.Skip();
        }
        return Build(type, ref content, space);
    }

    private static Geometry Build(string? type, ref Utf8JsonReader content, Space space) =>
        type switch
        {
            "Point" => ReadPoint(ref content),
            "LineString" => ReadLine(ref content),
            "Polygon" => ReadPolygon(ref content),
            "MultiPoint" => Factory.CreateMultiPoint(ReadList(ref content, ReadPoint)),
            "MultiLineString" => Factory.CreateMultiLineString(ReadList(ref content, ReadLine)),
            "MultiPolygon" => Factory.CreateMultiPolygon(ReadList(ref content, ReadPolygon)),
            "GeometryCollection" => ReadCollection(ref content, space),
            _ => throw new BadEditException($"its geometry has the type {BadEditException.Quote(type)}, which GeoJSON does not"),
        };

    private static GeometryCollection ReadCollection(ref Utf8JsonReader reader, Space space) =>
        Factory.CreateGeometryCollection(ReadList(ref reader, (ref member) => ReadGeoJson(ref member, space)));

    private static Point ReadPoint(ref Utf8JsonReader reader)
    {
        var ahead = reader;
        if (reader.TokenType != JsonTokenType.StartArray || !ahead.Read() || ahead.TokenType != JsonTokenType.EndArray)
            return Factory.CreatePoint(ReadPosition(ref reader));
        reader = ahead;
        return Point.Empty;
    }

    private static LineString ReadLine(ref Utf8JsonReader reader) => Factory.CreateLineString(ReadList(ref reader, ReadPosition));

    private static Polygon ReadPolygon(ref Utf8JsonReader reader) =>
        ReadList(ref reader, ReadRing) is [var shell, .. var holes] ? Factory.CreatePolygon(shell, holes) : Polygon.Empty;

    /// <summary>A ring that is left open is closed, as in a file.</summary>
    private static LinearRing ReadRing(ref Utf8JsonReader reader)
    {
        var positions = ReadList(ref reader, ReadPosition);
        return Factory.CreateLinearRing(
            positions is [var first, .., var last] && !first.Equals2D(last) ? [.. positions, first] : positions
        );
    }

    private static Coordinate ReadPosition(ref Utf8JsonReader reader)
    {
        Span<double> ordinates = stackalloc double[3];
        int count = 0;
        for (DemandArray(reader); reader.Read() && reader.TokenType != JsonTokenType.EndArray; count++)
        {
            double ordinate = JsonValues.Number(ref reader, "coordinate");
            if (count < ordinates.Length)
                ordinates[count] = ordinate;
        }
        return count switch
        {
            < 2 => throw new BadEditException("a position of its geometry has fewer than two numbers"),
            2 => new Coordinate(ordinates[0], ordinates[1]),
            _ => new CoordinateZ(ordinates[0], ordinates[1], ordinates[2]),
        };
    }

    private static T[] ReadList<T>(ref Utf8JsonReader reader, Part<T> read)
    {
        List<T> parts = [];
        DemandArray(reader);
        while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
            parts.Add(read(ref reader));
        return [.. parts];
    }

    private static void DemandArray(in Utf8JsonReader reader)
    {
        if (reader.TokenType != JsonTokenType.StartArray)
            throw new BadEditException("the coordinates of its geometry are missing, or are not nested as its type demands");
    }

    private delegate T Part<out T>(ref Utf8JsonReader reader);
}
