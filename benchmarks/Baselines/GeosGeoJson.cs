using System.Runtime.InteropServices;
using System.Text.Json;

namespace TopologyDsl.Benchmarks;

/// <summary>Reads flat polygons into GEOS in one pass, with no tree of JSON values as GEOS's own reader builds.</summary>
internal static partial class GeosGeoJson
{
    public const int Collection = 7;

    private const int MultiPolygon = 6;

    public static List<nint> ReadAreas(string file)
    {
        List<nint> areas = [];
        List<double> ordinates = [];
        var json = new Utf8JsonReader(File.ReadAllBytes(file));
        while (json.Read())
        {
            if (json.TokenType == JsonTokenType.PropertyName && json.ValueTextEquals("coordinates"u8) && json.Read())
                areas.Add(Read(ref json, DepthOf(json), ordinates));
        }
        return areas;
    }

    public static nint Collect(int type, nint[] members) => GEOSGeom_createCollection(type, members, members.Length);

    private static int DepthOf(Utf8JsonReader json)
    {
        int depth = 1;
        while (json.Read() && json.TokenType == JsonTokenType.StartArray)
            depth++;
        return depth;
    }

    /// <summary>A ring is 2 deep, a polygon 3 and a multi-polygon 4.</summary>
    private static nint Read(ref Utf8JsonReader json, int depth, List<double> ordinates)
    {
        if (depth == 2)
            return ReadRing(ref json, ordinates);

        List<nint> parts = [];
        while (json.Read() && json.TokenType == JsonTokenType.StartArray)
            parts.Add(Read(ref json, depth - 1, ordinates));
        return depth == 3
            ? GEOSGeom_createPolygon(parts[0], CollectionsMarshal.AsSpan(parts)[1..], parts.Count - 1)
            : Collect(MultiPolygon, [.. parts]);
    }

    private static nint ReadRing(ref Utf8JsonReader json, List<double> ordinates)
    {
        ordinates.Clear();
        for (int depth = json.CurrentDepth; json.Read() && json.CurrentDepth > depth;)
        {
            if (json.TokenType == JsonTokenType.Number)
                ordinates.Add(json.GetDouble());
        }
        return GEOSGeom_createLinearRing(GEOSCoordSeq_copyFromBuffer(CollectionsMarshal.AsSpan(ordinates), ordinates.Count / 2, 0, 0));
    }

    [LibraryImport(GeosFences.Library)]
    private static partial nint GEOSCoordSeq_copyFromBuffer(ReadOnlySpan<double> ordinates, int count, int hasZ, int hasM);

    [LibraryImport(GeosFences.Library)]
    private static partial nint GEOSGeom_createLinearRing(nint sequence);

    [LibraryImport(GeosFences.Library)]
    private static partial nint GEOSGeom_createPolygon(nint shell, ReadOnlySpan<nint> holes, int count);

    [LibraryImport(GeosFences.Library)]
    private static partial nint GEOSGeom_createCollection(int type, ReadOnlySpan<nint> members, int count);
}
