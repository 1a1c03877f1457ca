using System.Buffers.Text;
using System.Text.Json;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Implementation;

namespace TopologyDsl.Cli;

/// <summary>
/// A short cut for the bulk of real GeoJSON: flat lines and polygons with closed rings. Their numbers go from the file's bytes straight
/// into packed arrays. Anything else is left to the library, which also words the errors.
/// </summary>
internal ref struct PlainGeoJson(ReadOnlySpan<byte> json, List<double> ordinates)
{
    private ReadOnlySpan<byte> _rest = json;

    /// <summary>
    /// Reads the geometry of the next feature, and leaves a 0 in its place, so that the JSON parser has little left to do.
    /// </summary>
    /// <param name="bytes">What has arrived of the file, from just before the feature.</param>
    /// <param name="state">The parser's at that place.</param>
    /// <param name="ordinates">Room to work in.</param>
    /// <param name="freed">How many bytes at the start are no longer part of the text.</param>
    /// <returns>Null, with nothing changed, if the geometry is not plain or has not all arrived.</returns>
    public static Geometry? TryCutOut(Span<byte> bytes, JsonReaderState state, List<double> ordinates, out int freed)
    {
        freed = 0;
        int start = FindGeometry(new(bytes, isFinalBlock: false, state));
        if (start < 0)
            return null;

        var reader = new PlainGeoJson(bytes[start..], ordinates);
        if (reader.ReadGeometry() is not { } geometry)
            return null;

        // Line ends stay, so that later errors name the right line.
        var read = bytes[start..^reader._rest.Length];
        int lineEnds = read.Count((byte)'\n');
        read[^(lineEnds + 1)..].Fill((byte)'\n');
        read[^1] = (byte)'0';
        freed = read.Length - lineEnds - 1;
        bytes[..start].CopyTo(bytes[freed..]);
        return geometry;
    }

    private static int FindGeometry(Utf8JsonReader reader)
    {
        if (!reader.Read() || reader.TokenType != JsonTokenType.StartObject)
            return -1;

        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            if (reader.ValueSpan.SequenceEqual("geometry"u8))
                return (int)reader.BytesConsumed;
            if (!reader.TrySkip())
                break;
        }
        return -1;
    }

    private Geometry? ReadGeometry()
    {
        if (!Accept('{') || !Accept("\"type\""u8) || !Accept(':'))
            return null;

        Geometry? geometry = null;
        if (Accept("\"Polygon\""u8))
            geometry = AcceptCoordinates() ? ReadPolygon() : null;
        else if (Accept("\"MultiPolygon\""u8))
            geometry = AcceptCoordinates() ? ReadMultiPolygon() : null;
        else if (Accept("\"LineString\""u8))
            geometry = AcceptCoordinates() && ReadChain() is { Count: > 1 } line ? Geometries.Factory.CreateLineString(line) : null;
        return Accept('}') ? geometry : null;
    }

    private bool AcceptCoordinates() => Accept(',') && Accept("\"coordinates\""u8) && Accept(':');

    private MultiPolygon? ReadMultiPolygon()
    {
        List<Polygon> polygons = [];
        while (Accept(polygons.Count == 0 ? '[' : ','))
        {
            if (ReadPolygon() is not { } polygon)
                return null;
            polygons.Add(polygon);
        }
        return polygons.Count > 0 && Accept(']') ? Geometries.Factory.CreateMultiPolygon([.. polygons]) : null;
    }

    private Polygon? ReadPolygon()
    {
        if (!Accept('[') || ReadRing() is not { } shell)
            return null;

        List<LinearRing>? holes = null;
        while (Accept(','))
        {
            if (ReadRing() is not { } hole)
                return null;
            (holes ??= []).Add(hole);
        }
        return Accept(']') ? new(shell, holes?.ToArray() ?? [], Geometries.Factory) : null;
    }

    private LinearRing? ReadRing() =>
        ReadChain() is { Count: > 3 } ring && ordinates[0] == ordinates[^2] && ordinates[1] == ordinates[^1]
            ? new(ring, Geometries.Factory)
            : null;

    private PackedDoubleCoordinateSequence? ReadChain()
    {
        ordinates.Clear();
        while (Accept(ordinates.Count == 0 ? '[' : ','))
        {
            if (!(Accept('[') && ReadNumber() && Accept(',') && ReadNumber() && Accept(']')))
                return null;
        }
        return ordinates.Count > 0 && Accept(']') ? new(ordinates.ToArray(), dimension: 2, measures: 0) : null;
    }

    private bool ReadNumber()
    {
        SkipSpace();
        var unsigned = _rest is [(byte)'-', .. var after] ? after : _rest;
        if (unsigned is not [>= (byte)'0' and <= (byte)'9', ..] or [(byte)'0', >= (byte)'0' and <= (byte)'9', ..])
            return false;

        int length = ShortDecimal.Read(_rest, out double value);
        bool isWhole = length > 0 && _rest[length..] is not [(byte)'e' or (byte)'E', ..];
        if (!isWhole && !(Utf8Parser.TryParse(_rest, out value, out length) && double.IsFinite(value)))
            return false;

        // JSON has digits after every point, which the library does not insist on.
        if (
            !isWhole
            && _rest[..length].IndexOf((byte)'.') is >= 0 and var point
            && _rest[(point + 1)..] is not [>= (byte)'0' and <= (byte)'9', ..]
        )
        {
            return false;
        }

        ordinates.Add(value);
        _rest = _rest[length..];
        return true;
    }

    private bool Accept(char mark)
    {
        SkipSpace();
        if (_rest.IsEmpty || _rest[0] != mark)
            return false;
        _rest = _rest[1..];
        return true;
    }

    private bool Accept(ReadOnlySpan<byte> word)
    {
        SkipSpace();
        if (!_rest.StartsWith(word))
            return false;
        _rest = _rest[word.Length..];
        return true;
    }

    private void SkipSpace()
    {
        while (_rest is [(byte)' ' or (byte)'\n' or (byte)'\r' or (byte)'\t', ..])
            _rest = _rest[1..];
    }
}
